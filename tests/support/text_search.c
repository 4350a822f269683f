#include "support/text_search.h"

static bool ends_line(const uint8_t *text, size_t at)
{
    return text[at] == '\n' && !wh_line_runs_on(text, at);
}

static wh_range window_around(const wh_query *query, const wh_buffer *text, wh_range window)
{
    const uint8_t *bytes = text->bytes;
    for (uint32_t ring = 0;; ring++) {
        while (window.start > 0 && !ends_line(bytes, window.start - 1)) window.start--;
        while (window.end < text->len && !ends_line(bytes, window.end)) window.end++;
        if (ring == query->rings)
            return (wh_range){window.start, WH_MIN(window.end + 1, text->len)};
        size_t back = query->reach, forward = query->reach;
        window.start = wh_skip_runs_back(bytes, window.start, &back);
        window.end = wh_skip_runs_forward(bytes, text->len, window.end, &forward);
    }
}

static wh_status match_batch(const wh_query *query, wh_matcher *matcher, const wh_buffer *text,
                             const wh_range *anchors, size_t count, wh_match_list *matches)
{
    const wh_range window =
        window_around(query, text, (wh_range){anchors[0].start, anchors[count - 1].end});
    wh_range *moved = malloc(count * sizeof *moved);
    if (!moved) return WH_ERR_NOMEM;
    for (size_t i = 0; i < count; i++)
        moved[i] = (wh_range){anchors[i].start - window.start, anchors[i].end - window.start};
    const size_t first = matches->count;
    const wh_status status = query->methods->match(
        matcher, text->bytes + window.start, window.end - window.start, moved, count, matches);
    free(moved);
    for (size_t i = first; i < matches->count; i++) {
        matches->items[i].start += window.start;
        matches->items[i].end += window.start;
    }
    return status;
}

static wh_status keep_hits(const wh_query *query, const wh_match_list *matches, range_list *hits)
{
    bool *has_term = calloc(query->term_count, sizeof *has_term);
    if (!has_term) return WH_ERR_NOMEM;
    for (size_t i = 0; i < matches->count; i++) has_term[matches->items[i].term] = true;
    const bool selected = !query->by_document || query->methods->select_document(query, has_term);
    wh_status status = WH_OK;
    hits->count = 0;
    for (size_t i = 0, taken = 0; selected && i < matches->count && status == WH_OK; i++) {
        const wh_match match = matches->items[i];
        if (match.start < taken || !has_term[match.term]) continue;
        taken = match.end;
        status = WH_PUSH(*hits, (wh_range){match.start, match.end});
    }
    free(has_term);
    return status;
}

wh_status search_at_anchors(const wh_query *query, const wh_buffer *text, const range_list *anchors,
                            size_t batch, range_list *hits)
{
    wh_matcher *matcher;
    WH_TRY(query->methods->matcher_new(query, &matcher));
    wh_match_list matches = {0};
    wh_status status = WH_OK;
    for (size_t i = 0; i < anchors->count && status == WH_OK; i += batch)
        status = match_batch(query, matcher, text, anchors->items + i,
                             WH_MIN(batch, anchors->count - i), &matches);
    if (status == WH_OK) status = keep_hits(query, &matches, hits);
    free(matches.items);
    query->methods->matcher_free(matcher);
    return status;
}

wh_status search_whole_text(const wh_query *query, const wh_buffer *text, range_list *hits)
{
    wh_range all = {0, text->len};
    const range_list anchors = {&all, 1, 1};
    return search_at_anchors(query, text, &anchors, 1, hits);
}

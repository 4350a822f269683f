#include "study/corpus/readings.h"

#include "base/sort.h"

#include <stdlib.h>

void wh_viewer_clear(wh_viewer *viewer)
{
    wh_view_clear(&viewer->view);
    free(viewer->parts.items);
    wh_buffer_free(&viewer->stored);
    wh_buffer_free(&viewer->word);
    wh_tokenizer_free(viewer->tokenizer);
}

wh_status wh_widen_for_view(wh_reader *reader, wh_syntax syntax, wh_word_place bounds,
                            wh_word_place *range)
{
    wh_stream_range around;
    if (syntax == WH_SYNTAX_PLAIN) return WH_OK;
    if (range->start > bounds.start) {
        WH_TRY(wh_viewable_range(reader, syntax, range->start, &around));
        range->start = WH_MAX(around.start, bounds.start);
    }
    if (range->end < bounds.end) {
        WH_TRY(wh_viewable_range(reader, syntax, range->end - 1, &around));
        range->end = WH_MIN(around.end, bounds.end);
    }
    return WH_OK;
}

static wh_status add_part(wh_viewer *viewer, uint64_t base, size_t start, size_t end)
{
    const uint64_t last = base + wh_stored_end(&viewer->view, end);
    const wh_word_place stored = {WH_MIN(base + wh_stored_start(&viewer->view, start), last), last};
    return WH_PUSH(viewer->parts,
                   (wh_viewed_part){stored, {(uint32_t)start, (uint32_t)(end - start)}});
}

/* Each but the last ends at a wall. */
static wh_status list_stretches(wh_viewer *viewer, uint64_t base)
{
    const wh_numbers *const walls = &viewer->view.walls;
    for (size_t i = 0; i <= walls->count; i++)
        WH_TRY(add_part(viewer, base, i > 0 ? walls->items[i - 1] : 0,
                        i < walls->count ? walls->items[i] : viewer->view.text.len));
    return WH_OK;
}

static wh_status list_tokens(wh_viewer *viewer, uint64_t base)
{
    const wh_segment *const segment = viewer->symbols->reader->segment;
    const char *const locale = segment->row->locale;
    if (!viewer->tokenizer || strcmp(viewer->tokenizer_row->locale, locale) != 0) {
        wh_tokenizer_free(viewer->tokenizer);
        viewer->tokenizer = NULL;
        viewer->tokenizer_row = segment->row;
        WH_TRY(wh_tokenizer_new(locale, segment->archive->cpu, false, &viewer->tokenizer));
    }
    const wh_buffer text = viewer->view.text;
    for (size_t done = 0, len = 0; done < text.len; done += len) {
        const wh_token *tokens = NULL;
        size_t count = 0;
        len = wh_tokenizable_length(text.bytes + done, text.len - done, WH_MAX_TOKENIZED_BYTES);
        WH_TRY(wh_tokenize(viewer->tokenizer, text.bytes + done, len, &tokens, &count));
        for (const wh_token *token = tokens; token < tokens + count; token++)
            if (token->len > 0)
                WH_TRY(
                    add_part(viewer, base, done + token->start, done + token->start + token->len));
    }
    return WH_OK;
}

static wh_status need_view(wh_viewer *viewer, wh_syntax syntax, wh_word_place share,
                           wh_word_place range)
{
    if (viewer->viewed.start <= range.start && range.end <= viewer->viewed.end) return WH_OK;
    wh_reader *const reader = viewer->symbols->reader;
    viewer->viewed = (wh_word_place){0};
    viewer->stored.len = viewer->parts.count = 0;
    wh_view_reset(&viewer->view);
    if (syntax == WH_SYNTAX_PLAIN) range = share;
    WH_TRY(wh_widen_for_view(reader, syntax, share, &range));
    WH_TRY(wh_extend_view(reader, syntax, (wh_stream_range){range.start, range.end},
                          &viewer->stored, &viewer->view));
    WH_TRY((wh_is_json(syntax) ? list_stretches : list_tokens)(viewer, range.start));
    viewer->viewed = range;
    return WH_OK;
}

static wh_status read_values(wh_viewer *viewer, wh_word_place range, wh_word_list *list)
{
    const wh_viewed_part *const parts = viewer->parts.items;
    wh_symbol_position at = {0};
    size_t i = 0;
    WH_PARTITION_POINT(i, viewer->parts.count, parts[i].stored.end < range.start);
    for (; i < viewer->parts.count && parts[i].stored.start <= range.end; i++) {
        const wh_word_place value = parts[i].stored;
        const wh_word_place wanted = {WH_MAX(value.start, range.start),
                                      WH_MIN(value.end, range.end)};
        if (wanted.start < wanted.end)
            WH_TRY(wh_symbol_reader_read(viewer->symbols, &at, wanted, list));
        if (i + 1 < viewer->parts.count && value.end <= range.end)
            WH_TRY(wh_add_break(list, value.end));
    }
    return WH_OK;
}

static wh_status drop_joints(wh_viewer *viewer, wh_text *word)
{
    const char *joint = memmem(word->bytes, word->len, WH_SOFT_JOINT, WH_SOFT_JOINT_BYTES);
    if (!joint) return WH_OK;
    const char *at = word->bytes, *const end = at + word->len;
    viewer->word.len = 0;
    for (; joint; joint = memmem(at, (size_t)(end - at), WH_SOFT_JOINT, WH_SOFT_JOINT_BYTES)) {
        WH_TRY(wh_buffer_append(&viewer->word, at, (size_t)(joint - at)));
        at = joint + WH_SOFT_JOINT_BYTES;
    }
    WH_TRY(wh_buffer_append(&viewer->word, at, (size_t)(end - at)));
    *word = wh_buffer_text(&viewer->word);
    return WH_OK;
}

static wh_status read_tokens(wh_viewer *viewer, wh_word_place range, wh_word_list *list)
{
    const wh_viewed_part *const parts = viewer->parts.items;
    const wh_symbol_reader *const symbols = viewer->symbols;
    size_t i = 0;
    WH_PARTITION_POINT(i, viewer->parts.count, parts[i].stored.start < range.start);
    for (; i < viewer->parts.count && parts[i].stored.start < range.end; i++) {
        const uint8_t *const text = viewer->view.text.bytes + parts[i].read.start;
        wh_text token = {(const char *)text, parts[i].read.len};
        const bool is_word = wh_token_flags(text, token.len) & WH_TOKEN_WORD;
        const size_t first = list->ids.count;
        if (is_word && !viewer->keeps_joints) WH_TRY(drop_joints(viewer, &token));
        WH_TRY(symbols->number(symbols->context, token, is_word, &list->ids));
        WH_TRY(wh_set_places(list, parts[i].stored));
        WH_TRY(wh_add_stretch(list, (wh_word_stretch){first, parts[i].stored, true}));
    }
    return WH_OK;
}

wh_status wh_viewer_read(wh_viewer *viewer, wh_syntax syntax, wh_word_place share,
                         wh_word_place range, wh_word_list *list)
{
    WH_TRY(need_view(viewer, syntax, share, range));
    return (wh_is_json(syntax) ? read_values : read_tokens)(viewer, range, list);
}

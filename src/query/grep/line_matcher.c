/* A grep query on a caller's own lines. */
#include "query/grep/query.h"

#include <stdlib.h>

struct wh_line_matcher {
    const grep_query *query;
    wh_matcher *matcher;
    wh_buffer line;
    wh_match_list found;
    WH_ARRAY(wh_mark) marks;
};

wh_status wh_line_matcher_new(const wh_query *query, wh_line_matcher **out)
{
    if (!query->is_grep)
        return wh_fail(WH_ERR_ARGUMENT, "a line matcher takes only a query from wh_query_grep()");
    wh_line_matcher *matcher = calloc(1, sizeof *matcher);
    if (!matcher) return wh_fail_nomem();
    matcher->query = (const grep_query *)query;
    const wh_status status = wh_grep_matcher_new(query, &matcher->matcher);
    if (status == WH_OK)
        *out = matcher;
    else
        wh_line_matcher_free(matcher);
    return status;
}

void wh_line_matcher_free(wh_line_matcher *matcher)
{
    if (!matcher) return;
    wh_grep_matcher_free(matcher->matcher);
    wh_buffer_free(&matcher->line);
    free(matcher->found.items);
    free(matcher->marks.items);
    free(matcher);
}

/* The finders want an LF and slack after a line. */
static wh_status copy_line(wh_line_matcher *matcher, wh_text line)
{
    const grep_query *query = matcher->query;
    if (line.len && memchr(line.bytes, query->has_null_data ? '\0' : '\n', line.len))
        return wh_fail(WH_ERR_ARGUMENT,
                       "the text holds the end of a line; give one line at a time");
    wh_buffer *copy = &matcher->line;
    copy->len = 0;
    WH_TRY(wh_buffer_append(copy, line.bytes, line.len));
    for (size_t at = 0; query->chars.swaps_lf_and_nul && at < copy->len; at++)
        if (copy->bytes[at] == '\n') copy->bytes[at] = '\0';
    return wh_buffer_append(copy, "\n", 1);
}

wh_status wh_line_matcher_test(wh_line_matcher *matcher, wh_text line, bool *selected)
{
    WH_TRY(copy_line(matcher, line));
    return wh_grep_selects(matcher->matcher, matcher->line.bytes, matcher->line.len, selected);
}

wh_status wh_line_matcher_mark(wh_line_matcher *matcher, wh_text line, const wh_mark **marks,
                               size_t *count)
{
    WH_TRY(copy_line(matcher, line));
    wh_match_list *found = &matcher->found;
    found->count = 0;
    WH_TRY(wh_grep_mark(matcher->matcher, matcher->line.bytes, matcher->line.len, found));
    WH_TRY(WH_RESERVE(matcher->marks, found->count));
    for (size_t i = 0; i < found->count; i++)
        matcher->marks.items[i] = (wh_mark){found->items[i].start, found->items[i].end};
    *marks = matcher->marks.items;
    *count = found->count;
    return WH_OK;
}

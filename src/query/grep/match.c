/* Selects and marks lines, by asking each finder of a query. */
#include "query/grep/automaton/backtrack.h"
#include "query/grep/query.h"

#include <stdlib.h>

/* For back-references, about a second. In place of an automaton, what one at its worst would cost.
 */
#define BACKREF_STEPS 100000000
#define STEPS_PER_BYTE 100

typedef struct grep_matcher {
    grep_clue_scratch for_clues;
    const grep_query *query;
    grep_scanner regular, tentative;
    grep_backtracker backtracker, stand_in; /* for `tentative`, and for `regular` */
    wh_regex_scratch *perl;
    wh_match_list matching, candidates;
} grep_matcher;

wh_status wh_grep_matcher_new(const wh_query *query, wh_matcher **out)
{
    const grep_query *grep = (const grep_query *)query;
    grep_matcher *matcher = calloc(1, sizeof *matcher);
    if (!matcher) return wh_fail_nomem();
    matcher->query = grep;
    matcher->regular.dfa.program = &grep->regular;
    matcher->tentative.dfa.program = &grep->tentative;
    matcher->backtracker = (grep_backtracker){
        .program = &grep->tentative, .base_steps = BACKREF_STEPS, .steps_per_byte = STEPS_PER_BYTE};
    matcher->stand_in =
        (grep_backtracker){.program = &grep->regular, .steps_per_byte = STEPS_PER_BYTE};
    matcher->for_clues.scanners = calloc(grep->clues.set_count + 1, sizeof(grep_scanner));
    if (!matcher->for_clues.scanners ||
        (grep->perl && wh_regex_scratch_new(&matcher->perl) != WH_OK)) {
        wh_grep_matcher_free((wh_matcher *)matcher);
        return wh_fail_nomem();
    }
    *out = (wh_matcher *)matcher;
    return WH_OK;
}

void wh_grep_matcher_free(wh_matcher *handle)
{
    grep_matcher *matcher = (grep_matcher *)handle;
    if (!matcher) return;
    grep_clue_scratch *scratch = &matcher->for_clues;
    for (size_t i = 0; scratch->scanners && i < matcher->query->clues.set_count; i++)
        wh_grep_scanner_free(&scratch->scanners[i]);
    free(scratch->scanners);
    free(scratch->found.items);
    wh_buffer_free(&scratch->key);
    wh_grep_scanner_free(&matcher->regular);
    wh_grep_scanner_free(&matcher->tentative);
    wh_grep_backtracker_free(&matcher->backtracker);
    wh_grep_backtracker_free(&matcher->stand_in);
    wh_regex_scratch_free(matcher->perl);
    free(matcher->matching.items);
    free(matcher->candidates.items);
    free(matcher);
}

/* From here on, a `line` has its LF at `len`. */

static bool fits_extent(const grep_query *query, grep_side side)
{
    if (query->extent == GREP_WHOLE_LINE) return side == GREP_SIDE_EDGE;
    return query->extent == GREP_ANYWHERE || side != GREP_SIDE_WORD;
}

static bool find_bytes(const grep_query *query, const wh_buffer *wanted, const uint8_t *line,
                       size_t len, size_t from, wh_range *where)
{
    const grep_chars *chars = &query->chars;
    for (; from < len; from = where->start + 1) {
        while (from < len && !fits_extent(query, wh_grep_side_before(chars, line, from))) from++;
        const uint8_t *found = memmem(line + from, len - from, wanted->bytes, wanted->len);
        if (!found) return false;
        *where = (wh_range){(size_t)(found - line), (size_t)(found - line) + wanted->len};
        if (fits_extent(query, wh_grep_side_before(chars, line, where->start)) &&
            fits_extent(query, wh_grep_side_after(chars, line, len, where->end)))
            return true;
    }
    return false;
}

/* So that $ can match before CRLF, such a line is also tried without its CR. */
static wh_status find_perl(grep_matcher *matcher, const uint8_t *line, size_t len, size_t from,
                           bool *found, wh_range *where)
{
    const grep_query *query = matcher->query;
    WH_TRY(wh_regex_find(query->perl, matcher->perl, line, len, from, found, where));
    if (!query->perl_tests_line_end || from == len || line[len - 1] != '\r') return WH_OK;
    bool also_found;
    wh_range also;
    WH_TRY(wh_regex_find(query->perl, matcher->perl, line, len - 1, from, &also_found, &also));
    if (also_found && (!*found || also.start < where->start)) *where = also;
    *found = *found || also_found;
    return WH_OK;
}

static wh_status list_every_line(const uint8_t *text, wh_range lines, wh_match_list *out)
{
    while (lines.start < lines.end) {
        const wh_match line = grep_line_at(text, lines, lines.start);
        WH_TRY(WH_PUSH(*out, line));
        lines.start = line.end + 1;
    }
    return WH_OK;
}

static wh_status add_regular_lines(grep_matcher *matcher, const uint8_t *text, wh_range lines)
{
    if (grep_scanner_suits(&matcher->regular, lines))
        return wh_grep_scan_lines(&matcher->regular, text, lines, &matcher->matching);
    while (lines.start < lines.end) {
        const wh_match line = grep_line_at(text, lines, lines.start);
        lines.start = line.end + 1;
        bool found;
        wh_range where;
        const wh_status status = wh_grep_backtrack(&matcher->stand_in, text + line.start,
                                                   line.end - line.start, 0, false, &found, &where);
        if (status == WH_ERR_LIMIT)
            WH_TRY(wh_grep_scan_lines(&matcher->regular, text, (wh_range){line.start, lines.start},
                                      &matcher->matching));
        else if (status != WH_OK)
            return status;
        else if (found)
            WH_TRY(WH_PUSH(matcher->matching, line));
    }
    return WH_OK;
}

static wh_status add_tentative_lines(grep_matcher *matcher, const uint8_t *text, wh_range lines)
{
    const grep_query *query = matcher->query;
    wh_match_list *candidates = &matcher->candidates;
    candidates->count = 0;

    if (query->perl &&
        (!query->tentative.code.count || !grep_scanner_suits(&matcher->tentative, lines)))
        WH_TRY(list_every_line(text, lines, candidates));
    else
        WH_TRY(wh_grep_scan_lines(&matcher->tentative, text, lines, candidates));

    for (size_t i = 0; i < candidates->count; i++) {
        const wh_match candidate = candidates->items[i];
        const uint8_t *line = text + candidate.start;
        const size_t len = candidate.end - candidate.start;
        bool found;
        wh_range where;
        if (query->perl)
            WH_TRY(find_perl(matcher, line, len, 0, &found, &where));
        else
            WH_TRY(wh_grep_backtrack(&matcher->backtracker, line, len, 0, false, &found, &where));
        if (found) WH_TRY(WH_PUSH(matcher->matching, candidate));
    }
    return WH_OK;
}

static wh_status add_lines_with_bytes(grep_matcher *matcher, const wh_buffer *wanted,
                                      const uint8_t *text, wh_range lines)
{
    for (;;) {
        const uint8_t *found =
            memmem(text + lines.start, lines.end - lines.start, wanted->bytes, wanted->len);
        if (!found) return WH_OK;
        const wh_match line = grep_line_at(text, lines, (size_t)(found - text));
        wh_range where;
        if (find_bytes(matcher->query, wanted, text + line.start, line.end - line.start, 0, &where))
            WH_TRY(WH_PUSH(matcher->matching, line));
        lines.start = line.end + 1;
    }
}

static int compare_starts(const void *left, const void *right)
{
    const size_t a = ((const wh_match *)left)->start;
    const size_t b = ((const wh_match *)right)->start;
    return (a > b) - (a < b);
}

/* Leaves them in `matching`, in order, once for each finder that matches. */
static wh_status find_matching_lines(grep_matcher *matcher, const uint8_t *text, wh_range lines)
{
    const grep_query *query = matcher->query;
    wh_match_list *matching = &matcher->matching;
    const bool has_regular = query->regular.code.count > 0;
    const bool has_tentative = query->perl || query->tentative.code.count;
    matching->count = 0;
    if (has_regular) WH_TRY(add_regular_lines(matcher, text, lines));
    if (has_tentative) WH_TRY(add_tentative_lines(matcher, text, lines));
    for (size_t i = 0; i < query->byte_string_count; i++)
        WH_TRY(add_lines_with_bytes(matcher, &query->byte_strings[i], text, lines));
    if (matching->count && query->byte_string_count + has_regular + has_tentative > 1)
        qsort(matching->items, matching->count, sizeof *matching->items, compare_starts);
    return WH_OK;
}

static wh_status select_lines(grep_matcher *matcher, const uint8_t *text, wh_range lines,
                              wh_match_list *out)
{
    if (lines.start == lines.end) return WH_OK;
    const bool inverted = matcher->query->inverted;
    WH_TRY(find_matching_lines(matcher, text, lines));
    for (size_t i = 0; i < matcher->matching.count; i++) {
        const wh_match line = matcher->matching.items[i];
        if (line.start < lines.start) continue;
        if (inverted)
            WH_TRY(list_every_line(text, (wh_range){lines.start, line.start}, out));
        else
            WH_TRY(WH_PUSH(*out, line));
        lines.start = line.end + 1;
    }
    return inverted ? list_every_line(text, lines, out) : WH_OK;
}

wh_status wh_grep_match(wh_matcher *handle, const uint8_t *text, size_t len,
                        const wh_range *anchors, size_t anchor_count, wh_match_list *out)
{
    grep_matcher *matcher = (grep_matcher *)handle;
    if (matcher->query->has_null_data)
        return wh_fail(WH_ERR_ARGUMENT, "an archive's lines end with LF; run a query with "
                                        "WH_GREP_NULL_DATA through a wh_line_matcher");
    wh_range lines = {0, 0}; /* neighbours are gathered, since the scanner likes long stretches */
    for (size_t i = 0; i < anchor_count && lines.end < len; i++) {
        const size_t last = WH_MIN(anchors[i].end, len - 1);
        if (last < lines.end) continue;
        const size_t first = WH_MAX(WH_MIN(anchors[i].start, last), lines.end);
        const wh_match line = grep_line_at(text, (wh_range){lines.end, len}, first);
        if (line.start > lines.end) {
            WH_TRY(select_lines(matcher, text, lines, out));
            lines.start = line.start;
        }
        lines.end =
            1 + (last <= line.end ? line : grep_line_at(text, (wh_range){last, len}, last)).end;
    }
    return select_lines(matcher, text, lines, out);
}

wh_status wh_grep_selects(wh_matcher *handle, const uint8_t *line, size_t len, bool *selected)
{
    grep_matcher *matcher = (grep_matcher *)handle;
    bool found;
    if (matcher->query->perl && matcher->query->has_null_data) {
        WH_TRY(find_perl(matcher, line, len - 1, 0, &found, &(wh_range){0, 0}));
    } else {
        WH_TRY(find_matching_lines(matcher, line, (wh_range){0, len}));
        found = matcher->matching.count > 0;
    }
    *selected = found != matcher->query->inverted;
    return WH_OK;
}

/* Perl's first match that is not empty. */
static wh_status find_perl_mark(grep_matcher *matcher, const uint8_t *line, size_t len, size_t from,
                                wh_range *mark)
{
    while (from < len) {
        bool found;
        wh_range where;
        WH_TRY(find_perl(matcher, line, len, from, &found, &where));
        if (!found) break;
        *mark = where;
        if (where.start < where.end) break;
        from = where.end;
        wh_decode_char(line, len + 1, &from);
    }
    return WH_OK;
}

enum {
    REGULAR_FINDER,
    TENTATIVE_FINDER,
    FIRST_BYTES_FINDER
};

/* What -o would print next if this finder were the only one, or an empty range at `len`. */
static wh_status find_mark(grep_matcher *matcher, size_t finder, const uint8_t *line, size_t len,
                           size_t from, wh_range *mark)
{
    const grep_query *query = matcher->query;
    bool found = true;
    *mark = (wh_range){len, len};
    if (finder >= FIRST_BYTES_FINDER)
        found = find_bytes(query, &query->byte_strings[finder - FIRST_BYTES_FINDER], line, len,
                           from, mark);
    else if (finder == REGULAR_FINDER && query->regular.code.count)
        WH_TRY(wh_grep_scan_longest(&matcher->regular, line, len, from, mark));
    else if (finder == TENTATIVE_FINDER && query->perl)
        WH_TRY(find_perl_mark(matcher, line, len, from, mark));
    else if (finder == TENTATIVE_FINDER && query->tentative.code.count)
        WH_TRY(wh_grep_backtrack(&matcher->backtracker, line, len, from, true, &found, mark));
    if (!found || mark->start == mark->end) *mark = (wh_range){len, len};
    return WH_OK;
}

/* Each finder's next match is kept until it is passed, so none searches the line again for each of
 * another's. */
wh_status wh_grep_mark(wh_matcher *handle, const uint8_t *line, size_t len, wh_match_list *out)
{
    grep_matcher *matcher = (grep_matcher *)handle;
    const size_t finders = FIRST_BYTES_FINDER + matcher->query->byte_string_count;
    wh_range next[FIRST_BYTES_FINDER + GREP_MAX_BYTE_STRINGS];
    for (wh_range mark = {0, 0}; mark.end + 1 < len;) {
        const size_t from = mark.end;
        for (size_t i = 0; i < finders; i++) {
            if (from == 0 || next[i].start < from)
                WH_TRY(find_mark(matcher, i, line, len - 1, from, &next[i]));
            if (i == 0 || next[i].start < mark.start ||
                (next[i].start == mark.start && next[i].end > mark.end))
                mark = next[i];
        }
        if (mark.start == mark.end) break;
        WH_TRY(WH_PUSH(*out, (wh_match){mark.start, mark.end, 0}));
    }
    return WH_OK;
}

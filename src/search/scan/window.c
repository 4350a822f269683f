#include "search/scan/window.h"

#include "base/lines.h"
#include "text/unicode/utf8.h"

enum {
    /* Longer than any typed term, so nothing past this much of a line bears on a match. */
    LINE_MARGIN = 1 << 20,
    /* Markup often has no line breaks, and a view costs more to make. Rings come on top. */
    VIEW_LINE_MARGIN = 64 << 10,
    MAX_LOGIC_BYTES = 128 << 20,
    STEADY_GROWTH = 256, /* up to here a window grows unit by unit, and then in proportion */
    DOUBLING_GROWTH = 4096
};

wh_status wh_check_line_bytes(const wh_archive *archive, uint64_t bytes)
{
    if (bytes <= WH_MAX_MATCHED_BYTES) return WH_OK;
    return wh_fail(WH_ERR_LIMIT,
                   "%s: this search would have to hold more than 1 GiB of one line; search for one "
                   "word or phrase %s",
                   wh_db_name(archive->db),
                   wh_wording("and take its hits or its count, or read the line by its number",
                              "with -c or --json, or read the line with 'wordhuff cat --lines'"));
}

wh_status wh_check_logic_bytes(const wh_window *window, uint64_t bytes)
{
    if (!window->goal->clues->query->by_line || bytes <= MAX_LOGIC_BYTES) return WH_OK;
    return wh_fail(
        WH_ERR_LIMIT,
        "%s: AND and NOT cannot look within a line of more than 128 MiB; use %s, or NEAR",
        wh_db_name(window->reader->access.archive->db),
        wh_wording("WH_QUERY_IN_DOCUMENT", "--in document"));
}

static size_t len_of(const wh_window *window)
{
    return (size_t)(window->end - window->start);
}

/* ---- Margins ---- */

/* How far a margin has got in the window's text. */
typedef struct edge {
    size_t at;
    enum {
        EDGE_OPEN,  /* between lines, or runs of a long line; another ring can start here */
        EDGE_FINAL, /* inside a run that no match can cross, so no ring need go further */
        EDGE_UNSEEN /* the loaded text ran out first, and `at` is where */
    } kind;
} edge;

static size_t line_margin(const wh_window *window)
{
    return window->is_view ? VIEW_LINE_MARGIN : LINE_MARGIN;
}

/* Whether a match, with the words that are shown around it, may take in all of this run. */
static bool may_cross(const wh_window *window, size_t start, size_t end)
{
    const wh_query *const query = window->goal->clues->query;
    const wh_text run = {(const char *)wh_window_text(window) + start, end - start};
    return query->methods->may_span(query, run, window->goal->extra_runs);
}

/* The start of the character that holds `at`, as far as a valid one can be told. */
static size_t char_start(const uint8_t *text, size_t at)
{
    const size_t least = at - WH_MIN(at, WH_MAX_CHAR_BYTES - 1);
    while (at > least && wh_is_continuation(text[at])) at--;
    return at;
}

/* The start of the line that holds `at`. Unless whole lines matter, a long one is cut once
 * the margin is passed. */
static edge line_edge_before(const wh_window *window, size_t at)
{
    const uint8_t *const text = wh_window_text(window);
    const bool may_cut =
        !window->goal->clues->whole_lines && at > line_margin(window) + WH_MAX_CHAR_BYTES;
    const size_t floor = may_cut ? char_start(text, at - line_margin(window)) : 0;
    const bool sees_glue = !window->goal->clues->query->is_grep;
    const uint8_t *feed = memrchr(text + floor, '\n', at - floor);
    while (feed && sees_glue && wh_line_may_run_on(text, (size_t)(feed - text)))
        feed = memrchr(text + floor, '\n', (size_t)(feed - text) - floor);
    if (feed) return (edge){(size_t)(feed - text) + 1, EDGE_OPEN};
    if (!may_cut) return (edge){0, EDGE_UNSEEN};
    if (!may_cross(window, floor, wh_skip_forward(text, char_start(text, at), floor, true)))
        return (edge){floor, EDGE_FINAL};
    /* The loaded text may start or end with part of a character, which is no end of a run. */
    const size_t cut = wh_skip_back(text, floor, true);
    return cut < WH_MAX_CHAR_BYTES ? (edge){0, EDGE_UNSEEN} : (edge){cut, EDGE_OPEN};
}

/* Likewise for the end of that line, past its LF. */
static edge line_edge_after(const wh_window *window, size_t at)
{
    const uint8_t *const text = wh_window_text(window);
    const size_t len = len_of(window);
    const bool may_cut =
        !window->goal->clues->whole_lines && len - at > line_margin(window) + WH_MAX_CHAR_BYTES;
    const size_t ceiling =
        may_cut ? char_start(text, at + line_margin(window) + WH_MAX_CHAR_BYTES) : len;
    const bool sees_glue = !window->goal->clues->query->is_grep;
    const uint8_t *feed = memchr(text + at, '\n', ceiling - at);
    while (feed && sees_glue && wh_line_runs_on(text, (size_t)(feed - text)))
        feed = memchr(feed + 1, '\n', ceiling - (size_t)(feed + 1 - text));
    if (feed) return (edge){(size_t)(feed - text) + 1, EDGE_OPEN};
    if (!may_cut) return (edge){len, EDGE_UNSEEN};
    size_t near = at + 1; /* a match at the anchor may start just after it */
    while (near < ceiling && wh_is_continuation(text[near])) near++;
    if (!may_cross(window, near + wh_skip_back(text + near, ceiling - near, true), ceiling))
        return (edge){ceiling, EDGE_FINAL};
    const size_t cut = wh_skip_forward(text, len, ceiling, true);
    return len - cut < WH_MAX_CHAR_BYTES ? (edge){len, EDGE_UNSEEN} : (edge){cut, EDGE_OPEN};
}

/* A margin is the rest of the anchor's line, and then *rings*: some more runs, and the rest of
 * their line. The matcher is promised the first rings, and a concordance takes one more. */
static uint32_t ring_count(const wh_goal *goal)
{
    return goal->clues->query->rings + (goal->extra_runs > 0);
}

static size_t ring_runs(const wh_goal *goal, uint32_t ring)
{
    const wh_query *const query = goal->clues->query;
    return ring < query->rings ? query->reach : goal->extra_runs + query->reach;
}

bool wh_margin_before(const wh_window *window, size_t first_byte, size_t *start)
{
    edge left = line_edge_before(window, first_byte);
    for (uint32_t ring = 0; ring < ring_count(window->goal) && left.kind == EDGE_OPEN; ring++) {
        size_t runs = ring_runs(window->goal, ring);
        left = line_edge_before(window, wh_skip_runs_back(wh_window_text(window), left.at, &runs));
    }
    *start = left.at;
    return left.kind != EDGE_UNSEEN;
}

bool wh_margin_after(const wh_window *window, size_t last_byte, size_t *end)
{
    edge right = line_edge_after(window, last_byte);
    for (uint32_t ring = 0; ring < ring_count(window->goal) && right.kind == EDGE_OPEN; ring++) {
        size_t runs = ring_runs(window->goal, ring);
        right = line_edge_after(
            window, wh_skip_runs_forward(wh_window_text(window), len_of(window), right.at, &runs));
    }
    *end = right.at;
    return right.kind != EDGE_UNSEEN;
}

/* ---- Loading ---- */

/* Reads on to the end of the unit that holds the byte before `end`. */
static wh_status extend(wh_window *window, uint64_t end)
{
    if (end <= window->end) return WH_OK;
    WH_TRY(wh_check_line_bytes(window->reader->access.archive, end - window->start));
    if (window->base + (end - window->start) > window->most_bytes)
        return wh_fail(WH_ERR_LIMIT, "an excerpt is too long for one thread's share of memory");
    uint64_t unit_start = 0, unit_end = 0;
    WH_TRY(wh_reader_read(window->reader, window->end, end, window->buffer));
    WH_TRY(wh_reader_unit_at(window->reader, end - 1, &unit_start, &unit_end));
    window->end = WH_MIN(unit_end, window->document_end);
    return wh_reader_read(window->reader, end, window->end, window->buffer);
}

/* Growing in proportion keeps the work linear, though each step looks at all the text again. */
static uint64_t growth(uint64_t held)
{
    return held < STEADY_GROWTH     ? 1
           : held < DOUBLING_GROWTH ? held
           : held < LINE_MARGIN     ? held / 2
                                    : held / 4;
}

/* Widens `*wanted`, one byte at an edge of the window, to its line if that is likely to be long and
 * needed whole. The stored counts of lines give its ends, so one too long is refused unread. */
static wh_status take_in_line(wh_window *window, wh_stream_range *wanted)
{
    if (!window->goal->clues->whole_lines || len_of(window) < LINE_MARGIN) return WH_OK;
    uint64_t number = 0;
    wh_stream_range line = {0, 0};
    WH_TRY(wh_reader_line_at(window->reader, wanted->start, &number));
    WH_TRY(wh_reader_line_start(window->reader, number, &line.start));
    WH_TRY(wh_reader_line_start(window->reader, number + 1, &line.end));
    *wanted = (wh_stream_range){WH_MIN(line.start, wanted->start), WH_MAX(line.end, wanted->end)};
    WH_TRY(wh_check_logic_bytes(window, wanted->end - wanted->start));
    return wh_check_line_bytes(window->reader->access.archive, wanted->end - wanted->start);
}

wh_status wh_window_open(wh_window *window, uint64_t anchor_start)
{
    const wh_origin document = window->document;
    for (uint64_t from = anchor_start;;) {
        uint64_t unit_end = 0;
        WH_TRY(wh_reader_unit_at(window->reader, from, &window->start, &unit_end));
        window->end = window->start = WH_MAX(window->start, document.byte);
        window->line = document.line;
        if (window->start > document.byte)
            WH_TRY(wh_reader_line_at(window->reader, window->start, &window->line));
        window->buffer->len = window->base;
        WH_TRY(extend(window, anchor_start + 1));
        if (wh_margin_before(window, (size_t)(anchor_start - window->start),
                             &window->needed.start) ||
            window->start == document.byte)
            return WH_OK;

        wh_stream_range line = {window->start, window->start + 1};
        WH_TRY(take_in_line(window, &line));
        /* One byte more than the line, for the LF that shows where it starts. */
        const uint64_t more =
            WH_MAX(growth(anchor_start - window->start), window->start - line.start + 1);
        from = window->start - WH_MIN(more, window->start - document.byte);
    }
}

wh_status wh_window_follow_document(wh_window *window)
{
    const wh_archive *const archive = window->reader->access.archive;
    const size_t next = window->last_segment + 1;
    if (next == wh_segment_count(archive) ||
        wh_row_of(archive, next)->first_document != window->document.id)
        return WH_OK;
    WH_TRY(wh_reader_enter_segment(window->reader, next));
    window->document_end += window->reader->segment->directory.pieces.items[1].byte;
    window->last_segment = next;
    return WH_OK;
}

wh_status wh_window_cover(wh_window *window, uint64_t anchor_end)
{
    WH_TRY(extend(window, anchor_end));
    for (;;) {
        if (wh_margin_after(window, (size_t)(anchor_end - 1 - window->start), &window->needed.end))
            break;
        if (window->end == window->document_end) WH_TRY(wh_window_follow_document(window));
        if (window->end == window->document_end) break;

        wh_stream_range line = {window->end - 1, window->end};
        WH_TRY(take_in_line(window, &line));
        const uint64_t end = line.end > window->end + LINE_MARGIN
                                 ? line.end
                                 : window->end + growth(window->end - anchor_end);
        WH_TRY(extend(window, WH_MIN(end, window->document_end)));
    }
    return wh_check_logic_bytes(window, window->needed.end - window->needed.start);
}

wh_status wh_window_stretch(wh_window *window, uint64_t *anchor_end)
{
    const wh_range needed = window->needed;
    if (needed.end - needed.start < LINE_MARGIN) return WH_OK;
    const uint8_t *const text = wh_window_text(window);
    const size_t last = (size_t)(*anchor_end - 1 - window->start);
    size_t end = needed.end;
    if (window->goal->clues->whole_lines) {
        end = WH_MIN(wh_line_end(text, end, last) + 1, end);
    } else if (window->goal->clues->query->rings == 0) {
        /* No other atom: it may be in a segment that answers from its counts. */
        wh_range atom;
        const bool is_in_atom =
            wh_next_atom(text, end, char_start(text, last), &atom) && atom.start <= last;
        if (!is_in_atom) return WH_OK;
        end = atom.end;
    }
    *anchor_end = WH_MAX(*anchor_end, window->start + end);
    return wh_window_cover(window, *anchor_end);
}

#include "search/scan/excerpts.h"

#include "base/lines.h"

#include <stdlib.h>

enum {
    /* Longer than any typed term, so nothing past this much of a line bears on a match. */
    LINE_MARGIN = 1 << 20,
    MAX_LOGIC_BYTES = 128 << 20,
    STEADY_GROWTH = 4096 /* up to here a window grows span by span, and then by halves */
};

/* Text being gathered at the end of the findings' buffer. */
typedef struct window {
    wh_reader *reader;
    const wh_goal *goal;
    wh_buffer *buffer;
    size_t base;
    uint64_t start, end, line; /* in the stream */
    wh_origin document;
    uint64_t document_end;
    size_t last_segment; /* the one that `document_end` is in */
} window;

void wh_findings_clear(wh_findings *findings)
{
    wh_buffer_free(&findings->text);
    free(findings->excerpts.items);
    free(findings->found.items);
    *findings = (wh_findings){0};
}

wh_status wh_check_line_bytes(const wh_archive *archive, uint64_t bytes)
{
    if (bytes <= 1U << 30) return WH_OK;
    return wh_fail(WH_ERR_LIMIT,
                   "%s: this search would have to hold more than 1 GiB of one line; search for one "
                   "word or phrase %s",
                   wh_db_name(archive->db),
                   wh_wording("and take its hits or its count, or read the line by its number",
                              "with -c or --json, or read the line with 'wordhuff cat --lines'"));
}

static uint8_t *text_of(const window *view)
{
    return view->buffer->bytes + view->base;
}

static size_t len_of(const window *view)
{
    return (size_t)(view->end - view->start);
}

static size_t to_line_start(const window *view, size_t at)
{
    const uint8_t *const text = text_of(view);
    size_t floor = view->goal->clues->whole_lines || at <= LINE_MARGIN ? 0 : at - LINE_MARGIN,
           runs = 0;
    const size_t start = floor + wh_line_start(text + floor, at - floor);
    if (start > floor || floor == 0) return start;
    for (size_t steps = 0; steps < 3 && floor > 0 && (text[floor] & 0xc0) == 0x80; steps++) floor--;
    return wh_skip_runs_back(text, floor, &runs);
}

/* Just past the LF, or more than the text's length if it runs out. */
static size_t to_line_end(const window *view, size_t at)
{
    const uint8_t *const text = text_of(view);
    const size_t len = len_of(view);
    if (at >= len) return len + 1;
    size_t ceiling =
               view->goal->clues->whole_lines || len - at <= LINE_MARGIN ? len : at + LINE_MARGIN,
           runs = 0;
    const size_t end = wh_line_end(text, ceiling, at);
    if (end < ceiling || ceiling == len) return end + 1;
    for (size_t steps = 0; steps < 3 && ceiling < len && (text[ceiling] & 0xc0) == 0x80; steps++)
        ceiling++;
    ceiling = wh_skip_runs_forward(text, len, ceiling, &runs);
    return ceiling + (ceiling == len);
}

/* The margins that the matcher was promised, and then those for a concordance. */
static size_t ring_runs(const window *view, uint32_t ring)
{
    const wh_query *const query = view->goal->clues->query;
    return ring < query->rings ? query->reach : view->goal->extra_runs + query->reach;
}

static uint32_t ring_count(const window *view)
{
    return view->goal->clues->query->rings + (view->goal->extra_runs > 0);
}

static size_t widen_left(const window *view, size_t at)
{
    at = to_line_start(view, at);
    for (uint32_t ring = 0; ring < ring_count(view); ring++) {
        size_t runs = ring_runs(view, ring);
        at = to_line_start(view, wh_skip_runs_back(text_of(view), at, &runs));
    }
    return at;
}

static size_t widen_right(const window *view, size_t last_byte)
{
    size_t at = to_line_end(view, last_byte);
    for (uint32_t ring = 0; ring < ring_count(view) && at <= len_of(view); ring++) {
        size_t runs = ring_runs(view, ring);
        at = to_line_end(view, wh_skip_runs_forward(text_of(view), len_of(view), at, &runs));
    }
    return at;
}

/* Reads on to the end of the span that holds the byte before `end`. */
static wh_status extend(window *view, uint64_t end)
{
    if (end <= view->end) return WH_OK;
    WH_TRY(wh_check_line_bytes(view->reader->access.archive, end - view->start));
    uint64_t span_start = 0, span_end = 0;
    WH_TRY(wh_reader_read(view->reader, view->end, end, view->buffer));
    WH_TRY(wh_reader_span_at(view->reader, end - 1, &span_start, &span_end));
    view->end = WH_MIN(span_end, view->document_end);
    return wh_reader_read(view->reader, end, view->end, view->buffer);
}

static uint64_t growth(uint64_t held)
{
    return held < STEADY_GROWTH ? 1 : held / 2;
}

/* Loads enough before the anchor, and gives the place where the excerpt starts. */
static wh_status open_window(window *view, uint64_t anchor, size_t *start)
{
    for (uint64_t wanted = anchor;;) {
        uint64_t span_end = 0;
        WH_TRY(wh_reader_span_at(view->reader, wanted, &view->start, &span_end));
        view->end = view->start = WH_MAX(view->start, view->document.byte);
        view->line = view->document.line;
        if (view->start > view->document.byte)
            WH_TRY(wh_reader_line_at(view->reader, view->start, &view->line));
        view->buffer->len = view->base;
        WH_TRY(extend(view, anchor + 1));
        *start = widen_left(view, (size_t)(anchor - view->start));
        if (*start > 0 || view->start == view->document.byte) return WH_OK;
        wanted =
            view->start - WH_MIN(growth(anchor - view->start), view->start - view->document.byte);
    }
}

/* If the document goes on in the next segment, moves its known end there. */
static wh_status follow_document(window *view)
{
    const wh_archive *const archive = view->reader->access.archive;
    const size_t next = view->last_segment + 1;
    if (next == wh_segment_count(archive) ||
        wh_row_of(archive, next)->first_document != view->document.id)
        return WH_OK;
    WH_TRY(wh_reader_enter_segment(view->reader, next));
    view->document_end += view->reader->segment->directory.pieces.items[1].byte;
    view->last_segment = next;
    return WH_OK;
}

/* Loads enough after the anchor, and gives the place where the excerpt ends. */
static wh_status close_window(window *view, uint64_t anchor_end, size_t *end)
{
    WH_TRY(extend(view, anchor_end));
    while ((*end = widen_right(view, (size_t)(anchor_end - 1 - view->start))) > len_of(view)) {
        if (view->end == view->document_end) WH_TRY(follow_document(view));
        if (view->end == view->document_end) break;
        WH_TRY(
            extend(view, WH_MIN(view->end + growth(view->end - anchor_end), view->document_end)));
    }
    *end = WH_MIN(*end, len_of(view));
    return WH_OK;
}

static wh_status keep_matches(const wh_examiner *examiner, const window *view,
                              const wh_segment_row *row, size_t start, wh_findings *findings)
{
    const uint8_t *const text = text_of(view);
    WH_TRY(WH_RESERVE(findings->found, findings->found.count + examiner->matches.count));
    uint64_t line = view->line;
    size_t counted = 0, line_start = start;
    for (size_t i = 0; i < examiner->matches.count; i++) {
        const wh_match match = examiner->matches.items[i];
        const size_t at = start + match.start;
        if (view->goal->wants_text && at > counted) {
            const size_t feeds = wh_count_lines(text + counted, at - counted);
            if (feeds) line_start = WH_MAX(wh_line_start(text, at), start);
            line += feeds;
            counted = at;
        }
        const wh_found found = {
            view->start + at, view->start + start + match.end,   line, view->start + line_start,
            match.term,       (uint32_t)findings->excerpts.count};
        /* A neighbouring segment may be answering from its counts. */
        if (view->goal->wants_total_only && view->goal->clues->query->matches_single_atoms &&
            (found.end <= row->first_byte || found.start >= row->first_byte + row->text_bytes))
            continue;
        findings->found.items[findings->found.count++] = found;
    }
    return WH_OK;
}

/* AND keeps every match of every term on the line, at about 50 bytes for each byte at worst. */
static wh_status check_logic_bytes(const window *view, size_t len)
{
    if (!view->goal->clues->query->by_line || len <= MAX_LOGIC_BYTES) return WH_OK;
    return wh_fail(
        WH_ERR_LIMIT,
        "%s: AND and NOT cannot look within a line of more than 128 MiB; use %s, or NEAR",
        wh_db_name(view->reader->access.archive->db),
        wh_wording("WH_QUERY_IN_DOCUMENT", "--in document"));
}

static wh_status match_window(wh_examiner *examiner, const window *view, const wh_segment_row *row,
                              wh_range part, wh_findings *findings)
{
    uint8_t *const text = text_of(view);
    const wh_excerpt excerpt = {view->document,
                                view->start + part.start,
                                view->start + part.end,
                                view->base + part.start,
                                part.start > 0 && text[part.start - 1] != '\n',
                                text[part.end - 1] != '\n'};
    if (excerpt.is_cut_right) text[part.end] = '\n';
    const size_t len = part.end - part.start + excerpt.is_cut_right;
    WH_TRY(check_logic_bytes(view, len));
    examiner->matches.count = 0;
    findings->stats.bytes_decoded += len_of(view);
    WH_TRY(view->goal->clues->query->methods->match(examiner->matcher, text + part.start, len,
                                                    examiner->anchors.items,
                                                    examiner->anchors.count, &examiner->matches));
    view->buffer->len =
        examiner->matches.count > 0 && view->goal->wants_text ? excerpt.text_at + len : view->base;
    if (examiner->matches.count == 0) return WH_OK;
    WH_TRY(keep_matches(examiner, view, row, part.start, findings));
    return WH_PUSH(findings->excerpts, excerpt);
}

/* Examines the anchors from `*next` on that share one excerpt. An anchor that runs past the end of
 * the piece is left with its remainder. */
static wh_status examine_group(wh_examiner *examiner, window *view, const wh_segment_row *row,
                               size_t *next, wh_findings *findings)
{
    wh_stream_range *const anchors = examiner->finder.anchors.items;
    const size_t count = examiner->finder.anchors.count;
    const uint64_t piece_end = view->document_end;
    wh_range part = {0, 0};
    WH_TRY(open_window(view, anchors[*next].start, &part.start));
    const uint64_t origin = view->start + part.start;
    examiner->anchors.count = 0;
    while (*next < count && anchors[*next].start < WH_MIN(view->end, piece_end)) {
        uint64_t end = 0;
        for (const uint64_t loaded = WH_MIN(view->end, piece_end);
             *next < count && anchors[*next].start < loaded;) {
            wh_stream_range *const anchor = &anchors[*next];
            end = WH_MIN(anchor->end, piece_end);
            WH_TRY(WH_PUSH(examiner->anchors,
                           (wh_range){(size_t)(anchor->start - origin), (size_t)(end - origin)}));
            anchor->start = end;
            *next += end == anchor->end;
        }
        WH_TRY(close_window(view, end, &part.end));
    }
    return match_window(examiner, view, row, part, findings);
}

wh_status wh_examine(wh_examiner *examiner, const wh_goal *goal, const wh_plan *plan,
                     wh_findings *findings)
{
    const wh_segment *const segment = plan->segment;
    const wh_segment_row *const row = segment->row;
    for (size_t next = 0; next < examiner->finder.anchors.count;) {
        wh_stream_range *const anchor = &examiner->finder.anchors.items[next];
        const uint32_t piece = wh_piece_at(segment, anchor->start - row->first_byte);
        const wh_piece_entry *const entry = &segment->directory.pieces.items[piece];
        const wh_piece_entry before =
            piece == 0 ? segment->directory.before : (wh_piece_entry){0, 0};
        const uint64_t piece_end = row->first_byte + entry[1].byte;
        if (!plan->wanted_pieces[piece]) {
            anchor->start = piece_end;
            next += anchor->end <= piece_end;
            continue;
        }
        if (before.byte > row->first_byte || before.line > row->first_line ||
            anchor->start >= piece_end)
            return wh_fail_damaged(segment->archive->db, "a segment's directory");
        window view = {.reader = examiner->reader,
                       .goal = goal,
                       .buffer = &findings->text,
                       .base = findings->text.len,
                       .document = {row->first_document + piece,
                                    row->first_byte + entry->byte - before.byte,
                                    row->first_line + entry->line - before.line},
                       .document_end = piece_end,
                       .last_segment = segment->index};
        WH_TRY(examine_group(examiner, &view, row, &next, findings));
    }
    examiner->finder.anchors.count = 0;
    return WH_OK;
}

/* The lines that hits touch, among their context. A hit's lines come from its excerpt; context, and
 * a line too long for an excerpt, are read here, so each is decoded once however hits are spaced.
 */
#include "search/results/search.h"

#include "base/lines.h"

enum {
    MAX_COPIED_LINE = 8 << 20
};

static wh_reader *reader_of(wh_search *search)
{
    return wh_engine_examiner(search->engine)->reader;
}

/* Reads the line at the cursor into `line_text`, with its LF. */
static wh_status read_line(wh_search *search, wh_text *line)
{
    const wh_line_cursor *const cursor = &search->cursor;
    uint64_t end = 0;
    WH_TRY(wh_reader_line_start(reader_of(search), cursor->next_line + 1, &end));
    if (end <= cursor->next_byte) return wh_fail_damaged(search->archive->db, "its line counts");
    WH_TRY(wh_check_line_bytes(search->archive, end - cursor->next_byte));
    search->line_text.len = 0;
    WH_TRY(wh_reader_read(reader_of(search), cursor->next_byte, end, &search->line_text));
    *line = (wh_text){(const char *)search->line_text.bytes, search->line_text.len - 1};
    return WH_OK;
}

static wh_status move_to_line(wh_search *search, uint64_t line)
{
    wh_line_cursor *const cursor = &search->cursor;
    if (line == cursor->next_line) return WH_OK;
    cursor->next_line = line;
    return wh_reader_line_start(reader_of(search), line, &cursor->next_byte);
}

static wh_status mark_grep_line(wh_search *search, wh_text line)
{
    search->grep_marks.count = 0;
    WH_TRY(search->query->methods->mark(wh_engine_examiner(search->engine)->matcher,
                                        (const uint8_t *)line.bytes, line.len + 1,
                                        &search->grep_marks));
    for (size_t i = 0; i < search->grep_marks.count; i++)
        WH_TRY(WH_PUSH(search->marks, (wh_mark){search->grep_marks.items[i].start,
                                                search->grep_marks.items[i].end}));
    return WH_OK;
}

/* Takes in every hit on the line at the cursor. One that goes on past it stays the next hit.
 * Looking ahead may replace the excerpt, so a line in it is copied. A long one is read again
 * afterwards instead, when the excerpt is most often gone. */
static wh_status mark_hits(wh_search *search, wh_text *line)
{
    const bool is_borrowed = line->bytes != (const char *)search->line_text.bytes,
               reads_again = is_borrowed && line->len > MAX_COPIED_LINE;
    if (is_borrowed && !reads_again) {
        search->line_text.len = 0;
        WH_TRY(wh_buffer_append(&search->line_text, line->bytes, line->len));
        line->bytes = (const char *)search->line_text.bytes;
    }
    const uint64_t start = search->cursor.next_byte, feed = start + line->len,
                   end = feed - wh_ends_in_cr(*line);
    wh_status status;
    while ((status = wh_search_peek(search)) == WH_OK && search->hit.found->start <= feed) {
        const uint64_t from = WH_MAX(search->hit.found->start, start),
                       to = WH_MIN(search->hit.found->end, end);
        if (from < to)
            WH_TRY(WH_PUSH(search->marks, (wh_mark){(size_t)(from - start), (size_t)(to - start)}));
        if (search->hit.found->end > feed + 1) break;
        search->has_hit = false;
    }
    if (status != WH_OK && status != WH_DONE) return status;
    return reads_again ? read_line(search, line) : WH_OK;
}

static wh_status give_line(wh_search *search, wh_text line, bool is_context)
{
    wh_line_cursor *const cursor = &search->cursor;
    search->marks.count = 0;
    search->latest.document = cursor->document.id;
    search->latest.byte = cursor->next_byte + (is_context ? strspn(line.bytes, " \t") : 0);
    if (!is_context) search->latest.byte = WH_MAX(search->latest.byte, search->hit.found->start);
    if (search->options.mark_hits && search->query->is_grep) WH_TRY(mark_grep_line(search, line));
    if (search->options.mark_hits && !search->query->is_grep && !is_context)
        WH_TRY(mark_hits(search, &line));
    const bool ends_crlf = wh_ends_in_cr(line);
    search->given_line =
        (wh_line){.document = &search->kept.row.about,
                  .number = cursor->next_line - cursor->document.line + 1,
                  .offset = wh_search_offset(search, cursor->document, cursor->next_byte),
                  .text = {line.bytes, line.len - ends_crlf},
                  .ends_crlf = ends_crlf,
                  .is_context = is_context,
                  .marks = search->marks.items,
                  .mark_count = search->marks.count};
    cursor->next_line++;
    cursor->next_byte += line.len + 1;
    return WH_OK;
}

/* Gives the first line of the next hit that has not been given. */
static wh_status give_hit_line(wh_search *search)
{
    const wh_found *const found = search->hit.found;
    const wh_excerpt *const excerpt = search->hit.excerpt;
    wh_line_cursor *const cursor = &search->cursor;
    if (found->line > cursor->next_line && excerpt->is_cut_left &&
        found->line_start == excerpt->start) {
        WH_TRY(move_to_line(search, found->line));
    } else if (found->line > cursor->next_line) {
        cursor->next_line = found->line;
        cursor->next_byte = found->line_start;
    }
    wh_text line = {NULL, 0};
    if (cursor->next_byte >= excerpt->start && cursor->next_byte < excerpt->end) {
        const size_t start = (size_t)(cursor->next_byte - excerpt->start),
                     len = (size_t)(excerpt->end - excerpt->start);
        const size_t end = wh_line_end(search->hit.text, len, start);
        if (end < len) line = (wh_text){(const char *)search->hit.text + start, end - start};
    }
    if (!line.bytes) WH_TRY(read_line(search, &line));
    cursor->context_owed = search->options.lines_after;
    return give_line(search, line, false);
}

/* Passes over hits whose lines have all been given. */
static wh_status peek_new_hit(wh_search *search)
{
    for (;; search->has_hit = false) {
        WH_TRY(wh_search_peek(search));
        const wh_found *const found = search->hit.found;
        if (found->start >= search->cursor.next_byte || found->end > search->cursor.next_byte)
            return WH_OK;
    }
}

/* Sets the context that is due before the next hit's line, if any. */
static wh_status schedule_context(wh_search *search)
{
    wh_line_cursor *const cursor = &search->cursor;
    const wh_status status = peek_new_hit(search);
    if (status != WH_OK && status != WH_DONE) return status;
    const bool stays = status == WH_OK && search->document == cursor->document.id;
    const uint64_t stop =
        stays ? search->hit.found->line : cursor->document.line + search->kept.row.about.lines;
    const uint64_t owed =
        stop > cursor->next_line ? WH_MIN(cursor->context_owed, stop - cursor->next_line) : 0;
    cursor->context_owed = 0;
    cursor->context_end = cursor->next_line + owed;
    if (owed > 0) return WH_OK;
    WH_TRY(status);

    if (!stays) {
        const wh_origin document = search->hit.excerpt->document;
        *cursor = (wh_line_cursor){document, document.line, document.byte, 0, 0};
        search->latest.syntax = search->hit.excerpt->syntax;
        WH_TRY(wh_search_load_document(search, document.id));
    }
    const uint64_t line = search->hit.found->line;
    if (line <= cursor->next_line || search->options.lines_before == 0) return WH_OK;
    cursor->context_end = line;
    return move_to_line(search,
                        line - WH_MIN(search->options.lines_before, line - cursor->next_line));
}

static wh_status next_line(wh_search *search)
{
    const wh_line_cursor *const cursor = &search->cursor;
    WH_TRY(wh_search_run(search, (wh_goal){.wants_text = true}));
    if (cursor->next_line >= cursor->context_end) WH_TRY(schedule_context(search));
    if (cursor->next_line >= cursor->context_end) return give_hit_line(search);
    wh_text line;
    WH_TRY(read_line(search, &line));
    return give_line(search, line, true);
}

wh_status wh_search_next_line(wh_search *search, const wh_line **out)
{
    WH_TRY(wh_search_outcome(search, next_line(search)));
    *out = &search->given_line;
    return WH_OK;
}

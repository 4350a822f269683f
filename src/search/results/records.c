#include "search/results/records.h"

#include "base/sort.h"
#include "text/reading/json.h"
#include "text/reading/json_check.h"
#include "text/reading/scan.h"

#include <stdlib.h>

enum {
    SCAN_BYTES = 64 << 10
};

void wh_record_finder_clear(wh_record_finder *finder)
{
    wh_buffer_free(&finder->text);
    free(finder->edges.items);
    wh_buffer_free(&finder->stored);
    wh_buffer_free(&finder->json);
    wh_buffer_free(&finder->values);
    free(finder->known.items);
    wh_view_clear(&finder->view);
    wh_tokenizer_free(finder->tokenizer);
}

/* ---- Finding ---- */

static wh_status find_line(wh_reader *reader, uint64_t byte, wh_stream_range *line)
{
    uint64_t number = 0;
    WH_TRY(wh_reader_line_at(reader, byte, &number));
    WH_TRY(wh_reader_line_start(reader, number, &line->start));
    WH_TRY(wh_reader_line_start(reader, number + 1, &line->end));
    return line->start <= byte && byte < line->end
               ? WH_OK
               : wh_fail_damaged(reader->access.archive->db, "its line counts");
}

static void note_edge(void *context, wh_json_event event, const wh_json_state *state, size_t at)
{
    (void)state;
    wh_record_finder *const finder = context;
    if (event != WH_RECORD_STARTS && event != WH_RECORD_ENDS) return;
    const bool is_open = finder->edges.count % 2;
    if (event == WH_RECORD_ENDS && finder->edges.count == 0)
        finder->failed |= WH_PUSH(finder->edges, 0) != WH_OK;
    else if (is_open == (event == WH_RECORD_STARTS))
        return;
    finder->failed |= WH_PUSH(finder->edges, finder->block.start + at) != WH_OK;
}

/* Lists the edges in the document's share of the block that holds `byte`. */
static wh_status scan_block(wh_record_finder *finder, wh_reader *reader, wh_stream_range document,
                            uint64_t byte)
{
    if (byte >= finder->block.start && byte < finder->block.end) return WH_OK;
    wh_stream_range block;
    WH_TRY(wh_viewable_range(reader, WH_SYNTAX_JSON, byte, &block));
    block = (wh_stream_range){WH_MAX(block.start, document.start), WH_MIN(block.end, document.end)};
    finder->block = (wh_stream_range){block.start, block.start};
    finder->edges.count = finder->stored.len = 0;
    finder->view.options =
        (wh_view_options){.hides_nothing = true, .listen = note_edge, .context = finder};
    wh_view_reset(&finder->view);
    WH_TRY(wh_extend_view(reader, WH_SYNTAX_JSON, block, &finder->stored, &finder->view));
    if (finder->edges.count % 2) WH_TRY(WH_PUSH(finder->edges, UINT64_MAX));
    finder->block = block;
    return finder->failed ? wh_fail_nomem() : WH_OK;
}

/* Leaves the record empty if the byte lies between two. */
static wh_status find_value(wh_record_finder *finder, wh_reader *reader, wh_stream_range document,
                            uint64_t byte)
{
    wh_stream_range found = {0, UINT64_MAX};
    WH_TRY(scan_block(finder, reader, document, byte));
    const wh_stream_range home = finder->block;
    if (finder->edges.count > 0) {
        size_t passed = 0;
        WH_PARTITION_POINT(passed, finder->edges.count, finder->edges.items[passed] <= byte);
        if (passed % 2 == 0) return WH_OK;
        found = (wh_stream_range){finder->edges.items[passed - 1], finder->edges.items[passed]};
    }
    for (uint64_t at = home.start; found.start == 0 && at > document.start;
         at = finder->block.start) {
        WH_TRY(scan_block(finder, reader, document, at - 1));
        if (finder->edges.count == 0) continue;
        if (finder->edges.items[finder->edges.count - 1] != UINT64_MAX) return WH_OK;
        found.start = finder->edges.items[finder->edges.count - 2];
    }
    for (uint64_t at = home.end; found.end == UINT64_MAX && at < document.end;
         at = finder->block.end) {
        WH_TRY(scan_block(finder, reader, document, at));
        if (finder->edges.count == 0) continue;
        if (finder->edges.items[0] != 0) return WH_OK;
        found.end = finder->edges.items[1];
    }
    finder->record =
        (wh_stream_range){WH_MAX(found.start, document.start), WH_MIN(found.end, document.end)};
    return WH_OK;
}

wh_status wh_find_record(wh_record_finder *finder, wh_reader *reader, wh_stream_range document,
                         wh_syntax syntax, uint64_t byte)
{
    if (finder->is_json && byte >= finder->record.start && byte < finder->record.end) return WH_OK;
    finder->record = (wh_stream_range){0, 0};
    finder->has_text = false;
    finder->known.count = finder->values.len = 0;
    finder->syntax = syntax;
    if (syntax == WH_SYNTAX_JSON) WH_TRY(find_value(finder, reader, document, byte));
    finder->is_json = syntax == WH_SYNTAX_JSON_LINES || finder->record.end > 0;
    return finder->record.end > 0 ? WH_OK : find_line(reader, byte, &finder->record);
}

wh_status wh_count_records(wh_record_finder *finder, wh_reader *reader, wh_stream_range document,
                           uint64_t *count)
{
    *count = 0;
    for (uint64_t at = document.start; at < document.end; at = finder->block.end) {
        WH_TRY(scan_block(finder, reader, document, at));
        if (finder->edges.count) *count += finder->edges.count / 2 - (finder->edges.items[0] == 0);
    }
    return WH_OK;
}

/* ---- Text ---- */

/* Without the end of its line. */
static wh_status record_text(wh_record_finder *finder, wh_reader *reader, wh_text *text)
{
    wh_buffer *const held = &finder->text;
    if (!finder->has_text) {
        WH_TRY(
            wh_check_line_bytes(reader->access.archive, finder->record.end - finder->record.start));
        held->len = 0;
        WH_TRY(wh_reader_read(reader, finder->record.start, finder->record.end, held));
        held->len -= held->bytes[held->len - 1] == '\n';
        finder->has_text = true;
    }
    *text = (wh_text){(const char *)held->bytes, held->len};
    return WH_OK;
}

/* Appends JSON without the white space between its tokens. */
static wh_status append_tightly(wh_buffer *out, const uint8_t *text, size_t len)
{
    WH_TRY(wh_buffer_reserve(out, len));
    bool is_in_string = false, is_escaped = false;
    for (size_t at = 0; at < len; at++) {
        if (text[at] != '\n' && (is_in_string || !wh_is_json_space(text[at])))
            out->bytes[out->len++] = text[at];
        is_in_string ^= text[at] == '"' && !is_escaped;
        is_escaped = text[at] == '\\' && !is_escaped;
    }
    return WH_OK;
}

wh_status wh_record_as_line(wh_record_finder *finder, wh_reader *reader, wh_text *text)
{
    WH_TRY(record_text(finder, reader, text));
    if (!memchr(text->bytes, '\n', text->len)) return WH_OK;
    finder->json.len = 0;
    WH_TRY(append_tightly(&finder->json, finder->text.bytes, finder->text.len));
    *text = (wh_text){(const char *)finder->json.bytes, finder->json.len};
    return WH_OK;
}

/* Scans the record in parts, and gives each part's view to `use`. */
static wh_status scan_record(wh_record_finder *finder, wh_syntax syntax,
                             wh_status (*use)(void *context, const wh_view *view), void *context)
{
    const uint8_t *const text = finder->text.bytes;
    wh_scan_state state = {0};
    for (size_t at = 0, len = finder->text.len; at < len;) {
        const size_t taken =
            len - at > SCAN_BYTES ? wh_scan_cut(syntax, text + at, len - at, SCAN_BYTES) : len - at;
        wh_view_reset(&finder->view);
        WH_TRY(wh_scan(&finder->view, syntax, &state, text + at, taken));
        WH_TRY(use(context, &finder->view));
        at += taken;
    }
    return WH_OK;
}

static bool is_valid(const wh_record_finder *finder)
{
    return finder->is_json &&
           (finder->syntax == WH_SYNTAX_JSON ||
            wh_check_json_line(finder->text.bytes, finder->text.len) == WH_JSON_WHOLE);
}

/* ---- Fields ---- */

typedef struct collector {
    wh_record_finder *finder;
    const char *path;
    size_t origin, start; /* of the part being scanned, and of the value in hand */
    size_t count;
    wh_status status;
} collector;

static wh_status pass_part(void *context, const wh_view *view)
{
    collector *const work = context;
    work->origin += view->stored_len;
    return work->status;
}

static void collect_value(void *context, wh_json_event event, const wh_json_state *state, size_t at)
{
    collector *const work = context;
    if (event > WH_MEMBER_ENDS || !wh_path_is(state, work->path, false)) return;
    if (event == WH_MEMBER_STARTS) work->start = work->origin + at;
    if (event == WH_MEMBER_STARTS || work->start == 0 || work->status != WH_OK) return;
    wh_buffer *const json = &work->finder->json;
    work->status = wh_buffer_append(json, work->count++ ? "," : "[", 1);
    if (work->status == WH_OK)
        work->status = append_tightly(json, work->finder->text.bytes + work->start,
                                      work->origin + at - work->start);
    work->start = 0;
}

static wh_status learn_field(wh_record_finder *finder, wh_reader *reader, const char *path)
{
    wh_text text;
    collector work = {.finder = finder, .path = path};
    finder->json.len = 0;
    finder->view.options =
        (wh_view_options){.hides_nothing = true, .listen = collect_value, .context = &work};
    if (finder->is_json) WH_TRY(record_text(finder, reader, &text));
    if (is_valid(finder)) WH_TRY(scan_record(finder, WH_SYNTAX_JSON, pass_part, &work));
    WH_TRY(wh_buffer_append(&finder->json, "]", work.count > 1));
    const uint8_t *const json = finder->json.bytes + (work.count == 1);
    const size_t len = finder->json.len - (work.count == 1);
    const bool is_whole = len > 0 && wh_check_json_line(json, len) == WH_JSON_WHOLE;

    wh_buffer *const values = &finder->values;
    wh_known_field known = {.path = values->len};
    WH_TRY(wh_buffer_append(values, path, strlen(path) + 1));
    known.text = (wh_range){values->len, values->len + len};
    if (is_whole) known.json = known.text;
    WH_TRY(wh_buffer_append(values, json, len));
    if (is_whole && json[0] == '"') {
        WH_TRY(wh_buffer_reserve(values, len));
        known.text.start = values->len;
        known.text.end = values->len +=
            wh_unescape(WH_SYNTAX_JSON, json + 1, len - 2, values->bytes + values->len);
    }
    return WH_PUSH(finder->known, known);
}

static wh_text value_in(const wh_record_finder *finder, wh_range part)
{
    return (wh_text){(const char *)finder->values.bytes + part.start, part.end - part.start};
}

wh_status wh_record_field(wh_record_finder *finder, wh_reader *reader, const char *path,
                          wh_field_value *value)
{
    size_t at = 0;
    while (at < finder->known.count &&
           strcmp((const char *)finder->values.bytes + finder->known.items[at].path, path) != 0)
        at++;
    if (at == finder->known.count) WH_TRY(learn_field(finder, reader, path));
    const wh_known_field known = finder->known.items[at];
    *value = (wh_field_value){value_in(finder, known.json), value_in(finder, known.text)};
    return WH_OK;
}

/* ---- Words ---- */

typedef struct word_counter {
    wh_tokenizer *tokenizer;
    uint64_t words;
} word_counter;

static wh_status count_words(void *context, const wh_view *view)
{
    word_counter *const counter = context;
    const wh_token *tokens = NULL;
    size_t count = 0;
    WH_TRY(wh_tokenize(counter->tokenizer, view->text.bytes, view->text.len, &tokens, &count));
    for (size_t i = 0; i < count; i++)
        counter->words += wh_token_flags(view->text.bytes + tokens[i].start, tokens[i].len) != 0;
    return WH_OK;
}

wh_status wh_record_words(wh_record_finder *finder, wh_reader *reader, uint64_t *words)
{
    wh_text text;
    WH_TRY(record_text(finder, reader, &text));
    if (!finder->tokenizer)
        WH_TRY(wh_tokenizer_new(reader->segment->row->locale, wh_cpu_level(), false,
                                &finder->tokenizer));
    word_counter counter = {finder->tokenizer, 0};
    finder->view.options = (wh_view_options){0};
    const wh_syntax other = finder->syntax == WH_SYNTAX_MARKUP ? WH_SYNTAX_MARKUP : WH_SYNTAX_PLAIN;
    WH_TRY(scan_record(finder, is_valid(finder) ? WH_SYNTAX_JSON : other, count_words, &counter));
    *words = counter.words;
    return WH_OK;
}

#include "study/corpus/probe.h"

#include "base/lines.h"
#include "base/spill.h"
#include "input/input.h"
#include "text/reading/json.h"
#include "text/reading/scan.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    HELD_BYTES = 1 << 20, /* the text of a longer file waits on disk */
    MAX_LINE_BYTES = 256 << 20
};

struct wh_probe {
    wh_study *study;
    const char *path;
    size_t documents;
    wh_spill file; /* all of the text, unless `text` has it all */
    uint64_t read; /* of that file */
    wh_buffer text;
    size_t at; /* of the next line in `text` */

    wh_syntax syntax;
    wh_scan_state state;
    wh_view view;
    wh_tokenizer *tokenizer;
};

/* ---- Taking the file in ---- */

static wh_status begin_document(void *context, const wh_source *source, const wh_text_form *form)
{
    (void)source;
    wh_probe *const probe = context;
    if (probe->documents++ > 0)
        return wh_fail(WH_ERR_ARGUMENT, "%s: holds several files; give one at a time", probe->path);
    if (strcmp(form->encoding, WH_ENCODING_RAW) != 0) return WH_OK;
    return wh_fail(WH_ERR_ARGUMENT,
                   "%s: is not text; give the lines to look for first, and then "
                   "the archives",
                   probe->path);
}

static wh_status spill_text(wh_probe *probe)
{
    const size_t len = probe->text.len;
    probe->text.len = 0;
    return wh_spill_append(&probe->file, probe->text.bytes, len, NULL);
}

static wh_status take_text(void *context, const uint8_t *text, size_t len)
{
    wh_probe *const probe = context;
    if (probe->text.len >= HELD_BYTES) WH_TRY(spill_text(probe));
    return wh_buffer_append(&probe->text, text, len);
}

static wh_status end_document(void *context, uint64_t size, uint64_t digest)
{
    (void)size, (void)digest;
    wh_probe *const probe = context;
    return probe->file.bytes > 0 ? spill_text(probe) : WH_OK;
}

static wh_status take_file(wh_probe *probe)
{
    const wh_study_options *const given = &probe->study->options;
    const wh_pack_options options = {.memory =
                                         given->memory ? WH_MAX(given->memory, WH_MIN_MEMORY) : 0,
                                     .expand = true,
                                     .observer = given->observer};
    const wh_document_sink sink = {
        .begin = begin_document, .text = take_text, .end = end_document, .context = probe};
    const bool is_piped = strcmp(probe->path, "-") == 0;
    struct stat about;
    if (!is_piped && stat(probe->path, &about) == 0 && S_ISDIR(about.st_mode))
        return wh_fail(WH_ERR_ARGUMENT, "%s: is a folder; give one file", probe->path);
    wh_input *input = NULL;
    WH_TRY(wh_input_new(&options, wh_scratch_directory(), &sink, &input));
    const wh_status status = is_piped ? wh_input_add_fd(input, "standard input", STDIN_FILENO)
                                      : wh_input_add_path(input, probe->path);
    wh_input_free(input);
    return status;
}

/* ---- Lines ---- */

static wh_status read_more(wh_probe *probe)
{
    const size_t len = (size_t)WH_MIN(probe->file.bytes - probe->read, HELD_BYTES);
    wh_buffer_drop_front(&probe->text, probe->at);
    probe->at = 0;
    WH_TRY(wh_buffer_reserve(&probe->text, len));
    WH_TRY(wh_spill_read(&probe->file, probe->read, probe->text.bytes + probe->text.len, len));
    probe->text.len += len;
    probe->read += len;
    return WH_OK;
}

static wh_status rewind_text(wh_probe *probe)
{
    if (probe->file.bytes > 0) probe->text.len = 0;
    probe->read = probe->at = 0;
    probe->state = (wh_scan_state){0};
    return read_more(probe);
}

static wh_status view_next_line(wh_probe *probe)
{
    wh_buffer *const text = &probe->text;
    size_t len = 0;
    while ((len = wh_line_end(text->bytes + probe->at, text->len - probe->at, len)) ==
               text->len - probe->at &&
           probe->read < probe->file.bytes) {
        if (len > MAX_LINE_BYTES)
            return wh_fail(WH_ERR_LIMIT, "%s: has a line of more than 256 MiB; split it",
                           probe->path);
        WH_TRY(read_more(probe));
    }
    if (probe->at == text->len) return WH_DONE;
    if (probe->at + len == text->len) WH_TRY(wh_buffer_append(text, "\n", 1));
    wh_view_reset(&probe->view);
    probe->at += len + 1;
    return wh_scan(&probe->view, probe->syntax, &probe->state, text->bytes + probe->at - len - 1,
                   len + 1);
}

static wh_status prepare(wh_probe *probe)
{
    WH_TRY(take_file(probe));
    WH_TRY(rewind_text(probe));
    probe->syntax =
        wh_detect_json(probe->text.bytes, WH_MIN(probe->text.len, WH_HEAD_BYTES), false);
    probe->view.options.walls_values = true;
    const wh_archive *const first = probe->study->sources.items[0].archive;
    const char *const locale = wh_segment_count(first) ? wh_row_of(first, 0)->locale : "";
    return wh_tokenizer_new(locale, first->cpu, false, &probe->tokenizer);
}

wh_status wh_probe_open(wh_study *study, const char *path, wh_probe **out)
{
    wh_probe *const probe = calloc(1, sizeof *probe);
    if (!probe) return wh_fail_nomem();
    probe->study = study;
    probe->path = path;
    wh_spill_init(&probe->file);
    const wh_status status = prepare(probe);
    if (status == WH_OK)
        *out = probe;
    else
        wh_probe_free(probe);
    return status;
}

void wh_probe_free(wh_probe *probe)
{
    if (!probe) return;
    wh_spill_clear(&probe->file);
    wh_buffer_free(&probe->text);
    wh_view_clear(&probe->view);
    wh_tokenizer_free(probe->tokenizer);
    free(probe);
}

/* ---- Fields ---- */

typedef struct field_search {
    const char *field;
    bool is_found;
} field_search;

static void note_member(void *context, wh_json_event event, const wh_json_state *state, size_t at)
{
    (void)at;
    field_search *const search = context;
    search->is_found |= event == WH_MEMBER_STARTS && wh_path_is(state, search->field, true);
}

wh_status wh_probe_has_field(wh_probe *probe, const char *field, bool *answer)
{
    field_search search = {field, false};
    const wh_view_options usual = probe->view.options;
    probe->view.options = (wh_view_options){.listen = note_member, .context = &search};
    wh_status status = wh_is_json(probe->syntax) ? WH_OK : WH_DONE;
    while (status == WH_OK && !search.is_found) status = view_next_line(probe);
    probe->view.options = usual;
    *answer = search.is_found;
    return status == WH_OK || status == WH_DONE ? rewind_text(probe) : status;
}

void wh_probe_choose_fields(wh_probe *probe, wh_fields fields)
{
    probe->view.options.fields = fields;
}

/* ---- Words ---- */

static wh_status add_words(wh_probe *probe, const uint8_t *text, size_t len, wh_numbers *ids)
{
    for (size_t part = 0; len > 0; text += part, len -= part) {
        part = wh_tokenizable_length(text, len, WH_MAX_TOKENIZED_BYTES);
        const wh_token *tokens = NULL;
        size_t count = 0;
        WH_TRY(wh_tokenize(probe->tokenizer, text, part, &tokens, &count));
        for (const wh_token *token = tokens; token < tokens + count; token++) {
            const wh_text word = {(const char *)text + token->start, token->len};
            uint32_t id = 0;
            if (!(wh_token_flags(text + token->start, token->len) & WH_TOKEN_WORD)) continue;
            WH_TRY(wh_study_identify(&probe->study->students[0], word, &id));
            WH_TRY(WH_PUSH(*ids, id));
        }
    }
    return WH_OK;
}

wh_status wh_probe_read_line(wh_probe *probe, wh_word_list *list)
{
    const wh_view *const view = &probe->view;
    WH_TRY(view_next_line(probe));
    for (size_t i = 0, start = 0; i <= view->walls.count; i++) {
        const size_t end = i < view->walls.count ? view->walls.items[i] : view->text.len;
        WH_TRY(add_words(probe, view->text.bytes + start, end - start, &list->ids));
        WH_TRY(wh_add_break(list, 0));
        start = end;
    }
    return WH_OK;
}

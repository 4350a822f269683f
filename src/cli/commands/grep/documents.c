#include "cli/commands/grep/documents.h"

#include <stdlib.h>

#include "cli/commands/grep/names.h"

typedef struct binary_document {
    uint64_t id, text_end;
} binary_document;

typedef struct archive_search {
    search_run run; /* first, so that its callbacks can find the rest */
    grep_stream *stream;
    wh_archive *archive;
    document_naming naming;
    byte_buffer name;
    binary_document *binaries; /* in archive order */
    size_t binary_count, binary_capacity, next_binary;
} archive_search;

/* A search for NUL itself, so that the index rules most text out. */
static wh_status find_binaries(archive_search *in)
{
    const wh_search_options options = {.filter = in->run.options.filter, .max_lines = 1};
    wh_query *query = NULL;
    wh_search *search = NULL;
    wh_status status = wh_query_grep("\0\n", 2, WH_GREP_FIXED, &query);
    if (status == WH_OK) status = wh_search_start(in->archive, query, &options, &search);
    for (const wh_line *line;
         status == WH_OK && (status = wh_search_next_line(search, &line)) == WH_OK;) {
        const uint64_t offset = line->offset + strnlen(line->text.bytes, line->text.len);
        in->binaries = make_room(in->binaries, &in->binary_capacity, in->binary_count + 1,
                                 sizeof *in->binaries);
        in->binaries[in->binary_count++] =
            (binary_document){line->document->id, offset - offset % GREP_READ_BYTES};
    }
    wh_search_free(search);
    wh_query_free(query);
    return status == WH_DONE ? WH_OK : status;
}

/* Documents must come in archive order. */
static uint64_t text_end_of(archive_search *in, uint64_t id)
{
    for (; in->next_binary < in->binary_count; in->next_binary++) {
        const binary_document next = in->binaries[in->next_binary];
        if (next.id >= id) return next.id == id ? next.text_end : ALL_TEXT;
    }
    return ALL_TEXT;
}

/* False if the document is not wanted. Its name lasts until the next call. */
static bool describe(archive_search *in, const wh_document *stored, grep_document *out)
{
    const document_naming *naming = &in->naming;
    if (!naming->is_chosen && !grep_wants_document(stored->name)) return false;
    in->name.len = 0;
    if (naming->file) buffer_append(&in->name, naming->file, strlen(naming->file));
    if (naming->file && !naming->is_the_file) buffer_append(&in->name, "/", 1);
    if (!naming->is_the_file) buffer_append(&in->name, stored->name, strlen(stored->name));
    buffer_append(&in->name, "", 1);
    *out = (grep_document){.name = in->name.bytes,
                           .is_alone = naming->is_alone,
                           .size = stored->size,
                           .text_end = text_end_of(in, stored->id)};
    return true;
}

static wh_status take_lines(search_run *run, wh_search *search)
{
    const wh_line *line;
    wh_status status = wh_search_next_line(search, &line);
    while (status == WH_OK) {
        const uint64_t id = line->document->id;
        grep_document document;
        const bool is_wanted = describe((archive_search *)run, line->document, &document);
        if (is_wanted) report_start(&document);
        for (; status == WH_OK && line->document->id == id;
             status = wh_search_next_line(search, &line))
            if (is_wanted) report_line(run, &document, line);
        if (is_wanted) report_end(run, &document, 0);
    }
    return status;
}

static wh_status take_counts(search_run *run, wh_search *search)
{
    const wh_document *stored;
    uint64_t count;
    wh_status status = WH_OK;
    while (!is_finished(run) && (status = wh_search_next_count(search, &stored, &count)) == WH_OK) {
        grep_document document;
        if (!describe((archive_search *)run, stored, &document)) continue;
        report_start(&document);
        report_end(run, &document, count);
    }
    return status;
}

/* The library's search knows only lines that end with LF, so under -z all text is read. */
static wh_status stream_document(void *context, const wh_document *stored)
{
    archive_search *in = context;
    grep_document document;
    if (!describe(in, stored, &document)) return WH_OK;
    wh_status status = grep_stream_start(in->stream, document);
    if (status == WH_OK)
        status = wh_archive_read(in->archive, &stored->name, 1, &(wh_read_options){.utf8 = true},
                                 grep_stream_write, in->stream);
    if (status == WH_OK || status == WH_DONE) status = grep_stream_end(in->stream);
    return status == WH_OK && is_finished(in->stream->run) ? WH_DONE : status;
}

static wh_status search_by_index(archive_search *in)
{
    in->run = *in->stream->run;
    in->run.take_results = grep_shows_lines() ? take_lines : take_counts;
    if (in->naming.is_chosen) in->run.options.filter = (wh_name_filter){0};
    wh_status status = grep_minds_nuls() ? find_binaries(in) : WH_OK;
    if (status == WH_OK) status = search_open_archive(&in->run, in->archive);
    in->stream->run->found = in->run.found;
    in->stream->run->stats = in->run.stats;
    return status;
}

wh_status grep_documents(grep_stream *stream, wh_archive *archive, document_naming naming)
{
    archive_search in = {.stream = stream, .archive = archive, .naming = naming};
    const wh_status status = grep.null_data
                                 ? wh_archive_list(archive, NULL, 0, stream_document, &in)
                                 : search_by_index(&in);
    free(in.name.bytes);
    free(in.binaries);
    return status;
}

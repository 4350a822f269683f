/* Searches a document as its bytes come, for text that is in no archive or whose lines end with
 * NUL. */
#ifndef WH_CLI_COMMANDS_GREP_STREAM_H
#define WH_CLI_COMMANDS_GREP_STREAM_H

#include "cli/commands/grep/report.h"

/* Set the first fields and leave the rest zero. One serves any number of documents in turn. */
typedef struct grep_stream {
    search_run *run;

    wh_line_matcher *matcher;
    byte_buffer held;
    struct stream_place {
        grep_document document;
        /* In `held`: the lines that may yet be context, the unfinished line, and how far that is
         * known to have no end. */
        size_t context_start, line_start, looked_to;
        uint64_t context_lines, lines_after;
        uint64_t dropped; /* the bytes before `held` */
        uint64_t lines, selected;
    } at;
} grep_stream;

wh_status grep_stream_start(grep_stream *stream, grep_document document);

/* A wh_write_fn. WH_DONE once the rest of the document can change nothing. */
wh_status grep_stream_write(void *context, const void *bytes, size_t len);

wh_status grep_stream_end(grep_stream *stream);
void grep_stream_free(grep_stream *stream);

#endif

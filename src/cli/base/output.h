/* Buffered writing to a file descriptor. A write that fails ends the process: quietly when the
 * reader has gone, else with a message and EXIT_ERROR. So nothing here returns a status. */
#ifndef WH_CLI_BASE_OUTPUT_H
#define WH_CLI_BASE_OUTPUT_H

#include <string.h>

#include "cli/base/common.h"
#include "wordhuff.h"

#define CLI_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

typedef struct output {
    char *buffer;
    size_t used, capacity;
    size_t flush_at; /* out_end_line() flushes from here on */
    uint64_t written;
    const char *name;
    int fd;
    bool is_terminal, colored;
    bool is_styled; /* a style waits to be ended */
} output;

extern output standard_output, standard_error;

/* For a failure that no caller could mend. Leaves no temporary file. */
_Noreturn void end_process(int exit_status);

/* Finds out which of the standard streams are terminals. */
void out_start(void);

/* Creates or replaces a file, which `path` must outlive. Shows the error and returns NULL if it
 * cannot. out_close() flushes and frees it. */
output *out_open(const char *path);
void out_close(output *out);

/* The same for a temporary file, which has no name and can be read back through its `fd`. */
output *out_open_scratch(void);

/* The width of a terminal; 0 if that is unknown, or this is none. */
size_t out_columns(const output *out);

void out_flush(output *out);

/* For bytes that may not fit the buffer. Large runs go to the descriptor without a copy. */
void out_large(output *out, const void *bytes, size_t len);

/* These write bytes as they are. A user's text goes through escape.h instead. */
static inline void out_bytes(output *out, const void *bytes, size_t len)
{
    if (len > out->capacity - out->used) {
        out_large(out, bytes, len);
    } else if (len > 0) {
        memcpy(out->buffer + out->used, bytes, len);
        out->used += len;
    }
}

static inline void out_char(output *out, char c)
{
    if (out->used == out->capacity) out_flush(out);
    out->buffer[out->used++] = c;
}

static inline void out_string(output *out, const char *string)
{
    out_bytes(out, string, strlen(string));
}

/* Ends a line of results. A terminal gets each at once, and any other reader the first. */
static inline void out_end_line(output *out)
{
    out_char(out, '\n');
    if (out->used >= out->flush_at) out_flush(out);
}

void out_number(output *out, uint64_t number);
void out_spaces(output *out, size_t count);

/* For up to 4 KiB at a time. */
void out_format(output *out, const char *format, ...) CLI_PRINTF(2);

typedef enum out_style {
    STYLE_PLAIN,
    STYLE_MATCH,
    STYLE_CONTEXT_MATCH,
    STYLE_LINE,
    STYLE_CONTEXT_LINE,
    STYLE_NAME,
    STYLE_NUMBER,
    STYLE_OFFSET,
    STYLE_SEPARATOR,
    STYLE_HEADING,
    STYLE_DIM,
    STYLE_COUNT
} out_style;

typedef struct style_palette {
    const char *codes[STYLE_COUNT]; /* such as "01;31"; an empty one writes nothing */
    bool erases;                    /* each sequence also erases to the end of the line */
} style_palette;

/* Starts as GNU grep's. */
extern style_palette palette;

void out_style_sequence(output *out, out_style style);

/* Starts a style, or ends it with STYLE_PLAIN. Does nothing when colour is off. */
static inline void out_set_style(output *out, out_style style)
{
    if (out->colored) out_style_sequence(out, style);
}

#endif

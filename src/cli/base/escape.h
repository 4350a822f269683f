/* Writing a user's text so that a terminal shows all of it, and obeys none. */
#ifndef WH_CLI_BASE_ESCAPE_H
#define WH_CLI_BASE_ESCAPE_H

#include "cli/base/output.h"

static inline wh_text text_of(const char *string)
{
    return (wh_text){string, strlen(string)};
}

/* The length of the well-formed UTF-8 character at `bytes`, or 0. `len` is at least 1. */
size_t utf8_length(const char *bytes, size_t len);

bool is_utf8(wh_text text);

/* How many bytes at the end depend on what follows: a CR, or the start of a character. */
size_t undecided_length(const char *bytes, size_t len);

/* Whether the well-formed character at `bytes` is a C0 or C1 control, or DEL. */
bool is_control(const char *bytes);

/* Of a well-formed character of `length` bytes. */
uint32_t code_point_of(const char *bytes, size_t length);

/* Whether a character leaves no mark, or turns the direction of those around it. */
bool is_invisible(uint32_t code_point);

/* What may go to a terminal as it is, though a name would have it escaped. */
enum {
    KEEP_NOTHING = 0,
    KEEP_LAYOUT = 1,     /* tab, LF and CRLF */
    KEEP_BREAK_HINTS = 2 /* the invisible characters that only say where a line may break */
};

/* Shows control characters and bytes that are not UTF-8 as \xHH, and invisible characters as
 * \u{202e} and the like. */
void out_escaped(output *out, wh_text text, unsigned kept);

/* Escaped on a terminal, and anywhere else the exact bytes. */
static inline void out_safely(output *out, wh_text text, unsigned kept)
{
    if (out->is_terminal)
        out_escaped(out, text, kept);
    else
        out_bytes(out, text.bytes, text.len);
}

/* Text from a document. */
static inline void out_text(output *out, wh_text text)
{
    out_safely(out, text, KEEP_LAYOUT | KEEP_BREAK_HINTS);
}

/* A name or a cell, which on a terminal must also stay on its line and hide nothing. */
static inline void out_name(output *out, wh_text name)
{
    out_safely(out, name, KEEP_NOTHING);
}

/* The columns that out_safely() fills. */
size_t out_width(const output *out, wh_text text, unsigned kept);

/* As much of the start or the end of a text as fills at most `columns` once it is escaped. */
wh_text first_columns(wh_text text, size_t columns, unsigned kept);
wh_text last_columns(wh_text text, size_t columns, unsigned kept);

/* out_text() for text that comes a little at a time, and may be cut inside a character. */
typedef struct text_stream {
    output *out;
    char held[4];
    size_t held_len;
} text_stream;

/* A wh_write_fn whose context is a text_stream. */
wh_status text_stream_write(void *context, const void *bytes, size_t len);
void text_stream_end(text_stream *stream);

#endif

/* Writing a user's text so that it stays text: on a terminal, in JSON and in CSV. */
#ifndef WH_CLI_BASE_ESCAPE_H
#define WH_CLI_BASE_ESCAPE_H

#include "cli/base/output.h"

static inline wh_text text_of(const char *string)
{
    return (wh_text){string, strlen(string)};
}

/* The length of the well-formed UTF-8 character at `bytes`, or 0. `len` is at least 1. */
size_t utf8_length(const char *bytes, size_t len);

/* Whether the well-formed character at `bytes` is a C0 or C1 control, or DEL. */
bool is_control(const char *bytes);

/* Shows control characters and bytes that are not UTF-8 as \xHH. With `keep_layout`, tab, LF and
 * CRLF pass. */
void out_escaped(output *out, wh_text text, bool keep_layout);

/* Text from a document: escaped on a terminal, and anywhere else the exact bytes. */
static inline void out_text(output *out, wh_text text)
{
    if (out->is_terminal)
        out_escaped(out, text, true);
    else
        out_bytes(out, text.bytes, text.len);
}

/* The same for a name or a cell, which on a terminal must also stay on its line. */
static inline void out_name(output *out, wh_text name)
{
    if (out->is_terminal)
        out_escaped(out, name, false);
    else
        out_bytes(out, name.bytes, name.len);
}

/* The columns that out_name() fills. */
size_t out_name_width(const output *out, wh_text name);

/* out_text() for text that comes in pieces, which may part inside a character. */
typedef struct text_stream {
    output *out;
    char held[4];
    size_t held_len;
} text_stream;

/* A wh_write_fn whose context is a text_stream. */
wh_status text_stream_write(void *context, const void *bytes, size_t len);
void text_stream_end(text_stream *stream);

/* A JSON string, with its quotes. Each byte that is not UTF-8 becomes U+FFFD; then this returns
 * false. */
bool out_json_string(output *out, wh_text text);

/* "KEY":"TEXT", followed by ,"KEY_base64":"..." with the exact bytes if TEXT is not UTF-8. */
void out_json_text(output *out, const char *key, wh_text text);

/* ,"KEY":NUMBER */
void out_json_number(output *out, const char *key, uint64_t number);
void out_json_bool(output *out, const char *key, bool value);

/* An array that is the whole output, one item a line. Call json_array_next() before each item. */
typedef struct json_array {
    output *out;
    bool is_open;
} json_array;

void json_array_next(json_array *array);
void json_array_end(const json_array *array);

/* One field, quoted if need be. An apostrophe goes before what a spreadsheet would run. */
void out_csv_field(output *out, wh_text text);

#endif

#include "cli/print/json.h"

#include <assert.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "cli/base/escape.h"

#define LONGEST_NUMERAL 512 /* a double has up to 309 digits before its point */

static const char brackets[][2] = {[JSON_OBJECT] = {'{', '}'},
                                   [JSON_ARRAY] = {'[', ']'},
                                   [JSON_ROWS] = {'[', ']'},
                                   [JSON_STRING] = {'"', '"'}};

static void out_escape(output *out, uint32_t code)
{
    switch (code) {
    case '"': out_string(out, "\\\""); return;
    case '\\': out_string(out, "\\\\"); return;
    case '\n': out_string(out, "\\n"); return;
    case '\r': out_string(out, "\\r"); return;
    case '\t': out_string(out, "\\t"); return;
    default: break;
    }
    if (code > 0xFFFF) {
        out_escape(out, 0xD800 + ((code - 0x10000) >> 10));
        code = 0xDC00 + (code & 0x3FF);
    }
    out_format(out, "\\u%04" PRIx32, code);
}

/* Returns whether the text is all UTF-8. One that `is_json` keeps its quotes and backslashes. */
static bool out_contents(output *out, wh_text text, bool is_json)
{
    bool is_exact = true;
    for (size_t at = 0; at < text.len;) {
        const char *next = text.bytes + at;
        const size_t length = utf8_length(next, text.len - at);
        if (length == 0) {
            out_escape(out, 0xFFFD);
            is_exact = false;
        } else if (is_control(next) || (!is_json && (*next == '"' || *next == '\\')) ||
                   (out->is_terminal && is_invisible(code_point_of(next, length)))) {
            out_escape(out, code_point_of(next, length));
        } else {
            for (size_t i = 0; i < length; i++) out_char(out, next[i]);
        }
        at += length ? length : 1;
    }
    return is_exact;
}

/* Writes what comes before a value. */
static void start_value(json_writer *json, const char *key)
{
    output *out = json->out;
    if (json->depth == 0) return;
    const size_t top = json->depth - 1;
    assert((json->open[top].kind == JSON_OBJECT) == (key != NULL));
    if (json->open[top].has_items)
        out_char(out, ',');
    else if (json->open[top].kind == JSON_ROWS)
        out_char(out, '[');
    json->open[top].has_items = true;
    if (json->open[top].kind == JSON_ROWS) out_end_line(out);
    if (!key) return;
    out_char(out, '"');
    if (json->has_any_keys)
        out_contents(out, text_of(key), false);
    else
        out_string(out, key);
    out_string(out, "\":");
}

void json_open(json_writer *json, const char *key, json_kind kind)
{
    assert(json->depth < JSON_MAX_DEPTH);
    start_value(json, key);
    json->open[json->depth].kind = kind;
    json->open[json->depth++].has_items = false;
    /* Rows wait for their first, so that work which fails at once prints nothing. */
    if (kind != JSON_ROWS) out_char(json->out, brackets[kind][0]);
}

void json_close(json_writer *json)
{
    const json_kind kind = json->open[--json->depth].kind;
    if (kind == JSON_ROWS) out_char(json->out, json->open[json->depth].has_items ? '\n' : '[');
    out_char(json->out, brackets[kind][1]);
    if (kind == JSON_ROWS || json->depth == 0) out_end_line(json->out);
}

static void out_base64(output *out, wh_text text)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < text.len; at += 3) {
        const size_t count = text.len - at < 3 ? text.len - at : 3;
        uint32_t group = 0;
        for (size_t i = 0; i < count; i++)
            group |= (uint32_t)(uint8_t)text.bytes[at + i] << (16 - 8 * i);
        for (size_t i = 0; i < 4; i++)
            out_char(out, (char)(i <= count ? digits[(group >> (18 - 6 * i)) & 63] : '='));
    }
}

void json_text(json_writer *json, const char *key, wh_text text)
{
    output *out = json->out;
    start_value(json, key);
    out_char(out, '"');
    if (!out_contents(out, text, false) && key) {
        out_format(out, "\",\"%s_base64\":\"", key);
        out_base64(out, text);
    }
    out_char(out, '"');
}

void json_string(json_writer *json, const char *key, const char *string)
{
    json_text(json, key, text_of(string));
}

void json_number(json_writer *json, const char *key, uint64_t number)
{
    start_value(json, key);
    out_number(json->out, number);
}

void json_bool(json_writer *json, const char *key, bool value)
{
    start_value(json, key);
    out_string(json->out, value ? "true" : "false");
}

void json_null(json_writer *json, const char *key)
{
    start_value(json, key);
    out_string(json->out, "null");
}

void json_copy(json_writer *json, const char *key, wh_text value)
{
    json->has_any_keys = true;
    start_value(json, key);
    out_contents(json->out, value, true);
}

void json_numeral(json_writer *json, const char *key, const char *format, ...)
{
    char numeral[LONGEST_NUMERAL];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(numeral, sizeof numeral, format, arguments);
    va_end(arguments);
    start_value(json, key);
    out_string(json->out, numeral);
}

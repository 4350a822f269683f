#include "cli/base/escape.h"

#define ESCAPE_WIDTH 4 /* of \xHH */

static const char hex_digits[] = "0123456789abcdef";

static size_t length_by_lead(uint8_t lead)
{
    if (lead < 0x80) return 1;
    if (lead < 0xC2 || lead > 0xF4) return 0;
    if (lead < 0xE0) return 2;
    return lead < 0xF0 ? 3 : 4;
}

static bool is_continuation(char c)
{
    return ((uint8_t)c & 0xC0) == 0x80;
}

size_t utf8_length(const char *bytes, size_t len)
{
    const uint8_t lead = (uint8_t)bytes[0];
    const size_t length = length_by_lead(lead);
    if (length == 1) return 1;
    if (length == 0 || length > len) return 0;
    for (size_t i = 1; i < length; i++)
        if (!is_continuation(bytes[i])) return 0;
    const uint8_t second = (uint8_t)bytes[1];
    const bool is_overlong = (lead == 0xE0 && second < 0xA0) || (lead == 0xF0 && second < 0x90);
    const bool is_unassignable = (lead == 0xED && second > 0x9F) || (lead == 0xF4 && second > 0x8F);
    return is_overlong || is_unassignable ? 0 : length;
}

bool is_control(const char *bytes)
{
    const uint8_t lead = (uint8_t)bytes[0];
    return lead < 0x20 || lead == 0x7F || (lead == 0xC2 && (uint8_t)bytes[1] < 0xA0);
}

static void out_hex(output *out, char byte)
{
    out_char(out, hex_digits[(uint8_t)byte >> 4]);
    out_char(out, hex_digits[(uint8_t)byte & 15]);
}

/* ---- Terminals ------------------------------------------------------------------------------- */

static bool is_layout(const char *bytes, size_t len)
{
    return bytes[0] == '\t' || bytes[0] == '\n' || (len > 1 && memcmp(bytes, "\r\n", 2) == 0);
}

/* How many bytes from `start` on can go to a terminal as they are. */
static size_t harmless_length(wh_text text, size_t start, bool keep_layout)
{
    size_t at = start;
    while (at < text.len) {
        const char *next = text.bytes + at;
        const size_t length = utf8_length(next, text.len - at);
        if (length == 0) break;
        if (is_control(next) && !(keep_layout && is_layout(next, text.len - at))) break;
        at += length;
    }
    return at - start;
}

void out_escaped(output *out, wh_text text, bool keep_layout)
{
    for (size_t at = 0; at < text.len; at++) {
        const size_t run = harmless_length(text, at, keep_layout);
        out_bytes(out, text.bytes + at, run);
        at += run;
        if (at == text.len) break;
        out_string(out, "\\x");
        out_hex(out, text.bytes[at]);
    }
}

size_t out_name_width(const output *out, wh_text name)
{
    if (!out->is_terminal) return wh_display_width(name.bytes, name.len);
    size_t width = 0;
    for (size_t at = 0; at < name.len; at++) {
        const size_t run = harmless_length(name, at, false);
        width += wh_display_width(name.bytes + at, run);
        at += run;
        if (at < name.len) width += ESCAPE_WIDTH;
    }
    return width;
}

/* How many bytes at the end depend on what follows: a CR, or the start of a character. */
static size_t undecided_length(const char *bytes, size_t len)
{
    if (len > 0 && bytes[len - 1] == '\r') return 1;
    for (size_t tail = 1; tail <= 3 && tail <= len; tail++) {
        const char lead = bytes[len - tail];
        if (!is_continuation(lead)) return length_by_lead((uint8_t)lead) > tail ? tail : 0;
    }
    return 0;
}

static void write_decided(text_stream *stream, const char *bytes, size_t len)
{
    const size_t tail = undecided_length(bytes, len);
    out_escaped(stream->out, (wh_text){bytes, len - tail}, true);
    memmove(stream->held, bytes + len - tail, tail);
    stream->held_len = tail;
}

wh_status text_stream_write(void *context, const void *bytes, size_t len)
{
    text_stream *stream = context;
    if (!stream->out->is_terminal) {
        out_large(stream->out, bytes, len);
        return WH_OK;
    }
    const char *next = bytes;
    for (; len > 0 && stream->held_len > 0; len--) {
        stream->held[stream->held_len] = *next++;
        write_decided(stream, stream->held, stream->held_len + 1);
    }
    if (len > 0) write_decided(stream, next, len);
    return WH_OK;
}

void text_stream_end(text_stream *stream)
{
    out_escaped(stream->out, (wh_text){stream->held, stream->held_len}, true);
    stream->held_len = 0;
}

/* ---- JSON ------------------------------------------------------------------------------------ */

/* `code` is a quote, a backslash, or a control character's last byte, which is its code point. */
static void out_json_escape(output *out, char code)
{
    out_char(out, '\\');
    switch (code) {
    case '"':
    case '\\': out_char(out, code); break;
    case '\n': out_char(out, 'n'); break;
    case '\r': out_char(out, 'r'); break;
    case '\t': out_char(out, 't'); break;
    default: out_string(out, "u00"); out_hex(out, code);
    }
}

bool out_json_string(output *out, wh_text text)
{
    bool is_exact = true;
    out_char(out, '"');
    for (size_t at = 0; at < text.len;) {
        const char *next = text.bytes + at;
        const size_t length = utf8_length(next, text.len - at);
        if (length == 0) {
            out_string(out, "\\ufffd");
            is_exact = false;
        } else if (is_control(next) || *next == '"' || *next == '\\') {
            out_json_escape(out, next[length - 1]);
        } else {
            for (size_t i = 0; i < length; i++) out_char(out, next[i]);
        }
        at += length ? length : 1;
    }
    out_char(out, '"');
    return is_exact;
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

void out_json_text(output *out, const char *key, wh_text text)
{
    out_char(out, '"');
    out_string(out, key);
    out_string(out, "\":");
    if (out_json_string(out, text)) return;
    out_format(out, ",\"%s_base64\":\"", key);
    out_base64(out, text);
    out_char(out, '"');
}

void out_json_number(output *out, const char *key, uint64_t number)
{
    out_string(out, ",\"");
    out_string(out, key);
    out_string(out, "\":");
    out_number(out, number);
}

void out_json_bool(output *out, const char *key, bool value)
{
    out_format(out, ",\"%s\":%s", key, value ? "true" : "false");
}

void json_array_next(json_array *array)
{
    out_char(array->out, array->is_open ? ',' : '[');
    out_end_line(array->out);
    array->is_open = true;
}

void json_array_end(const json_array *array)
{
    out_string(array->out, array->is_open ? "\n]\n" : "[]\n");
}

/* ---- CSV ------------------------------------------------------------------------------------- */

static bool looks_like_formula(wh_text text)
{
    for (size_t at = 0; at < text.len; at++) {
        const char c = text.bytes[at];
        if (c == ' ' || c == '\n') continue; /* importers may trim these */
        return c == '=' || c == '+' || c == '-' || c == '@' || c == '\t' || c == '\r';
    }
    return false;
}

void out_csv_field(output *out, wh_text text)
{
    /* Spreadsheets in many countries part fields at a semicolon, and some at a tab. */
    static const bool needs_quotes[256] = {
        [','] = true, [';'] = true, ['"'] = true, ['\t'] = true, ['\r'] = true, ['\n'] = true};
    bool is_quoted = false;
    for (size_t at = 0; at < text.len; at++) is_quoted |= needs_quotes[(uint8_t)text.bytes[at]];
    if (is_quoted) out_char(out, '"');
    if (looks_like_formula(text)) out_char(out, '\'');
    for (size_t at = 0; at < text.len;) {
        const char *quote = memchr(text.bytes + at, '"', text.len - at);
        const size_t end = quote ? (size_t)(quote - text.bytes) + 1 : text.len;
        out_name(out, (wh_text){text.bytes + at, end - at});
        if (quote) out_char(out, '"');
        at = end;
    }
    if (is_quoted) out_char(out, '"');
}

#include "cli/base/escape.h"

#include <inttypes.h>
#include <stdio.h>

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

bool is_utf8(wh_text text)
{
    for (size_t at = 0, length; at < text.len; at += length)
        if ((length = utf8_length(text.bytes + at, text.len - at)) == 0) return false;
    return true;
}

bool is_control(const char *bytes)
{
    const uint8_t lead = (uint8_t)bytes[0];
    return lead < 0x20 || lead == 0x7F || (lead == 0xC2 && (uint8_t)bytes[1] < 0xA0);
}

uint32_t code_point_of(const char *bytes, size_t length)
{
    if (length == 1) return (uint8_t)bytes[0];
    uint32_t code_point = (uint8_t)bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) code_point = code_point << 6 | ((uint8_t)bytes[i] & 0x3F);
    return code_point;
}

/* The soft hyphen, the space of no width and the word joiners. Khmer and Thai are full of them. */
static bool is_break_hint(uint32_t code_point)
{
    return code_point == 0xAD || code_point == 0x200B || code_point == 0x2060 ||
           code_point == 0xFEFF;
}

bool is_invisible(uint32_t code_point)
{
    /* Not the joiners and variation selectors, which change how their neighbours look. */
    static const struct {
        uint32_t first, last;
    } ranges[] = {{0xAD, 0xAD},     {0x61C, 0x61C},   {0x200B, 0x200B},   {0x200E, 0x200F},
                  {0x2028, 0x202E}, {0x2060, 0x206F}, {0x3164, 0x3164},   {0xFEFF, 0xFEFF},
                  {0xFFA0, 0xFFA0}, {0xFFF9, 0xFFFB}, {0x1D173, 0x1D17A}, {0xE0000, 0xE007F}};
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges && ranges[i].first <= code_point; i++)
        if (code_point <= ranges[i].last) return true;
    return false;
}

static bool is_layout(const char *bytes, size_t len)
{
    return bytes[0] == '\t' || bytes[0] == '\n' || (len > 1 && memcmp(bytes, "\r\n", 2) == 0);
}

/* How the start of a text is shown on a terminal. */
typedef struct shown_character {
    size_t length;   /* the bytes that it stands for */
    char escape[12]; /* empty if they can go as they are */
} shown_character;

static shown_character show_first(const char *bytes, size_t len, unsigned kept)
{
    shown_character shown = {.length = utf8_length(bytes, len)};
    if (shown.length == 0 || is_control(bytes)) {
        shown.length = 1;
        if (!((kept & KEEP_LAYOUT) && is_layout(bytes, len)))
            (void)snprintf(shown.escape, sizeof shown.escape, "\\x%02x", (uint8_t)*bytes);
        return shown;
    }
    const uint32_t code_point = code_point_of(bytes, shown.length);
    if (is_invisible(code_point) && !((kept & KEEP_BREAK_HINTS) && is_break_hint(code_point)))
        (void)snprintf(shown.escape, sizeof shown.escape, "\\u{%" PRIx32 "}", code_point);
    return shown;
}

void out_escaped(output *out, wh_text text, unsigned kept)
{
    size_t done = 0;
    for (size_t at = 0; at < text.len;) {
        const shown_character shown = show_first(text.bytes + at, text.len - at, kept);
        if (*shown.escape) {
            out_bytes(out, text.bytes + done, at - done);
            out_string(out, shown.escape);
            done = at + shown.length;
        }
        at += shown.length;
    }
    if (done < text.len) out_bytes(out, text.bytes + done, text.len - done);
}

/* Takes characters off the front of `*text` while they fit in `columns`, and returns their width.
 */
static size_t take_columns(wh_text *text, size_t columns, unsigned kept)
{
    size_t used = 0;
    while (text->len > 0) {
        const shown_character shown = show_first(text->bytes, text->len, kept);
        const size_t width =
            *shown.escape ? strlen(shown.escape) : wh_display_width(text->bytes, shown.length);
        if (width > columns - used) break;
        used += width;
        *text = (wh_text){text->bytes + shown.length, text->len - shown.length};
    }
    return used;
}

size_t out_width(const output *out, wh_text text, unsigned kept)
{
    return out->is_terminal ? take_columns(&text, SIZE_MAX, kept)
                            : wh_display_width(text.bytes, text.len);
}

wh_text first_columns(wh_text text, size_t columns, unsigned kept)
{
    wh_text rest = text;
    take_columns(&rest, columns, kept);
    return (wh_text){text.bytes, text.len - rest.len};
}

wh_text last_columns(wh_text text, size_t columns, unsigned kept)
{
    size_t width = take_columns(&(wh_text){text.bytes, text.len}, SIZE_MAX, kept);
    /* A wide character or an escape may lie across the cut. */
    for (size_t slack = 0; width > columns; slack++)
        width -= take_columns(&text, width - columns + slack, kept);
    return text;
}

size_t undecided_length(const char *bytes, size_t len)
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
    out_escaped(stream->out, (wh_text){bytes, len - tail}, KEEP_LAYOUT | KEEP_BREAK_HINTS);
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
    out_escaped(stream->out, (wh_text){stream->held, stream->held_len},
                KEEP_LAYOUT | KEEP_BREAK_HINTS);
    stream->held_len = 0;
}

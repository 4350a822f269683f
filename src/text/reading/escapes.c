#include "text/reading/escapes.h"

#include "text/reading/entities.h"
#include "text/unicode/utf8.h"

enum {
    REPLACEMENT = 0xfffd,
    UNIT_BYTES = 6 /* \uXXXX */
};

static const wh_escape no_escape = {0};

static wh_escape escape_for(int32_t character, size_t stored_len)
{
    wh_escape escape = {.stored_len = (uint32_t)stored_len};
    const bool is_valid = character < WH_CODE_POINTS && (character & ~0x7ff) != 0xd800;
    escape.len = (uint32_t)wh_encode_char(is_valid ? character : REPLACEMENT, escape.text);
    return escape;
}

/* 16 for what is no digit. */
static int32_t digit_value(uint8_t byte)
{
    if ((uint8_t)(byte - '0') < 10) return byte - '0';
    return (uint8_t)((byte | 0x20) - 'a') < 6 ? (byte | 0x20) - 'a' + 10 : 16;
}

/* -1 unless the text starts with \uXXXX. */
static int32_t code_unit(const uint8_t *text, size_t len)
{
    if (len < UNIT_BYTES || text[0] != '\\' || text[1] != 'u') return -1;
    int32_t unit = 0, all = 0;
    for (size_t i = 2; i < UNIT_BYTES; i++) {
        unit = unit * 16 + digit_value(text[i]);
        all |= digit_value(text[i]);
    }
    return all < 16 ? unit : -1;
}

wh_escape wh_json_escape(const uint8_t *text, size_t len)
{
    static const uint8_t short_forms[128] = {
        ['"'] = '"',  ['\\'] = '\\', ['/'] = '/',  ['b'] = '\b',
        ['f'] = '\f', ['n'] = '\n',  ['r'] = '\r', ['t'] = '\t'};
    if (len < 2 || text[1] >= 128) return no_escape;
    if (short_forms[text[1]]) return (wh_escape){2, 1, {short_forms[text[1]]}};
    const int32_t unit = code_unit(text, len);
    if (unit < 0) return no_escape;
    if ((unit & 0xfc00) != 0xd800) return escape_for(unit, UNIT_BYTES);
    const int32_t low = code_unit(text + UNIT_BYTES, len - UNIT_BYTES);
    if ((low & ~0x3ff) != 0xdc00) return escape_for(unit, UNIT_BYTES);
    return escape_for(0x10000 + (unit & 0x3ff) * 0x400 + (low & 0x3ff), 2 * (size_t)UNIT_BYTES);
}

/* Browsers take some entities without their semicolon. We do only where no word goes on, so that
 * the letters of an entity are never part of a longer stored word. */
static bool may_end_bare(const uint8_t *text, size_t len, size_t at)
{
    return at == len || (text[at] < 0x80 && !wh_is_ascii_alphanumeric(text[at]));
}

static wh_escape numeric_escape(const uint8_t *text, size_t len)
{
    const bool is_hex = len > 2 && (text[2] | 0x20) == 'x';
    const int32_t base = is_hex ? 16 : 10;
    const size_t first = is_hex ? 3 : 2;
    size_t at = first;
    int32_t character = 0;
    for (; at < len && at < WH_MAX_ESCAPE_BYTES - 1 && digit_value(text[at]) < base; at++)
        character = WH_MIN(character * base + digit_value(text[at]), WH_CODE_POINTS);
    const bool is_closed = at < len && text[at] == ';';
    if (at == first || (!is_closed && !may_end_bare(text, len, at))) return no_escape;
    if (character >= 0x80 && character < 0xa0) character = wh_windows_characters[character - 0x80];
    return escape_for(character ? character : REPLACEMENT, at + is_closed);
}

/* The table's entries are NAME=TEXT and a space, in order of name. */
static wh_escape named_escape(const uint8_t *name, size_t len)
{
    const char *low = wh_entities, *high = wh_entities + wh_entities_len;
    while (low < high) {
        const char *entry = low + (high - low) / 2;
        while (entry > low && entry[-1] != ' ') entry--;
        const char *const equals = strchr(entry, '='), *const end = strchr(equals, ' ');
        const int order = wh_compare_bytes(name, len, entry, (size_t)(equals - entry));
        if (order == 0) {
            wh_escape escape = {(uint32_t)len + 1, (uint32_t)(end - equals - 1), {0}};
            memcpy(escape.text, equals + 1, escape.len);
            return escape;
        }
        if (order < 0)
            high = entry;
        else
            low = end + 1;
    }
    return no_escape;
}

wh_escape wh_markup_escape(const uint8_t *text, size_t len)
{
    if (len > 1 && text[1] == '#') return numeric_escape(text, len);
    size_t at = 1;
    while (at < len && at < WH_MAX_ESCAPE_BYTES - 1 && wh_is_ascii_alphanumeric(text[at])) at++;
    const bool is_closed = at < len && text[at] == ';';
    if (at == 1 || (!is_closed && !may_end_bare(text, len, at))) return no_escape;
    return named_escape(text + 1, at - 1 + is_closed);
}

size_t wh_unescape(wh_syntax syntax, const uint8_t *text, size_t len, uint8_t *out)
{
    const bool is_json = wh_is_json(syntax);
    size_t written = 0;
    for (size_t at = 0; at < len;) {
        wh_escape escape = no_escape;
        if (text[at] == (is_json ? '\\' : '&'))
            escape = (is_json ? wh_json_escape : wh_markup_escape)(text + at, len - at);
        if (escape.stored_len == 0) escape = (wh_escape){1, 1, {text[at]}};
        memcpy(out + written, escape.text, sizeof escape.text);
        written += escape.len;
        at += escape.stored_len;
    }
    return written;
}

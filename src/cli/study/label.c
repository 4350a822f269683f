#include "cli/study/label.h"

#include <inttypes.h>
#include <stdio.h>

#include "cli/base/escape.h"
#include "cli/base/units.h"

#define OPEN_BOX "\u2423"
#define ELLIPSIS "\u2026"

/* Besides the invisible: spaces and joiners; the open box, which stands for a space here; and the
 * two characters that XML forbids. */
static const struct {
    uint32_t first, last;
} unseen[] = {{0x80, 0xA0},     {0x1680, 0x1680}, {0x180E, 0x180E},
              {0x2000, 0x200D}, {0x202F, 0x202F}, {0x205F, 0x205F},
              {0x2423, 0x2423}, {0x3000, 0x3000}, {0xFFFE, 0xFFFF}};

static bool is_unseen(uint32_t code_point)
{
    for (size_t i = 0; i < sizeof unseen / sizeof *unseen; i++)
        if (code_point >= unseen[i].first && code_point <= unseen[i].last) return true;
    return is_invisible(code_point);
}

static const char *escape_of(char c)
{
    switch (c) {
    case '\n': return "\\n";
    case '\r': return "\\r";
    case '\t': return "\\t";
    case '\\': return "\\\\";
    default: return NULL;
    }
}

/* `length` is 0 for a stray byte. An accent that comes first has nothing to sit on. */
static short_text show_character(const char *bytes, size_t length, bool is_first, const char *space)
{
    short_text shown;
    const char *escape = *bytes == ' ' ? space : escape_of(*bytes);
    const uint32_t wide = length > 1 ? code_point_of(bytes, length) : 0;
    if (escape)
        (void)snprintf(shown.text, sizeof shown.text, "%s", escape);
    else if (wide && (is_unseen(wide) || (is_first && wh_display_width(bytes, length) == 0)))
        (void)snprintf(shown.text, sizeof shown.text, "\\u{%" PRIx32 "}", wide);
    else if (length == 0 || is_control(bytes))
        (void)snprintf(shown.text, sizeof shown.text, "\\x%02x", (uint8_t)*bytes);
    else
        (void)snprintf(shown.text, sizeof shown.text, "%.*s", (int)length, bytes);
    return shown;
}

static void append(label *result, const char *text)
{
    const size_t len = strlen(text);
    memcpy(result->text + result->len, text, len + 1);
    result->len += len;
    result->columns += wh_display_width(text, len);
}

static label make_label(wh_text text, const char *space)
{
    label result = {0};
    for (size_t at = 0; at < text.len;) {
        if (result.columns >= LABEL_COLUMNS ||
            sizeof result.text - result.len < sizeof(short_text)) {
            append(&result, ELLIPSIS);
            break;
        }
        const size_t length = utf8_length(text.bytes + at, text.len - at);
        append(&result, show_character(text.bytes + at, length, at == 0, space).text);
        at += length ? length : 1;
    }
    return result;
}

label label_of_name(wh_text name)
{
    return make_label(name, " ");
}

label label_of_symbol(const wh_code_entry *entry)
{
    if (entry->text.len > 0) return make_label(entry->text, OPEN_BOX);
    label result = {0};
    append(&result, "\\join");
    return result;
}

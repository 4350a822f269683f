#include "text/unicode/colour.h"

#include <string.h>

#define MAX_PARAMETER_BYTES 64 /* two colours of 24 bits take 33 */

static bool is_parameter(uint8_t byte)
{
    return byte >= '0' && byte <= ';';
}

size_t wh_colour_length(const uint8_t *text, size_t len, size_t at)
{
    if (len - at < 3 || text[at] != WH_ESCAPE) return 0;
    if (text[at + 1] != '[') return text[at + 1] == '(' && text[at + 2] == 'B' ? 3 : 0;
    size_t end = at + 2;
    while (end < len && end - at - 2 < MAX_PARAMETER_BYTES && is_parameter(text[end])) end++;
    return end < len && (text[end] == 'm' || text[end] == 'K') ? end + 1 - at : 0;
}

bool wh_has_colour(const uint8_t *text, size_t len)
{
    for (size_t at = 0; at < len; at++)
        if (text[at] == WH_ESCAPE && wh_colour_length(text, len, at) > 0) return true;
    return false;
}

size_t wh_colour_opening(const uint8_t *text, size_t at)
{
    if (at > 0 && text[at - 1] == WH_ESCAPE) return at - 1;
    size_t start = at;
    while (start > 0 && at - start < MAX_PARAMETER_BYTES && is_parameter(text[start - 1])) start--;
    const bool has_opening = start >= 2 && text[start - 2] == WH_ESCAPE &&
                             (text[start - 1] == '[' || text[start - 1] == '(');
    return has_opening ? start - 2 : at;
}

size_t wh_leave_colour(const uint8_t *text, size_t len, size_t at)
{
    const size_t start = wh_colour_opening(text, at);
    return start == at ? at : WH_MAX(at, start + wh_colour_length(text, len, start));
}

size_t wh_colour_length_before(const uint8_t *text, size_t at)
{
    if (at == 0 || !wh_is_colour_final(text[at - 1])) return 0;
    return wh_colour_length(text, at, wh_colour_opening(text, at - 1));
}

size_t wh_colour_tail(const uint8_t *key, size_t len)
{
    size_t at = 0;
    while (at < len && key[at] >= '0' && key[at] <= '9') at++;
    return at < len && (key[at] == 'm' || key[at] == 'k' || (key[at] == 'b' && at == 0)) ? at + 1
                                                                                         : 0;
}

bool wh_may_end_colour(const uint8_t *text, size_t len)
{
    if (len == 0 || len > MAX_PARAMETER_BYTES + 2 || !wh_is_colour_final(text[len - 1]))
        return false;
    size_t at = text[0] == '[' || text[0] == '(';
    while (at < len - 1 && is_parameter(text[at])) at++;
    return at == len - 1;
}

wh_status wh_mask_colours(const uint8_t *text, size_t len, wh_buffer *room, const uint8_t **masked)
{
    *masked = text;
    const uint8_t *escape = len ? memchr(text, WH_ESCAPE, len) : NULL;
    if (!escape) return WH_OK;
    room->len = 0;
    WH_TRY(wh_buffer_append(room, text, len));
    while (escape) {
        const size_t at = (size_t)(escape - text);
        memset(room->bytes + at, WH_MASK, wh_colour_length(text, len, at));
        escape = memchr(escape + 1, WH_ESCAPE, len - at - 1);
    }
    *masked = room->bytes;
    return WH_OK;
}

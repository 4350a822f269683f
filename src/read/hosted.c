#include "read/hosted.h"

#include "text/unicode/unicode.h"

bool wh_is_sql_text(wh_text text)
{
    for (size_t at = 0; at < text.len;) {
        if (wh_next_char((const uint8_t *)text.bytes, text.len, &at) <= 0) return false;
    }
    return true;
}

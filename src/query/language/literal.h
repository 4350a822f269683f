/* Tries a literal at one place. */
#ifndef WH_QUERY_LANGUAGE_LITERAL_H
#define WH_QUERY_LANGUAGE_LITERAL_H

#include "query/language/state.h"
#include "query/language/units.h"

#define WH_BYTES_A_STEP 16 /* of ASCII that are compared */

/* Pushes the end of its match from the edge `from`, if it has one. Its twins are not tried. */
wh_status wh_try_any_literal(wh_language_matcher *matcher, const wh_element *element,
                             wh_place from);

/* The same, and quick for ASCII. No literal holds an LF, and the text ends with one, which stops
 * the loop. */
static inline wh_status wh_try_literal(wh_language_matcher *matcher, const wh_element *element,
                                       wh_place from)
{
    const uint8_t *text = matcher->text + from.at;
    const uint32_t case_bit = element->fold & WH_FOLD_CASE ? 0x20 : 0;
    size_t i = 0;
    for (; i < element->len && text[i] < 0x80; i++) {
        const uint32_t byte = text[i];
        if ((byte | (byte - 'A' < 26 ? case_bit : 0)) != element->text[i]) break;
    }
    matcher->debt += i / WH_BYTES_A_STEP;
    if (text[i] >= 0x80) return wh_try_any_literal(matcher, element, from);
    if (i < element->len) {
        const bool may_be_glue = i > 0 && (text[i] == '-' || text[i] < ' ' || text[i] == WH_MASK);
        return may_be_glue ? wh_try_any_literal(matcher, element, from) : WH_OK;
    }
    if (wh_class_at(text, i + 1, i) != WH_CHAR_OTHER &&
        wh_class_at(text, i, i - 1) != WH_CHAR_OTHER)
        return WH_OK;
    return wh_add_place(matcher, from, from.at + i);
}

#endif

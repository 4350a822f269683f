/* Reads a *code page*, which is any encoding but UTF-8 and the wide ones, a character at a time,
 * and tells which bytes each came from. */
#ifndef WH_TEXT_ENCODING_CODE_PAGE_H
#define WH_TEXT_ENCODING_CODE_PAGE_H

#include "text/encoding/encoding.h"
#include "text/encoding/wide.h"

/* No character, with its shift, is longer. */
#define WH_MAX_CODED_BYTES 64U
/* In place of a character, for a shift that ends the input. */
#define WH_ONLY_SHIFT (-2)

/* Some bytes of an original: a *shift*, which changes the converter's state and is mostly empty,
 * and then a character's *code*. If one code stands for several, the later ones have none. */
typedef struct wh_coded {
    int32_t character; /* or WH_NO_CHARACTER, if the code is not valid */
    uint16_t shift_len, code_len;
} wh_coded;

typedef struct wh_code_page wh_code_page;

/* WH_ERR_UNAVAILABLE if no converter has this name. */
wh_status wh_code_page_open(const char *name, wh_code_page **out);
void wh_code_page_close(wh_code_page *page);

/* The length of most codes beyond ASCII. */
uint32_t wh_code_page_usual_length(const wh_code_page *page);
/* Whether a code's meaning can depend on those before it. */
bool wh_code_page_has_state(const wh_code_page *page);

/* Takes the next character. `bytes` go on from where the last one ended, and are all that is left
 * of the input if they are fewer than WH_MAX_CODED_BYTES. */
wh_coded wh_code_page_next(wh_code_page *page, const uint8_t *bytes, size_t len);
/* False while it has read past the last character that it gave, or has more to give. */
bool wh_code_page_is_idle(const wh_code_page *page);

#endif

/* How little a reading of some bytes looks like human writing, in rough bits of surprise. Readings
 * of the same bytes can be compared. This settles what uchardet cannot: a few words, capitals,
 * code pages that it lacks, wide text without a byte-order mark, and UTF-8 with stray bytes. */
#ifndef WH_TEXT_ENCODING_COST_H
#define WH_TEXT_ENCODING_COST_H

#include "text/encoding/code_page.h"

/* Whose everyday Han or Hangul characters an encoding is expected to hold. */
enum {
    WH_HAN_SIMPLIFIED = 1,
    WH_HAN_TRADITIONAL = 2,
    WH_HAN_JAPANESE = 4,
    WH_HAN_KOREAN = 8,
    WH_HAN_ANY = 15
};

/* Text in UTF-16 or UTF-32 costs no more than this on average. */
#define WH_MOST_FOR_A_WIDE_UNIT 13U

/* It fills its tables as they are needed. */
typedef struct wh_cost_model wh_cost_model;

wh_status wh_cost_model_new(wh_cost_model **out);
void wh_cost_model_free(wh_cost_model *model);
/* WH_ERR_NOMEM if a cost since the last call was wrong for want of memory. */
wh_status wh_cost_model_check(wh_cost_model *model);

uint32_t wh_utf8_cost(wh_cost_model *model, const uint8_t *bytes, size_t len);
uint32_t wh_wide_cost(wh_cost_model *model, const wh_wide *wide, const uint8_t *bytes, size_t len);
/* The page must have no state, and is left idle. */
uint32_t wh_code_page_cost(wh_cost_model *model, wh_code_page *page, uint32_t han,
                           const uint8_t *bytes, size_t len);

/* Whether this is a control character that text has no use for. */
static inline bool wh_is_binary_control(uint32_t character)
{
    return character < 0x20 && (character < '\t' || character > '\r') && character != 0x1b;
}

#endif

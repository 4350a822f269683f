/* How little a reading of some bytes looks like human writing, in rough bits of surprise. Readings
 * of the same bytes can be compared. This settles what uchardet cannot: texts of a few words,
 * UTF-16 and UTF-32 without a byte-order mark, and UTF-8 with stray bytes. */
#ifndef WH_TEXT_ENCODING_COST_H
#define WH_TEXT_ENCODING_COST_H

#include "base/error.h"

#define WH_COST_SAMPLE_BYTES 2048U

/* Whose everyday Han or Hangul characters an encoding is expected to hold. */
enum {
    WH_HAN_SIMPLIFIED = 1,
    WH_HAN_TRADITIONAL = 2,
    WH_HAN_JAPANESE = 4,
    WH_HAN_KOREAN = 8,
    WH_HAN_ANY = 15
};

typedef struct wh_cost_model wh_cost_model;

wh_status wh_cost_model_new(wh_cost_model **out);
void wh_cost_model_free(wh_cost_model *model);

/* Reads the first WH_COST_SAMPLE_BYTES. An encoding that ICU lacks costs more than any other. */
wh_status wh_reading_cost(const wh_cost_model *model, const char *encoding, uint32_t han,
                          const uint8_t *bytes, size_t len, uint32_t *cost);

/* Whether this is a control character that text has no use for. */
static inline bool wh_is_binary_control(uint32_t character)
{
    return character < 0x20 && (character < '\t' || character > '\r') && character != 0x1b;
}

#endif

/* Characters that readers take for others, though no normal form of NFC or NFD says so. */
#ifndef WH_TEXT_UNICODE_VARIANTS_H
#define WH_TEXT_UNICODE_VARIANTS_H

#include "base/error.h"

/* Gives the character of ordinary width, or the ASCII hyphen or apostrophe, that this one stands
 * for; or else itself. */
wh_status wh_usual_variant(int32_t character, int32_t *usual);

/* Writes what is typed for a letter on a keyboard that lacks it, which may be the letter itself,
 * and returns how many letters that is. */
size_t wh_bare_letters(int32_t letter, int32_t bare[2]);

#endif

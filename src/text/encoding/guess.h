/* Telling a document's encoding from its bytes. No name that comes back is ever freed. */
#ifndef WH_TEXT_ENCODING_GUESS_H
#define WH_TEXT_ENCODING_GUESS_H

#include "text/encoding/cost.h"
#include "text/encoding/sample.h"

/* The encoding that a byte-order mark at the start declares, or NULL. */
const char *wh_marked_encoding(const uint8_t *start, size_t len);

/* The kind of ISO-2022 that a document's escapes have shown so far. Starts as all zeros. */
typedef struct wh_iso_2022_signs {
    const char *encoding; /* or NULL */
    size_t rank;
} wh_iso_2022_signs;

void wh_find_iso_2022(const uint8_t *bytes, size_t len, wh_iso_2022_signs *signs);

typedef struct wh_guesser wh_guesser;

/* Costs nothing more until a guess needs it. The observer is borrowed until the guesser is freed,
 * and hears once if uchardet is missing. */
wh_status wh_guesser_new(const wh_observer *observer, wh_guesser **out);
void wh_guesser_free(wh_guesser *guesser);

wh_cost_model *wh_guesser_model(const wh_guesser *guesser);

/* UTF-16 or UTF-32 with no mark, or NULL. Quick for ordinary text, unless `has_strays`. */
const char *wh_guess_wide(wh_guesser *guesser, const uint8_t *start, size_t len, bool has_strays);

/* For "UTF-16" or "UTF-32", the name with the byte order that reads better. */
const char *wh_guess_byte_order(wh_guesser *guesser, const char *family, const uint8_t *start,
                                size_t len);

typedef struct wh_guess {
    const char *encoding;
    bool reads_well; /* else it is only the least bad */
} wh_guess;

/* The code page of a sample, or UTF-8 if it reads better as that with stray bytes. */
wh_status wh_guess_code_page(wh_guesser *guesser, const wh_word_sample *sample, wh_guess *out);

#endif

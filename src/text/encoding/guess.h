/* Telling a document's encoding from its bytes. */
#ifndef WH_TEXT_ENCODING_GUESS_H
#define WH_TEXT_ENCODING_GUESS_H

#include "text/encoding/encoding.h"

/* The encoding that a byte-order mark at the start declares, or NULL. */
const char *wh_marked_encoding(const uint8_t *start, size_t len);

/* Whether there are more control characters than text would have. */
bool wh_looks_binary(const uint8_t *bytes, size_t len);

/* The words of a document that are not ASCII, however far apart they lie. Starts as all zeros. */
typedef struct wh_word_sample {
    wh_buffer words;
    size_t word_start;
    bool word_is_wanted;
} wh_word_sample;

/* WH_DONE once the sample is full. The bytes may be cut anywhere. */
wh_status wh_word_sample_add(wh_word_sample *sample, const uint8_t *bytes, size_t len);

/* Encodings that read about equally well, best first. The names are never freed. */
typedef struct wh_guesses {
    const char *encodings[4];
    size_t count;
} wh_guesses;

typedef struct wh_guesser wh_guesser;

/* Costs nothing more until a guess needs it. The observer is borrowed until the guesser is freed,
 * and hears once if uchardet is missing. */
wh_status wh_guesser_new(const wh_observer *observer, wh_guesser **out);
void wh_guesser_free(wh_guesser *guesser);

/* UTF-16 or UTF-32 with no mark, or ISO-2022-JP: the encodings that can pass for UTF-8. Gives NULL
 * for any other start. Quick for ordinary text, unless `has_strays`. */
wh_status wh_guess_from_start(wh_guesser *guesser, const uint8_t *start, size_t len,
                              bool has_strays, const char **encoding);

/* For "UTF-16" or "UTF-32", the name with the byte order that reads better. */
wh_status wh_guess_byte_order(wh_guesser *guesser, const char *family, const uint8_t *start,
                              size_t len, const char **encoding);

/* The legacy code page of a sample, or UTF-8 if it reads better as that with stray bytes. */
wh_status wh_guess_code_page(wh_guesser *guesser, const wh_word_sample *sample, wh_guesses *out);

#endif

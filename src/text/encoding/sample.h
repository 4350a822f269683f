/* What a guess at a document's encoding goes on. */
#ifndef WH_TEXT_ENCODING_SAMPLE_H
#define WH_TEXT_ENCODING_SAMPLE_H

#include "base/buffer.h"

typedef enum wh_controls {
    WH_CONTROLS_FEW,
    /* Many, but nearly all NULs and one other: holes, padding, the separator of a table. */
    WH_CONTROLS_SEPARATE,
    WH_CONTROLS_BINARY
} wh_controls;

/* Judges by the first 16 KiB. */
wh_controls wh_judge_controls(const uint8_t *bytes, size_t len);

/* The words of a document that are not ASCII, however far apart they lie. Starts as all zeros but
 * for the first field. */
typedef struct wh_word_sample {
    bool skips_utf8; /* words that are valid UTF-8 are left out */
    wh_buffer many;  /* the first of them */
    /* Fewer of the first, and then those that bring a new byte. Related code pages differ in only a
     * few characters, which may come late. */
    wh_buffer few;

    wh_buffer word;
    uint8_t sightings[0x80]; /* in `few` */
    bool word_is_wanted, word_is_new;
} wh_word_sample;

/* The bytes may be cut anywhere. None at all end the last word. */
wh_status wh_word_sample_add(wh_word_sample *sample, const uint8_t *bytes, size_t len);
void wh_word_sample_free(wh_word_sample *sample);

#endif

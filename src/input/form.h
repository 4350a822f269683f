/* Decides the form of a document before any of it is stored. */
#ifndef WH_INPUT_FORM_H
#define WH_INPUT_FORM_H

#include "input/intake.h"
#include "text/encoding/decoder.h"

/* What has shown so far in bytes that may be UTF-8. */
typedef struct wh_survey {
    wh_utf8_census census;
    wh_iso_2022_signs iso_2022;
    const wh_wide *wide; /* the encoding of a line that is wide, or NULL */
    uint64_t wide_start;
} wh_survey;

/* Looks for what would be misread in a chunk at this offset, but takes no census. */
void wh_survey_oddities(wh_survey *survey, const wh_input *input, wh_chunk chunk, uint64_t offset);

typedef struct wh_form_choice {
    wh_decoding decoding;
    bool is_guess;
    bool is_unknown_text; /* it is not binary, but no encoding reads well */
    wh_survey survey;     /* of as much as had to be looked at */
    /* Whether the form is known to be right only for the bytes of this size and digest. Any other
     * form restores whatever follows the head. */
    bool is_checked;
    uint64_t size, digest;
} wh_form_choice;

wh_status wh_choose_form(wh_input *input, const wh_item *item, wh_form_choice *choice);

#endif

/* Decides the form of a document before any of it is stored. */
#ifndef WH_INPUT_FORM_H
#define WH_INPUT_FORM_H

#include "input/intake.h"

typedef struct wh_form_choice {
    wh_text_form form;
    bool is_guess;
    bool is_unknown_text;                 /* raw, since no encoding reads well */
    char inexact[WH_ENCODING_NAME_BYTES]; /* raw, since this encoding would lose bytes */
    wh_utf8_census census;                /* of as much as had to be looked at */
    /* Whether the form is known to be right only for the bytes of this size and digest. Any other
     * form restores whatever follows the head. */
    bool is_checked;
    uint64_t size, digest;
} wh_form_choice;

wh_status wh_choose_form(wh_input *input, const wh_item *item, wh_form_choice *choice);

#endif

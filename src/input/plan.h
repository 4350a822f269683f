/* Decides the form of a document before any of it is stored. */
#ifndef WH_INPUT_PLAN_H
#define WH_INPUT_PLAN_H

#include "input/intake.h"

typedef struct wh_plan {
    wh_text_form form;
    bool is_guess;
    bool is_unknown_text;                 /* raw, since no encoding reads well */
    char inexact[WH_ENCODING_NAME_BYTES]; /* raw, since this encoding would lose bytes */
    wh_census census;                     /* of as much as had to be looked at */
    /* Whether the form is known to be right only for the bytes of this size and digest. Any other
     * form restores whatever follows the head. */
    bool is_checked;
    uint64_t size, digest;
} wh_plan;

wh_status wh_plan_document(wh_input *input, const wh_item *item, wh_plan *plan);

#endif

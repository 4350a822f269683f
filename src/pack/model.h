/* Chooses a draft's phrases, repeats and codes, each where it is measured to pay. */
#ifndef WH_PACK_MODEL_H
#define WH_PACK_MODEL_H

#include "format/block.h"
#include "pack/codebook.h"
#include "pack/settings.h"

typedef struct wh_model {
    const wh_settings *settings;
    wh_pool *pool;
    wh_draft *draft;
    /* These are filled in. The first needs clearing also after a failure. */
    wh_codebook *codebook;
    wh_buffer *contexts; /* that section */
    wh_block_coding *coding;
} wh_model;

wh_status wh_choose_model(wh_model *model);

#endif

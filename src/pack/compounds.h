/* Chooses the rare compounds and long numbers to spell in parts, if that is estimated to pay. */
#ifndef WH_PACK_COMPOUNDS_H
#define WH_PACK_COMPOUNDS_H

#include "format/tails.h"
#include "pack/draft.h"

/* It starts as all zeros, and needs clearing also after a failure. */
typedef struct wh_cuts {
    uint32_t features;    /* 0 if nothing is cut */
    uint32_t whole_count; /* the tokens that there were before */
    uint32_t *first_part; /* by token, and one more; a token that stays whole has no parts */
    wh_numbers parts;
    size_t growth; /* how many more symbols the blocks will have */
} wh_cuts;

/* What the lexicon, the tallies and the draft have room for. */
typedef struct wh_cut_limits {
    size_t tokens, text_bytes, growth;
} wh_cut_limits;

/* Adds the parts to the lexicon, and moves the counts of the tokens that are cut to them. */
wh_status wh_choose_cuts(wh_lexicon *lexicon, wh_tally *tallies, wh_cut_limits limits,
                         wh_pool *pool, wh_cuts *cuts);
void wh_cuts_clear(wh_cuts *cuts);

#endif

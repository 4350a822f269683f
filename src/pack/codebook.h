/* Gives a draft's symbols their canonical ranks and codes. */
#ifndef WH_PACK_CODEBOOK_H
#define WH_PACK_CODEBOOK_H

#include "format/block.h"
#include "pack/draft.h"

typedef struct wh_codebook {
    wh_classes classes;
    uint32_t *rank_of;           /* by the draft's number */
    wh_coded_symbol *coded;      /* likewise */
    bool *in_phrase;             /* likewise */
    uint32_t *tokens;            /* the draft's numbers, in order of rank */
    wh_phrase *phrases;          /* in order of rank, with ranks for parts */
    wh_repeat *repeats;          /* in order of rank */
    wh_group_codes *group_codes; /* by context; NULL unless the code has two steps */
    uint32_t phrase_count, symbol_count;
    uint64_t phrase_text_bytes, payload_bits;
} wh_codebook;

/* `codebook` starts as all zeros, and needs clearing also after a failure. */
wh_status wh_codebook_build(const wh_draft *draft, wh_codebook *codebook);
void wh_codebook_clear(wh_codebook *codebook);

#endif

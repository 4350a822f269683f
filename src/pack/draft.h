/* A segment in memory, between tokenizing and encoding. */
#ifndef WH_PACK_DRAFT_H
#define WH_PACK_DRAFT_H

#include "base/pool.h"
#include "format/repeats.h"
#include "pack/lexicon.h"
#include "pack/meter.h"

typedef struct wh_draft_block {
    uint32_t *symbols;  /* has room for all its tokens, also after phrases replace some */
    uint32_t *distinct; /* each of its tokens once */
    uint32_t *seams;    /* hashes of the atoms that tokens cut, and of their parts */
    uint8_t *raw;       /* the text, for WH_BLOCK_RAW */
    uint32_t symbol_count, distinct_count, seam_count;
    uint32_t text_bytes, lines, flags;
    bool cuts_atom; /* it starts or ends inside one, or at glue in a word */
    uint32_t state_at,
        state_len; /* the scanner's at its start, among the wave's or draft's states */

    /* Once `symbols` has repeats: how many they stand for in all, and the block's side. */
    uint32_t expanded_count, side_bytes, text_table_bytes;
    uint8_t *side;
} wh_draft_block;

typedef WH_ARRAY(wh_draft_block) wh_draft_blocks;

typedef struct wh_tally {
    uint32_t count;
    uint16_t blocks, last_block; /* the latter plus one, and only while they are counted */
} wh_tally;

typedef struct wh_draft_token {
    uint64_t prefix; /* see wh_token_prefix() */
    wh_spelling spelling;
    wh_tally tally;
} wh_draft_token;

typedef struct wh_draft_symbol {
    uint32_t bytes, lines; /* of its spelling */
    uint8_t flags;
    uint8_t depth; /* 0 for a token; for a phrase, more than that of either part */
    bool dropped;  /* a phrase that did not pay, or a repeat that is not used */
    bool in_passage;
} wh_draft_symbol;

/* Symbols are numbered tokens first, then phrases, then repeats. Each array is the draft's own. */
typedef struct wh_draft {
    wh_meter *meter; /* borrowed; told of the work on the draft */
    uint32_t features;
    uint32_t repeated_percent; /* of a sample of its blocks, by what each has had before */
    bool is_repetitive;        /* enough for copies to be likely to pay */
    bool is_one_of_many;       /* it, or one before it, ended at a limit */
    wh_draft_blocks blocks, anthology;
    wh_buffer states;
    uint32_t *anthology_symbols; /* what its blocks point into */
    uint32_t *regrouped;         /* likewise for the others, if they left the drafter's store */
    const uint8_t *token_text;
    uint32_t token_count;
    wh_draft_token *tokens;
    bool has_colours;
    wh_numbers glue;     /* the glue tokens; see format/splits.h */
    uint32_t *key_order; /* the tokens by prefix */
    WH_ARRAY(wh_phrase) phrases;
    WH_ARRAY(wh_repeat) repeats; /* every shape of copy, and then the passages by place */
    WH_ARRAY(wh_draft_symbol) symbols;
    WH_ARRAY(uint64_t) counts; /* of each symbol in the blocks */
} wh_draft;

static inline uint32_t wh_first_repeat(const wh_draft *draft)
{
    return draft->token_count + (uint32_t)draft->phrases.count;
}

uint64_t wh_count_symbols(const wh_draft_blocks *blocks);
/* Adds to `counts`, which is by symbol. */
void wh_tally_symbols(const wh_draft_block *block, uint32_t *counts);

void wh_draft_clear(wh_draft *draft);

#endif

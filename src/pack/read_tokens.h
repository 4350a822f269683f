/* Tokenizes a block that has JSON or markup. Tokens are cut from the text as read, with its tags
 * left in, and keep their stored spelling. */
#ifndef WH_PACK_READ_TOKENS_H
#define WH_PACK_READ_TOKENS_H

#include "pack/seams.h"
#include "pack/splits.h"
#include "pack/wave.h"

typedef struct wh_read_portion {
    size_t token_end;
    uint32_t visible_words; /* for markup */
} wh_read_portion;

/* One thread's. It starts as all zeros. */
typedef struct wh_read_tokens {
    wh_buffer text; /* what the tokens point into, as the lexicon takes them */
    WH_ARRAY(wh_token) tokens;
    WH_ARRAY(wh_read_portion) portions;
    size_t runs_short; /* of WH_DENSE_RUNS */

    wh_view view, visible;
    wh_numbers joins; /* where tags cut words, in the view */
} wh_read_tokens;

bool wh_is_all_plain(const wh_wave *wave, const wh_wave_block *block);

wh_status wh_tokenize_as_read(wh_read_tokens *out, wh_tokenizer *tokenizer, const wh_wave *wave,
                              const wh_wave_block *block, wh_seam_list *seams,
                              wh_split_list *splits);
void wh_read_tokens_clear(wh_read_tokens *tokens);

#endif

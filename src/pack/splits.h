/* Finds the words of a block that glue spreads over several tokens; see format/splits.h. It sees
 * only text and the places of tokens in it, so a reading passes the text as read. */
#ifndef WH_PACK_SPLITS_H
#define WH_PACK_SPLITS_H

#include "text/tokenizer/tokenizer.h"
#include "text/unicode/unicode.h"

/* It starts as all zeros. */
typedef struct wh_split_list {
    wh_buffer text;
    WH_ARRAY(wh_token) words; /* in that */
    wh_numbers glue;          /* for each cut, which of the block's tokens touches it */
    bool has_long_one;        /* with more than WH_MAX_DENSE_CUTS */
    wh_buffer masked;
} wh_split_list;

void wh_split_list_reset(wh_split_list *splits);
void wh_split_list_clear(wh_split_list *splits);

typedef struct wh_cut_text {
    const uint8_t *bytes;
    const wh_token *tokens;
    size_t count;
    size_t first; /* the number of the first token among the block's */
} wh_cut_text;

/* Adds those in a part of the text that is of one document. Without tokens, all glue inside a word
 * is a cut, and `glue` gets its places in the text. */
wh_status wh_find_splits(wh_split_list *splits, const wh_cut_text *text, wh_range range);

#endif

/* Numbers the distinct tokens of a segment, for many threads at once. The numbers depend on which
 * thread comes first; the set of tokens does not. */
#ifndef WH_PACK_LEXICON_H
#define WH_PACK_LEXICON_H

#include "base/region.h"
#include "format/limits.h"
#include "pack/kernels/token_cache.h"

/* Beside the WH_TOKEN_ flags, and never stored. */
#define WH_TOKEN_ATOMLESS 8U   /* a word or an atom, but no solid character, as a Roman numeral */
#define WH_TOKEN_MAY_GLUE 128U /* see wh_may_end_in_glue() */

/* A tail is given with this before it, which is no part of its spelling. No word has the byte
 * before ASCII, and no separator has the letters or digits of a tail. */
#define WH_TAIL_MARK 0xffU

/* A token with escapes is given after a mark of two bytes, which has its flags. These are those of
 * `text`, its text as read. No other token starts with a stray byte and then a letter. */
#define WH_ESCAPE_MARK_BYTES 2U
void wh_write_escape_mark(uint8_t *mark, const uint8_t *text, size_t len, bool is_markup);

typedef struct wh_spelling {
    uint32_t offset, len;
} wh_spelling;

/* A token's entries are settled before any thread is given its number. */
typedef struct wh_token_list {
    uint8_t *text;
    wh_spelling *spellings; /* without the trailing space */
    uint8_t *flags;
    uint32_t count, text_bytes;
} wh_token_list;

typedef struct wh_lexicon wh_lexicon;

/* The caller never lets it pass these two limits. */
wh_status wh_lexicon_new(size_t max_tokens, size_t max_text_bytes, wh_region_use use,
                         wh_lexicon **out);
void wh_lexicon_free(wh_lexicon *lexicon);

const wh_token_list *wh_lexicon_tokens(const wh_lexicon *lexicon);

/* Grows the table to suit `more` new tokens; it is then full after half as many again. No other
 * thread may be using the lexicon. */
wh_status wh_lexicon_make_room(wh_lexicon *lexicon, size_t more);
/* Frees the table, and keeps the tokens. */
void wh_lexicon_close(wh_lexicon *lexicon);

/* False if the table filled up; call again after making room. The cache serves this lexicon alone.
 */
bool wh_lexicon_number(wh_lexicon *lexicon, wh_token_cache *cache, const uint8_t *text,
                       const wh_token *tokens, size_t count, uint32_t *numbers);

#endif

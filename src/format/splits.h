/* Glue can spread one word over several tokens, as in `light`, `-\n` and `house`. The vocabulary
 * then also has the word itself, as a *split*: a token with no code, which is in no block's
 * symbols. It has its count and its blocks in the index like any other, so it costs only the
 * searches that want it.
 *
 * Its text has a *cut*, one WH_MASK, for each stretch of glue between tokens. The directory lists
 * the *glue tokens*; one of them touches every cut, and is what a search anchors on. */
#ifndef WH_FORMAT_SPLITS_H
#define WH_FORMAT_SPLITS_H

#include "text/tokenizer/tokenizer.h"
#include "text/unicode/unicode.h"

#include <string.h>

/* A split's flags. No other token has a spaced start without being a word. */
#define WH_SPLIT_FLAGS WH_TOKEN_SPACED_START

static inline bool wh_is_split(uint32_t token_flags)
{
    return (token_flags & (WH_TOKEN_SPACED_START | WH_TOKEN_WORD)) == WH_SPLIT_FLAGS;
}

/* A block that has a split with more is sparse. */
#define WH_MAX_DENSE_CUTS 1U

static inline bool wh_crosses_cut(const uint8_t *split, wh_range part)
{
    return memchr(split + part.start, WH_MASK, part.end - part.start) != NULL;
}

#endif

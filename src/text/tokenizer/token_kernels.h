/* The tokenizer's passes over all of a text, 64 bytes at a time, for each instruction set. */
#ifndef WH_TEXT_TOKENIZER_TOKEN_KERNELS_H
#define WH_TEXT_TOKENIZER_TOKEN_KERNELS_H

#include "text/tokenizer/roles.h"
#include "text/tokenizer/tokenizer.h"

#define WH_STRIDE 64

/* A bit for each byte of a stride, lowest first. */
typedef struct wh_stride {
    uint64_t words;  /* in a word */
    uint64_t spaces; /* a space that is implied if it parts two words */
    uint64_t cuts;   /* a token starts here even if the byte before is in a word too */
    uint64_t hard;   /* the other bits around this one are for ICU to set */
} wh_stride;

/* The strides that hold places 0 to `len`, inclusive. */
static inline size_t wh_stride_count(size_t len)
{
    return len / WH_STRIDE + 1;
}

/* Each array of bytes or places has room for whole strides, and for one more. */
typedef struct wh_token_kernels {
    /* Sets the roles of ASCII bytes, and 0 for others. Lists the places where a longer character
     * may start, and returns their number. */
    size_t (*scan_bytes)(const uint8_t *text, size_t len, const uint8_t ascii[WH_ASCII_CHARS],
                         uint8_t *roles, uint32_t *leads);
    /* `roles` is 0 at -1, and from `len` to the first byte after the last stride. Returns whether
     * any byte is hard. */
    bool (*find_words)(const uint8_t *roles, size_t len, wh_stride *strides);
    /* Lists all tokens but joins, and returns their number. `starts` and `ends` are scratch. */
    size_t (*list_tokens)(const wh_stride *strides, size_t len, uint32_t *starts, uint32_t *ends,
                          wh_token *tokens);
} wh_token_kernels;

extern const wh_token_kernels wh_token_kernels_portable, wh_token_kernels_avx2,
    wh_token_kernels_avx512, wh_token_kernels_neon;

#endif

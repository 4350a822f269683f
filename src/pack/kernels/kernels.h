/* The packer's passes over all of a block's tokens or symbols, for each instruction set. */
#ifndef WH_PACK_KERNELS_KERNELS_H
#define WH_PACK_KERNELS_KERNELS_H

#include "pack/kernels/pair_table.h"
#include "pack/kernels/token_cache.h"
#include "text/tokenizer/tokenizer.h"

/* Stands for no symbol, where two have become one. */
#define WH_GAP (1U << 31)
#define WH_LANDMARK_SYMBOLS 6U

/* Each list has room for `count` items. A kernel that fills one gives its length. */
typedef struct wh_pack_kernels {
    /* Numbers the tokens that the cache has, and lists the places of the others. */
    size_t (*ask_cache)(const wh_token_cache *cache, const uint8_t *text, const wh_token *tokens,
                        size_t count, uint32_t *numbers, uint32_t *places);
    /* Replaces each symbol with its entry in the table. */
    void (*renumber)(uint32_t *symbols, size_t count, const uint32_t *table);
    /* Lists, by their content, about one in 2^`sparseness` of `count` places, each of which
     * starts WH_LANDMARK_SYMBOLS. */
    size_t (*list_landmarks)(const uint32_t *symbols, size_t count, uint32_t sparseness,
                             uint32_t *places);
    /* Of `count` places that start a pair, lists those whose pair the table has, and its value. */
    size_t (*list_pairs)(const wh_pair_table *table, const uint32_t *symbols, size_t count,
                         uint32_t *places, uint32_t *values);
    /* Drops the symbols that have WH_GAP, and gives the number of the others. */
    size_t (*close_gaps)(uint32_t *symbols, size_t count);
} wh_pack_kernels;

extern const wh_pack_kernels wh_pack_kernels_portable, wh_pack_kernels_avx2, wh_pack_kernels_avx512;

const wh_pack_kernels *wh_pick_pack_kernels(wh_cpu cpu);

#endif

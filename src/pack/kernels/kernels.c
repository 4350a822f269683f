#include "pack/kernels/plain_loops.h"

static size_t ask_cache(const wh_token_cache *cache, const uint8_t *text, const wh_token *tokens,
                        size_t count, uint32_t *numbers, uint32_t *places)
{
    return ask_cache_from(0, 0, cache, text, tokens, count, numbers, places);
}

static void renumber(uint32_t *symbols, size_t count, const uint32_t *table)
{
    renumber_from(0, symbols, count, table);
}

static size_t list_landmarks(const uint32_t *symbols, size_t count, uint32_t sparseness,
                             uint32_t *places)
{
    return list_landmarks_from(0, 0, symbols, count, sparseness, places);
}

static size_t list_pairs(const wh_pair_table *table, const uint32_t *symbols, size_t count,
                         uint32_t *places, uint32_t *values)
{
    const size_t likely = list_likely_from(0, 0, *table, symbols, count, places, values);
    return keep_known_from(0, 0, *table, symbols, likely, places, values);
}

static size_t close_gaps(uint32_t *symbols, size_t count)
{
    return close_gaps_from(0, 0, symbols, count);
}

const wh_pack_kernels wh_pack_kernels_portable = {ask_cache, renumber, list_landmarks, list_pairs,
                                                  close_gaps};

const wh_pack_kernels *wh_pick_pack_kernels(wh_cpu cpu)
{
#ifdef WH_X86
    if (cpu >= WH_CPU_AVX512) return &wh_pack_kernels_avx512;
    if (cpu >= WH_CPU_AVX2) return &wh_pack_kernels_avx2;
#else
    (void)cpu;
#endif
    return &wh_pack_kernels_portable;
}

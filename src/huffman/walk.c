#include "huffman/walk_loops.h"

/* A vector lane gives up on its span at a code past `last_exact`, which may be this share of all.
 */
#define INEXACT_SHARE_LOG 14

static uint32_t cell_of(uint32_t window)
{
    return (uint32_t)WH_MAX((int32_t)(window >> WH_COARSE_SHIFT),
                            (int32_t)(window >> WH_FINE_SHIFT) - WH_FINE_OFFSET);
}

static void fill_cells(wh_walker *walker)
{
    const wh_code *const code = walker->code;
    uint32_t longest = code->shortest;
    while (code->last_window[longest] < UINT32_MAX - (UINT32_MAX >> INEXACT_SHARE_LOG)) longest++;
    walker->last_exact = code->last_window[longest];
    for (uint32_t prefix = 0, length = code->shortest; prefix <= UINT32_MAX >> WH_FINE_SHIFT;
         prefix++) {
        const uint32_t first = prefix << WH_FINE_SHIFT, last = first + ((1U << WH_FINE_SHIFT) - 1);
        uint8_t *const least = &walker->least_length[cell_of(first)];
        while (first > code->last_window[length]) length++;
        if (*least == 0) *least = (uint8_t)length;
        while (length < longest && last > code->last_window[length]) length++;
        walker->steps = WH_MAX(walker->steps, length - *least);
    }
}

void wh_walker_init(wh_walker *walker, const wh_code *code, const uint8_t *marks,
                    const uint32_t *wanted, size_t count)
{
    *walker = (wh_walker){.code = code, .marks = marks};
    fill_cells(walker);
    const uint32_t shift = 32 - WH_SKIP_BITS;
    for (uint32_t prefix = 0, length = code->shortest; prefix < 1U << WH_SKIP_BITS; prefix++) {
        while (prefix << shift > code->last_window[length]) length++;
        const bool is_certain =
            (prefix << shift | ((1U << shift) - 1)) <= code->last_window[length];
        walker->skip[prefix] = is_certain && length <= WH_LONGEST_SKIP ? (uint8_t)length : 0;
    }
    wh_sieve_init(&walker->sieve);
    for (size_t i = 0; i < count; i++) {
        const wh_codeword word = wh_codeword_of(code, wanted[i]);
        const uint32_t prefixes = 1U << (WH_SKIP_BITS - WH_MIN(word.length, WH_SKIP_BITS));
        memset(walker->skip + (word.bits << (32 - word.length) >> shift), 0, prefixes);
        wh_sieve_add(&walker->sieve, word.bits);
        walker->hashes[wh_hash_of_code(word.bits) / 8] |=
            (uint8_t)(1U << wh_hash_of_code(word.bits) % 8);
    }
}

static void walk_portable(const wh_walker *walker, const wh_spans *spans, uint8_t *holds)
{
    wh_walk_lanes(walker, spans, holds);
}

wh_walk_fn wh_pick_walker(wh_cpu cpu)
{
#ifdef WH_X86
    if (cpu >= WH_CPU_AVX512) return wh_walk_avx512;
    if (cpu >= WH_CPU_AVX2) return wh_walk_avx2;
#endif
    (void)cpu;
    return walk_portable;
}

#include "huffman/walk_loops.h"

void wh_walker_init(wh_walker *walker, const wh_code *code, const uint8_t *marks,
                    const uint32_t *wanted, size_t count)
{
    *walker = (wh_walker){.code = code, .marks = marks};
    for (uint32_t prefix = 0; prefix < 1U << WH_SKIP_BITS; prefix++) {
        const uint8_t length = code->least_length[0][prefix >> (WH_SKIP_BITS - WH_HEAD_BITS)];
        walker->skip[prefix] = length > WH_LONGEST_SKIP ? length | WH_SKIP_IS_SUSPECT : length;
    }
    wh_sieve_init(&walker->sieve);
    for (size_t i = 0; i < count; i++) {
        const wh_codeword word = wh_codeword_of(code, wanted[i]);
        const uint32_t prefixes = 1U << (WH_SKIP_BITS - WH_MIN(word.length, WH_SKIP_BITS));
        memset(walker->skip + (word.bits << (32 - word.length) >> (32 - WH_SKIP_BITS)),
               (int)(word.length | WH_SKIP_IS_SUSPECT), prefixes);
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

size_t wh_walk_capacity(wh_cpu cpu)
{
    return wh_pick_sifter(cpu) ? 700 : 128;
}

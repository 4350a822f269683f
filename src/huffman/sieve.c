#include "huffman/sieve.h"

void wh_sieve_add(wh_sieve *sieve, uint32_t rank)
{
    for (size_t layer = 0; layer < WH_SIEVE_LAYERS; layer++) {
        const uint32_t bit = rank * WH_SIEVE_MULTIPLIER >> wh_sieve_shift(layer) & 1023;
        sieve->bits[layer][bit / 32] |= 1U << bit % 32;
    }
}

wh_sift_fn wh_pick_sifter(wh_cpu cpu)
{
#ifdef WH_X86
    if (cpu >= WH_CPU_AVX512) return wh_sift_avx512;
#endif
    (void)cpu;
    return NULL;
}

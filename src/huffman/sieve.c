#include "huffman/sieve.h"

void wh_sieve_init(wh_sieve *sieve)
{
    *sieve = (wh_sieve){0};
    for (uint32_t layer = 0; layer < WH_SIEVE_LAYERS; layer++) {
        for (uint32_t i = 0; i < sizeof sieve->selectors[0]; i++)
            sieve->selectors[layer][i] = (uint8_t)(1U << (i + i / 8 * (2 * layer + 1)) % 8);
    }
}

void wh_sieve_add(wh_sieve *sieve, uint32_t number)
{
    const uint32_t low = number & 0xff, high = number >> 8 & 0xff, mean = (low + high + 1) / 2;
    const uint32_t bytes[WH_SIEVE_LAYERS] = {low, high, mean},
                   selected[WH_SIEVE_LAYERS] = {high, mean, low};
    for (size_t layer = 0; layer < WH_SIEVE_LAYERS; layer++)
        sieve->layers[layer][bytes[layer] % sizeof sieve->layers[0]] |=
            sieve->selectors[layer][selected[layer] % sizeof sieve->selectors[0]];
}

wh_sift_fn wh_pick_sifter(wh_cpu cpu)
{
#ifdef WH_X86
    if (cpu >= WH_CPU_AVX512) return wh_sift_avx512;
#endif
    (void)cpu;
    return NULL;
}

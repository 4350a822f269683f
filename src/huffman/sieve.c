#include "huffman/sieve.h"

void wh_sieve_init(wh_sieve *sieve)
{
    *sieve = (wh_sieve){0};
    for (uint32_t i = 0; i < sizeof sieve->selectors; i++)
        sieve->selectors[i] = (uint8_t)(1U << (i + i / 8 * 3) % 8);
}

void wh_sieve_add(wh_sieve *sieve, uint32_t number)
{
    uint32_t byte = number & 0xff, selected = number >> 8 & 0xff;
    for (size_t layer = 0; layer < WH_SIEVE_LAYERS; layer++) {
        sieve->layers[layer][byte % sizeof sieve->layers[0]] |=
            sieve->selectors[selected % sizeof sieve->selectors];
        const uint32_t mixed = layer % 2 ? byte ^ selected : (byte + selected + 1) / 2;
        byte = selected;
        selected = mixed;
    }
    sieve->count++;
}

wh_sift_fn wh_pick_sifter(wh_cpu cpu)
{
#ifdef WH_X86
    if (cpu >= WH_CPU_AVX512) return wh_sift_avx512;
#endif
    (void)cpu;
    return NULL;
}

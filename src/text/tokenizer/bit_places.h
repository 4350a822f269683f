/* For each byte value, the numbers of its set bits, a byte each. */
#ifndef WH_TEXT_TOKENIZER_BIT_PLACES_H
#define WH_TEXT_TOKENIZER_BIT_PLACES_H

#include <stdint.h>

/* Bit `n` goes after those below. */
#define PLACE(value, n)                                                                            \
    ((uint64_t)(((value) >> (n)&1) * (n)) << 8 * __builtin_popcount((value) & ((1 << (n)) - 1)))
#define PLACES_1(v)                                                                                \
    (PLACE(v, 1) | PLACE(v, 2) | PLACE(v, 3) | PLACE(v, 4) | PLACE(v, 5) | PLACE(v, 6) |           \
     PLACE(v, 7))
#define PLACES_4(v) PLACES_1(v), PLACES_1((v) + 1), PLACES_1((v) + 2), PLACES_1((v) + 3)
#define PLACES_16(v) PLACES_4(v), PLACES_4((v) + 4), PLACES_4((v) + 8), PLACES_4((v) + 12)
#define PLACES_64(v) PLACES_16(v), PLACES_16((v) + 16), PLACES_16((v) + 32), PLACES_16((v) + 48)
static const uint64_t bit_places[256] = {PLACES_64(0), PLACES_64(64), PLACES_64(128),
                                         PLACES_64(192)};

#endif

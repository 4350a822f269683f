/* Shannon's bound on a code that takes one symbol at a time. */
#ifndef WH_STUDY_ENTROPY_H
#define WH_STUDY_ENTROPY_H

#include <math.h>
#include <stdint.h>

/* Starts as all zeros. Needs no total in advance, so counts can stream through it. */
typedef struct wh_entropy {
    uint64_t total;
    double sum; /* of count * log2(count) */
} wh_entropy;

static inline void wh_entropy_add(wh_entropy *entropy, uint64_t count)
{
    entropy->total += count;
    if (count > 1) entropy->sum += (double)count * log2((double)count);
}

/* For all the symbols together. */
static inline double wh_entropy_bits(const wh_entropy *entropy)
{
    const double total = (double)entropy->total;
    const double bits = entropy->total ? total * log2(total) - entropy->sum : 0;
    return bits > 0 ? bits : 0;
}

#endif

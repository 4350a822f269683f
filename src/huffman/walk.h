/* Steps through an aligned code to find the spans that hold a wanted one. Unlike a decoder it keeps
 * no ranks, and looks closely only at the few codes that pass a filter. */
#ifndef WH_HUFFMAN_WALK_H
#define WH_HUFFMAN_WALK_H

#include "base/cpu.h"
#include "huffman/code.h"
#include "huffman/sieve.h"

#define WH_SKIP_BITS 13
#define WH_SKIP_IS_SUSPECT 0x80U
#define WH_WALK_HASH_BITS 17

typedef struct wh_walker {
    const wh_code *code;
    const uint8_t *marks; /* by rank; the lowest bit is set for a wanted one */

    /* By a code's first bits: its length, and whether it needs a closer look. */
    uint8_t skip[1U << WH_SKIP_BITS];

    /* For vector registers. */
    wh_sieve sieve; /* of the codes */
    uint8_t hashes[(1U << WH_WALK_HASH_BITS) /
                   8]; /* a bit for the hash of each, to try on what passes */
} wh_walker;

/* `wanted` lists the coded ranks that are marked. `code` and `marks` stay borrowed, and `marks` has
 * two entries at least. */
void wh_walker_init(wh_walker *walker, const wh_code *code, const uint8_t *marks,
                    const uint32_t *wanted, size_t count);

typedef struct wh_spans {
    const uint8_t *bytes;    /* with as many after them as a decoder may read */
    const uint32_t *starts;  /* in bits, and the end of the last */
    uint32_t count, symbols; /* the last has fewer symbols */
} wh_spans;

/* Sets the byte in `holds` of each span with a wanted code, and perhaps of a few others. */
typedef void (*wh_walk_fn)(const wh_walker *walker, const wh_spans *spans, uint8_t *holds);

wh_walk_fn wh_pick_walker(wh_cpu cpu);
/* With more wanted codes, its filters let so much through that decoding is faster. */
size_t wh_walk_capacity(wh_cpu cpu);

#endif

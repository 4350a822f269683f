/* The loop that follows a block's copies, compiled once for each instruction set. */
#ifndef WH_READ_EXPAND_LOOPS_H
#define WH_READ_EXPAND_LOOPS_H

#include "base/bits.h"
#include "base/buffer.h"
#include "format/repeats.h"

#define WH_MOVE 8U /* ranks are moved so many at a time, whether or not all are wanted */
_Static_assert(sizeof(uint32_t) * 2 * WH_MOVE <= WH_SLACK,
               "a move may run past the end of an array");

typedef struct wh_repeat_map {
    wh_repeat *repeats;         /* in order of rank */
    uint8_t *class_of_repeat;   /* by rank; 0 for a token or a phrase */
    uint32_t shift[WH_CLASSES]; /* a repeat's rank less its place in `repeats` */
} wh_repeat_map;

static inline const wh_repeat *wh_repeat_of(const wh_repeat_map *map, uint32_t rank)
{
    return &map->repeats[rank - map->shift[map->class_of_repeat[rank]]];
}

/* Listing the repeats first spares a branch for each code, which no processor could predict. */
static inline size_t wh_list_repeats(const uint32_t *ranks, uint32_t count,
                                     const uint8_t *class_of_repeat, uint32_t *restrict places)
{
    size_t found = 0;
#pragma GCC unroll 4
    for (uint32_t at = 0; at < count; at++) {
        places[found] = at;
        found += class_of_repeat[ranks[at]] != 0;
    }
    return found;
}

typedef struct wh_expansion {
    const uint32_t *ranks;      /* of the codes */
    const uint32_t *next, *end; /* the places among them of the repeats that are left */
    size_t taken;               /* the codes that are done */
    uint32_t *out, *at;
    /* How many more symbols the rest of the block has than codes. A repeat uses all but one of its
     * length from this, so nothing is written past the block's symbols but for the end of a move.
     */
    size_t spare;
    wh_bit_reader extra;
    uint32_t latest, earlier;
} wh_expansion;

/* Goes on to the next passage, which it gives, with `next` still at it. Gives NULL at the end, and
 * at a repeat that does not fit. */
typedef const wh_repeat *(*wh_expand_fn)(const wh_repeat_map *map, wh_expansion *work);

const wh_repeat *wh_expand_avx2(const wh_repeat_map *map, wh_expansion *work);

typedef uint32_t wh_moved_ranks
    __attribute__((vector_size(WH_MOVE * sizeof(uint32_t)), aligned(4), may_alias));

/* `from` is at least a move before `to`, or what follows the first `count` does not matter. */
static WH_ALWAYS_INLINE void wh_move_ranks(uint32_t *to, const uint32_t *from, size_t count)
{
    size_t done = 0;
    do {
        const wh_moved_ranks held = *(const wh_moved_ranks *)(from + done);
        *(wh_moved_ranks *)(to + done) = held;
        done += WH_MOVE;
    } while (WH_UNLIKELY(done < count));
}

static WH_ALWAYS_INLINE const wh_repeat *wh_expand_copies(const wh_repeat_map *shared,
                                                          wh_expansion *state)
{
    /* Copies, since the moves could otherwise be to any of their fields. */
    const wh_repeat *const repeats = shared->repeats, *passage = NULL;
    const uint8_t *const class_of_repeat = shared->class_of_repeat;
    wh_expansion work = *state;
    for (; work.next < work.end; work.next++) {
        const size_t place = *work.next;
        const uint32_t rank = work.ranks[place];
        const wh_repeat *const repeat = &repeats[rank - shared->shift[class_of_repeat[rank]]];
        const uint32_t distance_bits = repeat->distance_bits, kind = repeat->kind;
        const uint64_t bits = wh_take_bits(&work.extra, repeat->length_bits + distance_bits);
        const size_t length = repeat->length + (bits >> distance_bits);
        const uint32_t stated = repeat->from + ((uint32_t)bits & ((1U << distance_bits) - 1));
        wh_move_ranks(work.at, work.ranks + work.taken, place - work.taken);
        work.at += place - work.taken;
        work.taken = place + 1;
        if (WH_UNLIKELY(length - 1 > work.spare)) break;
        work.spare -= length - 1;
        if (WH_UNLIKELY(kind == WH_PASSAGE)) {
            passage = repeat;
            break;
        }
        const uint32_t is_latest = -(uint32_t)(kind == WH_COPY_OF_LATEST);
        const uint32_t distance = stated | (work.latest & is_latest) |
                                  (work.earlier & -(uint32_t)(kind == WH_COPY_OF_EARLIER));
        work.earlier = work.latest ^ ((work.latest ^ work.earlier) & is_latest);
        work.latest = distance;
        if (WH_UNLIKELY(distance > work.at - work.out)) break;
        const uint32_t *const from = work.at - distance;
        if (WH_UNLIKELY(distance < WH_MIN(length, WH_MOVE))) {
            for (size_t i = 0; i < length; i++) work.at[i] = from[i];
        } else {
            wh_move_ranks(work.at, from, length);
        }
        work.at += length;
    }
    *state = work;
    return passage;
}

#endif

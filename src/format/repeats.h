/* *Repeats* are symbols that stand for other symbols, and have no spelling of their own.
 *
 * A *copy* repeats earlier symbols of its block. Its symbol gives its *shape*: roughly how many,
 * and how far back. The exact numbers are in the block's extra bits, apart from the codes, so that
 * the codes can be decoded and scanned as if there were no copies.
 *
 * A *passage* stands for a stretch of the segment's *anthology*: a sequence of symbols, stored once
 * in blocks of its own, which may have copies but no passages. */
#ifndef WH_FORMAT_REPEATS_H
#define WH_FORMAT_REPEATS_H

#include "format/limits.h"

#define WH_ANTHOLOGY_BLOCK_LOG 15U
#define WH_ANTHOLOGY_BLOCK (1U << WH_ANTHOLOGY_BLOCK_LOG) /* symbols in each but the last */
#define WH_MAX_ANTHOLOGY_BLOCKS 8192U
#define WH_MAX_PASSAGES (1U << 19)
/* A reader can keep the start of the anthology decoded. A passage that goes beyond it must be long,
 * which bounds the decoding that a block can cause for each symbol of its own. */
#define WH_RESIDENT_BLOCKS 128U
#define WH_RESIDENT_SYMBOLS (WH_RESIDENT_BLOCKS * WH_ANTHOLOGY_BLOCK)
#define WH_MIN_DISTANT_PASSAGE 256U

/* A number is a *slot*, which gives its top `precision` + 1 bits, and the rest as extra bits. */
#define WH_LENGTH_PRECISION 2U
#define WH_DISTANCE_PRECISION 1U
#define WH_COPY_NUMBER_BITS 22U
#define WH_SLOTS(precision) ((WH_COPY_NUMBER_BITS + 1 - (precision)) << (precision))
/* The first distance slots stand for the distances of the latest copies. */
#define WH_RECENT_DISTANCES 2U
#define WH_DISTANCE_SLOTS (WH_RECENT_DISTANCES + WH_SLOTS(WH_DISTANCE_PRECISION))
#define WH_COPY_SHAPES (WH_SLOTS(WH_LENGTH_PRECISION) * WH_DISTANCE_SLOTS)

_Static_assert(WH_MAX_BLOCK_SYMBOLS < 1U << WH_COPY_NUMBER_BITS,
               "a copy must reach across a block");
_Static_assert(2 * WH_COPY_NUMBER_BITS <= 56, "a copy's extra bits are read in one load");
_Static_assert(WH_MAX_ANTHOLOGY_BLOCKS <= UINT32_MAX / 2 / WH_ANTHOLOGY_BLOCK,
               "a passage's end must fit 32 bits");

static inline uint32_t wh_extra_bits_of(uint32_t number, uint32_t precision)
{
    return 31 - (uint32_t)__builtin_clz(number | 1U << precision) - precision;
}

static inline uint32_t wh_slot_of(uint32_t number, uint32_t precision)
{
    const uint32_t extra_bits = wh_extra_bits_of(number, precision);
    return (extra_bits << precision) + (number >> extra_bits);
}

/* A length or a distance is stored less 1. */
static inline uint32_t wh_distance_slot(uint32_t distance)
{
    return WH_RECENT_DISTANCES + wh_slot_of(distance - 1, WH_DISTANCE_PRECISION);
}

static inline uint32_t wh_copy_shape(uint32_t length, uint32_t distance_slot)
{
    return wh_slot_of(length - 1, WH_LENGTH_PRECISION) * WH_DISTANCE_SLOTS + distance_slot;
}

typedef enum wh_repeat_kind {
    WH_COPY_OF_LATEST = 0,  /* at the distance of the copy before */
    WH_COPY_OF_EARLIER = 1, /* at the distance that was the latest before that one */
    WH_COPY = 2,
    WH_PASSAGE = 3
} wh_repeat_kind;

/* For a copy, `length` and `from` are the least length and distance, before the extra bits are
 * added. For a passage, `from` is its place in the anthology. */
typedef struct wh_repeat {
    uint32_t length, from;
    uint8_t length_bits, distance_bits;
    uint8_t kind; /* a wh_repeat_kind */
} wh_repeat;

wh_repeat wh_copy_of_shape(uint32_t shape);

/* The repeats are in order of rank. Those of one kind and class rise by place or by shape. */
wh_status wh_repeats_write(const wh_repeat *repeats, const wh_classes *classes, wh_buffer *out);
/* `bytes` has 8 readable ones after it. Every passage that this gives is within its limits. */
wh_status wh_repeats_read(const uint8_t *bytes, size_t len, const wh_classes *classes,
                          uint32_t anthology_symbols, wh_repeat *repeats);

#endif

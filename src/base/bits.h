/* Bit strings, most significant bit first, and the integer codes written into them. */
#ifndef WH_BASE_BITS_H
#define WH_BASE_BITS_H

#include "base/bytes.h"

/* The caller provides room for all that is written, and 8 bytes more. */
typedef struct wh_bit_writer {
    uint8_t *start, *at;
    uint64_t pending;      /* the low `pending_bits` bits do not fill a byte yet */
    uint32_t pending_bits; /* below 8 between calls */
} wh_bit_writer;

static inline wh_bit_writer wh_bit_writer_at(uint8_t *bytes)
{
    return (wh_bit_writer){bytes, bytes, 0, 0};
}

/* Writes `value`, which fits in `width` bits, from 0 to 56. */
static inline void wh_put_bits(wh_bit_writer *out, uint64_t value, uint32_t width)
{
    out->pending = out->pending << width | value;
    out->pending_bits += width;
    wh_store_be64(out->at, out->pending << (-out->pending_bits & 63));
    out->at += out->pending_bits >> 3;
    out->pending_bits &= 7;
}

static inline size_t wh_bits_written(const wh_bit_writer *out)
{
    return (size_t)(out->at - out->start) * 8 + out->pending_bits;
}

/* The last byte is padded with zeros. */
static inline size_t wh_bytes_written(const wh_bit_writer *out)
{
    return (wh_bits_written(out) + 7) / 8;
}

/* The Exp-Golomb code of an order: value + 2^order in binary, after a zero for each of its bits
 * beyond order + 1. */
static inline uint32_t wh_golomb_bits(uint32_t value, uint32_t order)
{
    return 2 * wh_bit_width((uint64_t)value + (1ULL << order)) - order - 1;
}

static inline void wh_put_golomb(wh_bit_writer *out, uint32_t value, uint32_t order)
{
    const uint64_t shifted = (uint64_t)value + (1ULL << order);
    const uint32_t width = wh_bit_width(shifted);
    wh_put_bits(out, 0, width - order - 1);
    wh_put_bits(out, shifted, width);
}

#define WH_GOLOMB_ORDER_BITS 4

/* The order that writes `values` in the fewest bits. */
static inline uint32_t wh_best_golomb_order(const uint32_t *values, size_t count)
{
    uint32_t best = 0;
    uint64_t best_bits = UINT64_MAX;
    for (uint32_t order = 0; order < 1U << WH_GOLOMB_ORDER_BITS; order++) {
        uint64_t bits = 0;
        for (size_t i = 0; i < count; i++) bits += wh_golomb_bits(values[i], order);
        if (bits > best_bits + count) break;
        if (bits < best_bits) {
            best = order;
            best_bits = bits;
        }
    }
    return best;
}

/* Truncated binary, for a value below `bound`: the lowest values take a bit less than the rest. */
static inline void wh_put_below(wh_bit_writer *out, uint32_t value, uint32_t bound)
{
    const uint32_t width = wh_bit_width(bound - 1);
    const uint32_t short_values = (uint32_t)((1ULL << width) - bound);
    const bool is_short = value < short_values;
    wh_put_bits(out, is_short ? value : value + short_values, width - is_short);
}

/* Reads bits that cannot be trusted, from bytes followed by 8 readable ones. Past the end it gives
 * noise, so check wh_bits_overran() before using what was read. */
typedef struct wh_bit_reader {
    const uint8_t *bytes;
    size_t at, end; /* in bits */
} wh_bit_reader;

static inline wh_bit_reader wh_bit_reader_over(const uint8_t *bytes, size_t len)
{
    return (wh_bit_reader){bytes, 0, len * 8};
}

static inline bool wh_bits_overran(const wh_bit_reader *in)
{
    return in->at > in->end;
}

/* The 57 or more bits from `bit` on, at the top of a word. */
static inline uint64_t wh_bits_at(const uint8_t *bytes, size_t bit)
{
    return wh_load_be64(bytes + (bit >> 3)) << (bit & 7);
}

static inline uint64_t wh_peek_bits(const wh_bit_reader *in)
{
    return wh_bits_at(in->bytes, in->at < in->end ? in->at : in->end);
}

/* `width` is from 0 to 56. */
static inline uint64_t wh_take_bits(wh_bit_reader *in, uint32_t width)
{
    const uint64_t value = wh_peek_bits(in) >> 1 >> (63 - width);
    in->at += width;
    return value;
}

static inline uint32_t wh_take_golomb(wh_bit_reader *in, uint32_t order)
{
    const uint32_t zeros = (uint32_t)__builtin_clzll(wh_peek_bits(in) | 1U << 31);
    in->at += zeros;
    return (uint32_t)(wh_take_bits(in, zeros + order + 1) - (1ULL << order));
}

/* Always below `bound`, whatever the bits. */
static inline uint32_t wh_take_below(wh_bit_reader *in, uint32_t bound)
{
    const uint32_t width = wh_bit_width(bound - 1);
    const uint32_t short_values = (uint32_t)((1ULL << width) - bound);
    const uint32_t whole = (uint32_t)(wh_peek_bits(in) >> 1 >> (63 - width));
    const bool is_short = whole >> 1 < short_values;
    in->at += width - is_short;
    return is_short ? whole >> 1 : whole - short_values;
}

#endif

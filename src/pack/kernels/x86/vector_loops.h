/* The bodies of wh_pack_kernels in vectors. The file for each instruction set defines LANES,
 * includes this, and then defines the steps that it is built from. */
#ifndef WH_PACK_KERNELS_X86_VECTOR_LOOPS_H
#define WH_PACK_KERNELS_X86_VECTOR_LOOPS_H

#include "pack/kernels/plain_loops.h"

#include <immintrin.h>

typedef uint32_t lanes __attribute__((vector_size(LANES * sizeof(uint32_t))));

/* A row of 16 bytes for each lane, turned so that each vector has one number of every row. */
typedef struct rows {
    lanes words[4];
} rows;

#define ALL_LANES ((1U << LANES) - 1)

/* A bit for each lane, lowest first. */
static WH_ALWAYS_INLINE uint32_t zero_lanes(lanes values);
/* Appends the chosen lanes, and may write as many items as there are lanes. */
static WH_ALWAYS_INLINE void store_chosen(uint32_t *out, uint32_t chosen, lanes values);
static WH_ALWAYS_INLINE lanes gather(const uint32_t *table, lanes places);
/* Each lane's row is at `base` plus its offset, which is `stride` items after the one before. This
 * is several times as fast as four gathers. */
static WH_ALWAYS_INLINE rows load_rows(const void *base, const uint32_t *offsets, size_t stride);
static WH_ALWAYS_INLINE lanes lengths_of(const wh_token *tokens);
static WH_ALWAYS_INLINE lanes least(lanes values, uint32_t bound);
/* Gives 0 where the count is above 31. */
static WH_ALWAYS_INLINE lanes shift_right(uint32_t value, lanes counts);

static WH_ALWAYS_INLINE lanes load(const uint32_t *numbers)
{
    lanes values;
    memcpy(&values, numbers, sizeof values);
    return values;
}

static WH_ALWAYS_INLINE void store(uint32_t *numbers, lanes values)
{
    memcpy(numbers, &values, sizeof values);
}

static WH_ALWAYS_INLINE lanes places_from(size_t at)
{
    static const uint32_t steps[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load(steps) + (uint32_t)at;
}

static WH_ALWAYS_INLINE size_t count_of(uint32_t chosen)
{
    return (size_t)__builtin_popcount(chosen);
}

enum {
    ROUND_VECTORS = KEYS_A_ROUND / LANES
};

static size_t ask_cache(const wh_token_cache *cache, const uint8_t *text, const wh_token *tokens,
                        size_t count, uint32_t *numbers, uint32_t *places)
{
    size_t at = 0, listed = 0;
    while (at + LANES <= count) {
        const size_t vectors = WH_MIN((count - at) / LANES, ROUND_VECTORS);
        lanes keys[ROUND_VECTORS][3];
        uint32_t offsets[ROUND_VECTORS][LANES];
        for (size_t i = 0; i < vectors; i++) {
            const wh_token *const next = tokens + at + i * LANES;
            const lanes len = least(lengths_of(next), WH_SHORT_TOKEN_BYTES + 1);
            const rows bytes = load_rows(text, (const uint32_t *)next, 2);
            lanes *const key = keys[i];
            for (uint32_t word = 0; word < 3; word++)
                key[word] =
                    bytes.words[word] &
                    shift_right(UINT32_MAX, 32 * (word + 1) - least(len * 8, 32 * (word + 1)));
            key[2] |= (len + 1) << 24;
            store(offsets[i],
                  WH_CACHE_PLACE(key[0], key[1], key[2]) * (uint32_t)sizeof(wh_cached_token));
        }
        for (size_t i = 0; i < vectors; i++, at += LANES) {
            const rows entry = load_rows(cache->entries, offsets[i], 1);
            const uint32_t open = ALL_LANES ^ zero_lanes((entry.words[0] ^ keys[i][0]) |
                                                         (entry.words[1] ^ keys[i][1]) |
                                                         (entry.words[2] ^ keys[i][2]));
            store(numbers + at, entry.words[3]);
            store_chosen(places + listed, open, places_from(at));
            listed += count_of(open);
        }
    }
    return ask_cache_from(at, listed, cache, text, tokens, count, numbers, places);
}

static void renumber(uint32_t *symbols, size_t count, const uint32_t *table)
{
    size_t at = 0;
    for (; at + LANES <= count; at += LANES) store(symbols + at, gather(table, load(symbols + at)));
    renumber_from(at, symbols, count, table);
}

static size_t list_landmarks(const uint32_t *symbols, size_t count, uint32_t sparseness,
                             uint32_t *places)
{
    size_t at = 0, listed = 0;
    for (; at + LANES <= count; at += LANES) {
        const lanes hash = LANDMARK_HASH(load, symbols + at);
        const uint32_t chosen = zero_lanes(hash & ~(UINT32_MAX >> sparseness));
        store_chosen(places + listed, chosen, places_from(at));
        listed += count_of(chosen);
    }
    return list_landmarks_from(at, listed, symbols, count, sparseness, places);
}

static size_t list_likely(wh_pair_table table, const uint32_t *symbols, size_t count,
                          uint32_t *places, uint32_t *hashes)
{
    size_t at = 0, listed = 0;
    for (; at + LANES <= count; at += LANES) {
        const lanes right = load(symbols + at + 1), hash = WH_PAIR_HASH(load(symbols + at), right),
                    bit = hash >> (32 - table.filter_bits);
        const uint32_t chosen = zero_lanes(~(gather(table.filter, bit / 32) >> bit % 32) & 1);
        store_chosen(places + listed, chosen, places_from(at));
        store_chosen(hashes + listed, chosen, hash);
        listed += count_of(chosen);
    }
    return list_likely_from(at, listed, table, symbols, count, places, hashes);
}

static size_t list_pairs(const wh_pair_table *pairs, const uint32_t *symbols, size_t count,
                         uint32_t *places, uint32_t *values)
{
    const wh_pair_table table = *pairs;
    const size_t likely = list_likely(table, symbols, count, places, values);
    const uint32_t shift = 32 - table.bucket_bits;
    size_t at = 0, listed = 0;
    for (; at + BUCKETS_AHEAD + LANES <= likely; at += LANES) {
        for (size_t i = 0; i < LANES; i++)
            __builtin_prefetch(table.buckets[values[at + BUCKETS_AHEAD + i] >> shift]);
        const lanes place = load(places + at), hash = load(values + at),
                    right = gather(symbols + 1, place);
        uint32_t offsets[LANES];
        store(offsets, (hash >> shift) * (uint32_t)sizeof *table.buckets);
        const rows bucket = load_rows(table.buckets, offsets, 1);
        lanes value = {0};
        for (size_t word = 0; word < 4; word += 2) {
            const lanes held = bucket.words[word + 1] ^ WH_PAIR_TOP(right);
            value |= held & (lanes)(((bucket.words[word] ^ WH_PAIR_CHECK(hash, right)) |
                                     held >> WH_PAIR_VALUE_BITS) == 0);
        }
        const uint32_t chosen = ALL_LANES ^ zero_lanes(value);
        store_chosen(places + listed, chosen, place);
        store_chosen(values + listed, chosen, value);
        listed += count_of(chosen);
    }
    return keep_known_from(at, listed, table, symbols, likely, places, values);
}

static size_t close_gaps(uint32_t *symbols, size_t count)
{
    size_t at = 0, kept = 0;
    for (; at + LANES <= count; at += LANES) {
        const lanes next = load(symbols + at);
        const uint32_t chosen = zero_lanes(next & WH_GAP);
        store_chosen(symbols + kept, chosen, next);
        kept += count_of(chosen);
    }
    return close_gaps_from(at, kept, symbols, count);
}

#endif

/* What wh_pack_kernels do. The vector ones leave their last few items to these, which therefore
 * start at `at`, and add to a list that has `listed` items. */
#ifndef WH_PACK_KERNELS_PLAIN_LOOPS_H
#define WH_PACK_KERNELS_PLAIN_LOOPS_H

#include "pack/kernels/kernels.h"

/* For numbers, or vectors of them; `take` gives those at an address. It looks at the whole
 * landmark, since a text of few words has too few pairs for any to be chosen. */
#define LANDMARK_HALF(take, at) (take(at) ^ take((at) + 2) << 5 ^ take((at) + 4) << 10)
#define LANDMARK_HASH(take, at)                                                                    \
    (LANDMARK_HALF(take, at) * 0x9e3779b1U + LANDMARK_HALF(take, (at) + 1) * 0x85ebca6bU +         \
     0xc2b2ae35U)

enum {
    KEYS_A_ROUND = 128, /* whose entries are fetched before the first is examined */
    BUCKETS_AHEAD = 32
};

static inline size_t ask_cache_from(size_t at, size_t listed, const wh_token_cache *cache,
                                    const uint8_t *text, const wh_token *tokens, size_t count,
                                    uint32_t *numbers, uint32_t *places)
{
    while (at < count) {
        const size_t round = WH_MIN(count - at, KEYS_A_ROUND);
        wh_token_key keys[KEYS_A_ROUND];
        const wh_cached_token *entries[KEYS_A_ROUND];
        for (size_t i = 0; i < round; i++) {
            const wh_token token = tokens[at + i];
            keys[i] = wh_short_key(text + token.start, WH_MIN(token.len, WH_SHORT_TOKEN_BYTES + 1));
            entries[i] = &cache->entries[wh_cache_place(keys[i])];
            __builtin_prefetch(entries[i]);
        }
        for (size_t i = 0; i < round; i++, at++) {
            numbers[at] = entries[i]->number;
            places[listed] = (uint32_t)at;
            listed += wh_keys_differ(entries[i]->key, keys[i]);
        }
    }
    return listed;
}

static inline void renumber_from(size_t at, uint32_t *symbols, size_t count, const uint32_t *table)
{
    for (; at < count; at++) symbols[at] = table[symbols[at]];
}

static inline size_t list_landmarks_from(size_t at, size_t listed, const uint32_t *symbols,
                                         size_t count, uint32_t sparseness, uint32_t *places)
{
    for (; at < count; at++) {
        places[listed] = (uint32_t)at;
        listed += LANDMARK_HASH(*, symbols + at) <= UINT32_MAX >> sparseness;
    }
    return listed;
}

/* Lists the places of the pairs that pass the filter, and their hashes. */
static inline size_t list_likely_from(size_t at, size_t listed, wh_pair_table table,
                                      const uint32_t *symbols, size_t count, uint32_t *places,
                                      uint32_t *hashes)
{
    /* A loop of its own, so that compilers make vectors of it. */
    for (size_t i = at; i < count; i++) hashes[i] = WH_PAIR_HASH(symbols[i], symbols[i + 1]);
#pragma GCC unroll 4
    for (; at < count; at++) {
        const uint32_t hash = hashes[at], bit = hash >> (32 - table.filter_bits);
        places[listed] = (uint32_t)at;
        hashes[listed] = hash;
        listed += table.filter[bit / 32] >> bit % 32 & 1;
    }
    return listed;
}

static inline uint32_t value_in(wh_pair_slot slot, uint32_t hash, uint32_t right)
{
    const uint32_t value = slot.value ^ WH_PAIR_TOP(right);
    return value & -(uint32_t)(((slot.check ^ WH_PAIR_CHECK(hash, right)) |
                                value >> WH_PAIR_VALUE_BITS) == 0);
}

/* Keeps those of the likely pairs that the table has, with values in place of their hashes. */
static inline size_t keep_known_from(size_t at, size_t listed, wh_pair_table table,
                                     const uint32_t *symbols, size_t count, uint32_t *places,
                                     uint32_t *hashes)
{
    const uint32_t shift = 32 - table.bucket_bits;
    for (; at < count; at++) {
        __builtin_prefetch(table.buckets[hashes[WH_MIN(at + BUCKETS_AHEAD, count - 1)] >> shift]);
        const uint32_t place = places[at], hash = hashes[at], right = symbols[place + 1];
        const wh_pair_slot *const bucket = table.buckets[hash >> shift];
        const uint32_t value = value_in(bucket[0], hash, right) | value_in(bucket[1], hash, right);
        places[listed] = place;
        hashes[listed] = value;
        listed += value != 0;
    }
    return listed;
}

static inline size_t close_gaps_from(size_t at, size_t kept, uint32_t *symbols, size_t count)
{
    for (; at < count; at++) {
        const uint32_t symbol = symbols[kept] = symbols[at];
        kept += symbol < WH_GAP;
    }
    return kept;
}

#endif

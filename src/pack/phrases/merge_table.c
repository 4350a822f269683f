#include "pack/phrases/merge_table.h"

#include "base/region.h"

/* A pair is scrambled, one to one, into 44 bits. The top 8 or more pick a bucket of two slots, so a
 * slot need keep only the low 36, above a 20-bit index and an 8-bit priority. */
enum {
    KEY_BITS = 2 * WH_SYMBOL_BITS,
    MIN_BUCKET_BITS = 8,
    PRIORITY_BITS = 8,
    VALUE_BITS = 28,
    FILTER_BITS_A_BUCKET = 3, /* as a power of two; it passes about one other pair in twelve */
    LOOKAHEAD = 16
};

#define GAP (1U << 31)

static uint64_t scramble(uint32_t left, uint32_t right)
{
    const uint64_t pair = (uint64_t)left << WH_SYMBOL_BITS | right;
    return pair * (0x9e3779b97f5U << (64 - KEY_BITS));
}

static uint64_t *bucket_of(const wh_merge_table *table, uint64_t key)
{
    return table->slots + 2 * (key >> (64 - table->bucket_bits));
}

wh_status wh_merge_table_init(wh_merge_table *table, size_t pairs, uint32_t first_symbol)
{
    const uint32_t bits = WH_MAX(wh_bit_width(pairs + pairs / 4), MIN_BUCKET_BITS);
    const uint32_t filter_bits = bits + FILTER_BITS_A_BUCKET;
    const size_t slot_count = (size_t)2 << bits;
    uint64_t *const slots =
        wh_region_new(slot_count * sizeof *slots + ((size_t)1 << filter_bits) / 8, WH_REGION_DENSE);
    if (!slots) return wh_fail_nomem();
    *table = (wh_merge_table){slots, bits, slots + slot_count, filter_bits, first_symbol, 0};
    return WH_OK;
}

void wh_merge_table_clear(wh_merge_table *table)
{
    wh_region_free(table->slots);
    table->slots = NULL;
}

bool wh_merge_table_add(wh_merge_table *table, const wh_candidate *candidate)
{
    const uint64_t key = scramble(candidate->pair.left, candidate->pair.right);
    uint64_t *const bucket = bucket_of(table, key);
    if (bucket[1]) return false;
    const uint64_t bit = key >> (64 - table->filter_bits);
    table->filter[bit / 64] |= 1ULL << bit % 64;
    bucket[bucket[0] != 0] =
        key << MIN_BUCKET_BITS | (uint64_t)table->count++ << PRIORITY_BITS | candidate->priority;
    return true;
}

/* The index and priority of a pair, or 0. */
static uint32_t look_up(const wh_merge_table *table, uint64_t key)
{
    const uint64_t *const bucket = bucket_of(table, key);
    const uint64_t first = bucket[0] ^ key << MIN_BUCKET_BITS;
    const uint64_t second = bucket[1] ^ key << MIN_BUCKET_BITS;
    return ((uint32_t)first & -(uint32_t)(first >> VALUE_BITS == 0)) |
           ((uint32_t)second & -(uint32_t)(second >> VALUE_BITS == 0));
}

/* Lists the places of the pairs that pass the filter. */
static size_t list_likely(const wh_merge_table *pairs, const uint32_t *restrict symbols,
                          uint32_t count, uint32_t *restrict places)
{
    const uint64_t *const filter = pairs->filter;
    const uint32_t shift = 64 - pairs->filter_bits;
    size_t listed = 0;
#pragma GCC unroll 4
    for (uint32_t at = 0; at + 1 < count; at++) {
        const uint64_t bit = scramble(symbols[at], symbols[at + 1]) >> shift;
        places[listed] = at;
        listed += filter[bit / 64] >> bit % 64 & 1;
    }
    return listed;
}

void wh_merge_block(const wh_merge_table *table, wh_draft_block *block, uint32_t *scratch)
{
    const wh_merge_table pairs = *table;
    uint32_t *restrict const symbols = block->symbols;
    const uint32_t count = block->symbol_count;
    uint32_t *restrict const places = scratch, *restrict const values = scratch + count;
    const size_t likely = list_likely(&pairs, symbols, count, places);

    /* From the end: `lead` is how much more can be saved from a pair on than from the next place.
     * The pairs that are worth taking gather at the end of both lists. */
    size_t first = likely;
    int32_t lead = 0;
    for (uint32_t i = (uint32_t)likely, next_place = 0; i-- > 0;) {
        const uint32_t *const later = symbols + places[i - WH_MIN(i, LOOKAHEAD)], place = places[i];
        __builtin_prefetch(bucket_of(&pairs, scramble(later[0], later[1])));
        const uint32_t value = look_up(&pairs, scramble(symbols[place], symbols[place + 1]));
        lead = WH_MAX((int32_t)(value & 0xff) - (lead & -(int32_t)(next_place == place + 1)), 0);
        next_place = places[first - 1] = place;
        values[first - 1] = value;
        first -= lead > 0;
    }
    if (first == likely) return;

    /* A pair becomes its phrase and a gap. One that overlaps the pair before changes nothing. */
    for (uint32_t i = (uint32_t)first, free_from = 0; i < likely; i++) {
        const uint32_t place = places[i], takes = -(uint32_t)(place >= free_from);
        symbols[place] ^=
            (symbols[place] ^ (pairs.first_symbol + (values[i] >> PRIORITY_BITS))) & takes;
        symbols[place + 1] |= GAP & takes;
        free_from = (place + 2) & takes;
    }
    uint32_t kept = places[first];
#pragma GCC unroll 4
    for (uint32_t at = kept; at < count; at++) {
        const uint32_t symbol = symbols[kept] = symbols[at];
        kept += symbol < GAP;
    }
    block->symbol_count = kept;
}

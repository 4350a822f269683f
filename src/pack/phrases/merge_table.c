#include "pack/phrases/merge_table.h"

#include "base/region.h"

/* A pair's value is its index above its priority. */
enum {
    PRIORITY_BITS = 8,
    FILTER_BITS_A_BUCKET = 3 /* as a power of two; it passes about one other pair in twelve */
};

_Static_assert(WH_MAX_MERGES < 1U << (WH_PAIR_VALUE_BITS - PRIORITY_BITS), "an index must fit");

wh_status wh_merge_table_init(wh_merge_table *table, size_t pairs, uint32_t first_symbol)
{
    const uint32_t bits = WH_MAX(wh_bit_width(pairs + pairs / 4), WH_MIN_BUCKET_BITS);
    const uint32_t filter_bits = bits + FILTER_BITS_A_BUCKET;
    wh_pair_slot(*const buckets)[2] =
        wh_region_new((sizeof *buckets << bits) + ((size_t)1 << filter_bits) / 8, WH_REGION_DENSE);
    if (!buckets) return wh_fail_nomem();
    *table =
        (wh_merge_table){{buckets, (uint32_t *)(buckets + ((size_t)1 << bits)), bits, filter_bits},
                         wh_pick_pack_kernels(wh_cpu_level()),
                         first_symbol,
                         0};
    return WH_OK;
}

void wh_merge_table_clear(wh_merge_table *table)
{
    wh_region_free(table->pairs.buckets);
    table->pairs.buckets = NULL;
}

static wh_pair_slot *bucket_of(const wh_merge_table *table, uint32_t hash)
{
    return table->pairs.buckets[hash >> (32 - table->pairs.bucket_bits)];
}

void wh_merge_table_expect(const wh_merge_table *table, wh_phrase pair)
{
    __builtin_prefetch(bucket_of(table, WH_PAIR_HASH(pair.left, pair.right)), 1);
}

bool wh_merge_table_add(wh_merge_table *table, const wh_candidate *candidate)
{
    const wh_pair_table pairs = table->pairs;
    const uint32_t right = candidate->pair.right, hash = WH_PAIR_HASH(candidate->pair.left, right);
    wh_pair_slot *const bucket = bucket_of(table, hash);
    if (bucket[1].value) return false;
    const uint32_t bit = hash >> (32 - pairs.filter_bits);
    pairs.filter[bit / 32] |= 1U << bit % 32;
    bucket[bucket[0].value != 0] =
        (wh_pair_slot){WH_PAIR_CHECK(hash, right),
                       WH_PAIR_TOP(right) | table->count++ << PRIORITY_BITS | candidate->priority};
    return true;
}

void wh_merge_block(const wh_merge_table *table, wh_draft_block *block, uint32_t *scratch)
{
    uint32_t *restrict const symbols = block->symbols;
    const uint32_t count = block->symbol_count, first_symbol = table->first_symbol;
    if (count == 0) return;
    uint32_t *restrict const places = scratch, *restrict const values = scratch + count;
    const size_t listed =
        table->kernels->list_pairs(&table->pairs, symbols, count - 1, places, values);

    /* From the end: `lead` is how much more can be saved from a pair on than from the next place.
     * The pairs that are worth taking gather at the end of both lists. */
    size_t first = listed;
    int32_t lead = 0;
    for (uint32_t i = (uint32_t)listed, next_place = 0; i-- > 0;) {
        const uint32_t place = places[i], value = values[i];
        lead = WH_MAX((int32_t)(value & 0xff) - (lead & -(int32_t)(next_place == place + 1)), 0);
        next_place = places[first - 1] = place;
        values[first - 1] = value;
        first -= lead > 0;
    }
    if (first == listed) return;

    /* A pair becomes its phrase and a gap. One that overlaps the pair before changes nothing. */
    for (uint32_t i = (uint32_t)first, free_from = 0; i < listed; i++) {
        const uint32_t place = places[i], takes = -(uint32_t)(place >= free_from);
        symbols[place] ^= (symbols[place] ^ (first_symbol + (values[i] >> PRIORITY_BITS))) & takes;
        symbols[place + 1] |= WH_GAP & takes;
        free_from = (place + 2) & takes;
    }
    block->symbol_count = (uint32_t)table->kernels->close_gaps(symbols, count);
}

#include "pack/phrases/merge_table.h"

#include "base/region.h"

/* A pair is scrambled, one to one, into 44 bits. The top 8 or more pick a bucket of two slots, so a
 * slot need keep only the low 36, above a 20-bit index and an 8-bit priority. */
enum {
    KEY_BITS = 2 * WH_SYMBOL_BITS,
    MIN_BUCKET_BITS = 8,
    PRIORITY_BITS = 8,
    VALUE_BITS = 28,
    LOOKAHEAD = 128 /* pairs whose buckets are fetched before the first is examined */
};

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
    *table = (wh_merge_table){wh_region_new(2 * sizeof(uint64_t) << bits, WH_REGION_DENSE), bits,
                              first_symbol, 0};
    return table->slots ? WH_OK : wh_fail_nomem();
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

void wh_merge_block(const wh_merge_table *table, wh_draft_block *block, uint32_t *scratch)
{
    const wh_merge_table pairs = *table;
    uint32_t *restrict const symbols = block->symbols;
    const size_t count = block->symbol_count;
    if (count < 2) return;
    for (size_t first = 0; first + 1 < count; first += LOOKAHEAD) {
        const size_t batch = WH_MIN(count - 1 - first, LOOKAHEAD);
        uint64_t keys[LOOKAHEAD];
        for (size_t i = 0; i < batch; i++) {
            keys[i] = scramble(symbols[first + i], symbols[first + i + 1]);
            __builtin_prefetch(bucket_of(&pairs, keys[i]));
        }
        for (size_t i = 0; i < batch; i++) scratch[first + i] = look_up(&pairs, keys[i]);
    }
    scratch[count - 1] = 0;

    /* From the end: `lead` is how much more can be saved from here on than from the next place. */
    int32_t lead = 0;
    for (size_t at = count - 1; at-- > 0;) {
        lead = WH_MAX((int32_t)(scratch[at] & 0xff) - lead, 0);
        scratch[at] &= -(uint32_t)(lead > 0);
    }

    size_t kept = 0;
    uint32_t is_free = 1; /* 0 for the second symbol of a pair just merged */
    for (size_t at = 0; at < count; at++) {
        const uint32_t merges = scratch[at] != 0;
        const uint32_t phrase = pairs.first_symbol + (scratch[at] >> PRIORITY_BITS);
        symbols[kept] = symbols[at] ^ ((symbols[at] ^ phrase) & -merges);
        kept += is_free;
        is_free = (is_free & merges) ^ 1;
    }
    block->symbol_count = (uint32_t)kept;
}

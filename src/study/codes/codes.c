/* The table of a code: its symbols by text, and their canonical codes of any length. */
#include "study/codes/codes.h"

#include "base/bytes.h"
#include "base/hash.h"
#include "huffman/lengths.h"
#include "study/codes/stored.h"
#include "study/entropy.h"

#include <stdlib.h>

enum {
    FIRST_SLOT_COUNT = 64,
    LONGEST_CODE = UINT8_MAX /* no limit in effect: counts below 2^56 stay under 82 bits */
};

/* The slot that has this text, or the empty one where it belongs. `spaced_start` may be NULL. */
static size_t *slot_of(const wh_codes *codes, wh_text text, const bool *spaced_start)
{
    const size_t mask = codes->slot_count - 1;
    for (size_t at = (size_t)wh_hash(text.bytes, text.len, 0);; at++) {
        size_t *slot = &codes->slots[at & mask];
        if (*slot == 0) return slot;
        const wh_code_entry *const there = &codes->entries.items[*slot - 1];
        if (there->text.len == text.len && memcmp(there->text.bytes, text.bytes, text.len) == 0 &&
            (!spaced_start || *spaced_start == there->spaced_start))
            return slot;
    }
}

wh_symbol_kind wh_codes_kind(const wh_codes *codes, const wh_code_entry *entry)
{
    return entry->index < codes->kinds.count ? (wh_symbol_kind)codes->kinds.items[entry->index]
                                             : entry->kind;
}

wh_grouping wh_codes_grouping(const wh_codes *codes, const wh_code_entry *entry)
{
    return entry->index < codes->groupings.count ? codes->groupings.items[entry->index]
                                                 : (wh_grouping){0};
}

wh_stored_cost wh_codes_stored_cost(const wh_codes *codes)
{
    const wh_code_table *const table = &codes->table;
    return codes->cost_with_contexts.has_contexts
               ? codes->cost_with_contexts
               : (wh_stored_cost){false, table->cost, table->entropy * (double)table->total};
}

/* Of an archive's symbols with the same text, the first has the shortest code. */
static void enter_in_slots(wh_codes *codes, size_t place)
{
    const wh_code_entry *entry = &codes->entries.items[place];
    if (wh_is_repeat(wh_codes_kind(codes, entry))) return;
    size_t *slot = slot_of(codes, entry->text, &entry->spaced_start);
    if (*slot == 0) *slot = place + 1;
}

static wh_status rebuild_slots(wh_codes *codes, size_t slot_count)
{
    size_t *slots = calloc(slot_count, sizeof *slots);
    if (!slots) return wh_fail_nomem();
    free(codes->slots);
    codes->slots = slots;
    codes->slot_count = slot_count;
    for (size_t i = 0; i < codes->entries.count; i++) enter_in_slots(codes, i);
    return WH_OK;
}

wh_status wh_codes_new(wh_unit unit, wh_codes **out)
{
    wh_codes *codes = calloc(1, sizeof *codes);
    if (!codes) return wh_fail_nomem();
    codes->unit = unit;
    wh_status status = wh_buffer_reserve(&codes->texts, 1);
    if (status == WH_OK) status = WH_RESERVE(codes->entries, 1);
    if (status == WH_OK) status = rebuild_slots(codes, FIRST_SLOT_COUNT);
    return wh_codes_deliver(codes, status, out);
}

void wh_codes_free(wh_codes *codes)
{
    if (!codes) return;
    free(codes->entries.items);
    free(codes->kinds.items);
    free(codes->groupings.items);
    free(codes->slots);
    wh_buffer_free(&codes->texts);
    wh_buffer_free(&codes->bits);
    wh_buffer_free(&codes->converted);
    free(codes);
}

wh_status wh_codes_deliver(wh_codes *codes, wh_status status, wh_codes **out)
{
    if (status == WH_OK)
        *out = codes;
    else
        wh_codes_free(codes);
    return status;
}

const wh_code_table *wh_codes_table(const wh_codes *codes)
{
    return &codes->table;
}

wh_code_entry *wh_codes_find(const wh_codes *codes, wh_text text)
{
    const size_t slot = *slot_of(codes, text, NULL);
    return slot ? &codes->entries.items[slot - 1] : NULL;
}

wh_code_entry *wh_codes_find_spaced(const wh_codes *codes, wh_text text, bool spaced_start)
{
    const size_t slot = *slot_of(codes, text, &spaced_start);
    return slot ? &codes->entries.items[slot - 1] : NULL;
}

/* The texts lie end to end in the order of their entries. */
static void point_at_moved_texts(wh_codes *codes)
{
    const char *text = (const char *)codes->texts.bytes;
    for (size_t i = 0; i < codes->entries.count; i++) {
        codes->entries.items[i].text.bytes = text;
        text += codes->entries.items[i].text.len;
    }
}

wh_status wh_codes_add(wh_codes *codes, wh_code_entry entry)
{
    const size_t capacity = codes->texts.capacity, start = codes->texts.len;
    WH_TRY(wh_buffer_append(&codes->texts, entry.text.bytes, entry.text.len));
    if (codes->texts.capacity != capacity) point_at_moved_texts(codes);
    entry.text.bytes = (const char *)codes->texts.bytes + start;
    entry.index = codes->entries.count;
    WH_TRY(WH_PUSH(codes->entries, entry));
    if (codes->entries.count > codes->slot_count / 2)
        return rebuild_slots(codes, 2 * codes->slot_count);
    enter_in_slots(codes, entry.index);
    return WH_OK;
}

wh_status wh_codes_set_lengths(wh_codes *codes)
{
    wh_code_entry *entries = codes->entries.items;
    const size_t count = codes->entries.count;
    uint64_t *weights = calloc(count + 1, sizeof *weights + 1);
    if (!weights) return wh_fail_nomem();
    uint8_t *lengths = (uint8_t *)(weights + count);
    for (size_t i = 0; i < count; i++) weights[i] = entries[i].count;
    const wh_status status = wh_code_lengths(weights, count, LONGEST_CODE, lengths);
    for (size_t i = 0; i < count; i++) {
        entries[i].length = lengths[i];
        entries[i].index = i;
    }
    free(weights);
    return status;
}

static int canonical_order(const void *left, const void *right)
{
    const wh_code_entry *a = left, *b = right;
    if (a->length != b->length) return a->length < b->length ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

/* Adds one to a binary numeral. */
static void increment(char *digits, size_t length)
{
    while (length > 0 && digits[length - 1] == '1') digits[--length] = '0';
    if (length > 0) digits[length - 1] = '1';
}

wh_status wh_codes_finish(wh_codes *codes)
{
    wh_code_entry *entries = codes->entries.items;
    const size_t count = codes->entries.count;
    qsort(entries, count, sizeof *entries, canonical_order);
    size_t digits = 0;
    for (size_t i = 0; i < count; i++) digits += entries[i].length + 1;
    WH_TRY(wh_buffer_reserve(&codes->bits, digits));

    /* Each code is the one before plus one, with zeros appended. As digits, it cannot overflow. */
    char next[LONGEST_CODE], *bits = (char *)codes->bits.bytes;
    memset(next, '0', sizeof next);
    wh_entropy entropy = {0};
    uint64_t cost = 0;
    for (wh_code_entry *entry = entries; entry < entries + count; entry++) {
        entry->bits = memcpy(bits, next, entry->length);
        bits += entry->length;
        *bits++ = '\0';
        increment(next, entry->length);
        wh_entropy_add(&entropy, entry->count);
        cost += entry->count * entry->length;
    }
    const double bound = wh_entropy_bits(&entropy) / (double)WH_MAX(entropy.total, 1);
    codes->table = (wh_code_table){entries, count, entropy.total, cost, bound};
    return rebuild_slots(codes, codes->slot_count);
}

static wh_status add_weight(wh_codes *codes, uint64_t weight, wh_text name)
{
    const int shown = (int)WH_MIN(name.len, 200);
    if (name.len == 0) return wh_fail(WH_ERR_ARGUMENT, "a weight has an empty name; give it one");
    if (weight == 0)
        return wh_fail(WH_ERR_ARGUMENT, "'%.*s' has weight 0 and so needs no code; leave it out",
                       shown, name.bytes);
    if (wh_codes_find(codes, name))
        return wh_fail(WH_ERR_ARGUMENT, "two weights are named '%.*s'; rename one", shown,
                       name.bytes);
    codes->longest_phrase = WH_MAX(codes->longest_phrase, name.len);
    return wh_codes_add(codes, (wh_code_entry){.text = name, .count = weight});
}

wh_status wh_codes_of_weights(const uint64_t *weights, const wh_text *names, size_t count,
                              wh_codes **out)
{
    wh_codes *codes;
    WH_TRY(wh_codes_new(WH_UNIT_CHAR, &codes));
    wh_status status = WH_OK;
    for (size_t i = 0; i < count && status == WH_OK; i++)
        status = add_weight(codes, weights[i], names[i]);
    if (status == WH_OK) status = wh_codes_set_lengths(codes);
    if (status == WH_OK) status = wh_codes_finish(codes);
    return wh_codes_deliver(codes, status, out);
}

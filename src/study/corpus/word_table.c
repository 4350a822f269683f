#include "study/corpus/word_table.h"

#include "base/bytes.h"
#include "base/hash.h"
#include "base/pool.h"

#include <stdatomic.h>
#include <stdlib.h>

/* An id has a word's place in its shard, from 1, above the shard's number. */
enum {
    SHARD_BITS = 6,
    SHARDS = 1 << SHARD_BITS,
    MAX_SHARD_WORDS = (1 << (31 - SHARD_BITS)) - 1,
    FIRST_SLOTS = 16
};

_Static_assert((int)WH_FIRST_ID == SHARDS, "place 0 of each shard is left for marks");

typedef struct entry {
    uint32_t offset, len;
    wh_count_pair counts;
} entry;

typedef struct slot {
    uint32_t hash, place;
} slot;

typedef struct shard {
    pthread_mutex_t lock;
    WH_ARRAY(entry) entries;
    wh_buffer text;
    slot *slots;
    size_t slot_count;
    WH_PADDING;
} shard;

struct wh_word_table {
    shard shards[SHARDS];
    atomic_size_t bytes;
};

wh_status wh_put_counts(wh_buffer *out, wh_count_pair counts)
{
    WH_TRY(wh_buffer_put_varint(out, counts.of[0]));
    return wh_buffer_put_varint(out, counts.of[1]);
}

wh_count_pair wh_take_counts(wh_text payload)
{
    wh_cursor in = wh_cursor_over((const uint8_t *)payload.bytes, payload.len);
    wh_count_pair counts;
    for (size_t i = 0; i < WH_COUNT(counts.of); i++) counts.of[i] = wh_take_varint(&in, UINT64_MAX);
    return counts;
}

wh_status wh_word_table_new(wh_word_table **out)
{
    wh_word_table *const table = calloc(1, sizeof *table);
    if (!table) return wh_fail_nomem();
    for (size_t i = 0; i < SHARDS; i++) wh_brief_lock_init(&table->shards[i].lock);
    *out = table;
    return WH_OK;
}

void wh_word_table_empty(wh_word_table *table)
{
    for (shard *part = table->shards; part < table->shards + SHARDS; part++) {
        free(part->entries.items);
        memset(&part->entries, 0, sizeof part->entries);
        wh_buffer_free(&part->text);
        free(part->slots);
        part->slots = NULL;
        part->slot_count = 0;
    }
    table->bytes = 0;
}

void wh_word_table_free(wh_word_table *table)
{
    if (!table) return;
    wh_word_table_empty(table);
    for (size_t i = 0; i < SHARDS; i++) pthread_mutex_destroy(&table->shards[i].lock);
    free(table);
}

static wh_text text_at(const shard *part, uint32_t place)
{
    const entry *const word = &part->entries.items[place - 1];
    return (wh_text){(const char *)part->text.bytes + word->offset, word->len};
}

static slot *slot_of(const shard *part, uint32_t hash, wh_text word)
{
    for (size_t at = hash;; at++) {
        slot *const found = &part->slots[at & (part->slot_count - 1)];
        if (!found->place) return found;
        if (found->hash != hash) continue;
        const wh_text held = text_at(part, found->place);
        if (wh_compare_bytes(held.bytes, held.len, word.bytes, word.len) == 0) return found;
    }
}

static wh_status grow(shard *part)
{
    const size_t count = WH_MAX(2 * part->slot_count, FIRST_SLOTS);
    slot *const slots = calloc(count, sizeof *slots);
    if (!slots) return wh_fail_nomem();
    for (size_t i = 0; i < part->slot_count; i++) {
        if (!part->slots[i].place) continue;
        size_t at = part->slots[i].hash & (count - 1);
        while (slots[at].place) at = (at + 1) & (count - 1);
        slots[at] = part->slots[i];
    }
    free(part->slots);
    part->slots = slots;
    part->slot_count = count;
    return WH_OK;
}

static size_t shard_bytes(const shard *part)
{
    return part->entries.capacity * sizeof(entry) + part->text.capacity +
           part->slot_count * sizeof(slot);
}

static wh_status add_to_shard(shard *part, uint32_t hash, wh_text word, uint32_t *place)
{
    if (3 * part->entries.count >= 2 * part->slot_count) WH_TRY(grow(part));
    slot *const found = slot_of(part, hash, word);
    if (!found->place) {
        if (part->entries.count == MAX_SHARD_WORDS || word.len > UINT32_MAX - part->text.len)
            return wh_fail(WH_ERR_LIMIT, "too many distinct words to hold at once");
        const entry added = {.offset = (uint32_t)part->text.len, .len = (uint32_t)word.len};
        WH_TRY(wh_buffer_append(&part->text, word.bytes, word.len));
        WH_TRY(WH_PUSH(part->entries, added));
        *found = (slot){hash, (uint32_t)part->entries.count};
    }
    *place = found->place;
    return WH_OK;
}

wh_status wh_word_table_add(wh_word_table *table, wh_text word, uint32_t *id)
{
    const uint64_t hash = wh_hash(word.bytes, word.len, 0);
    const uint32_t number = (uint32_t)(hash >> (64 - SHARD_BITS));
    shard *const part = &table->shards[number];
    uint32_t place = 0;
    pthread_mutex_lock(&part->lock);
    const size_t before = shard_bytes(part);
    const wh_status status = add_to_shard(part, (uint32_t)hash, word, &place);
    if (shard_bytes(part) > before) table->bytes += shard_bytes(part) - before;
    pthread_mutex_unlock(&part->lock);
    *id = place << SHARD_BITS | number;
    return status;
}

void wh_word_table_count(wh_word_table *table, uint32_t id, uint32_t side, uint64_t count)
{
    shard *const part = &table->shards[id % SHARDS];
    pthread_mutex_lock(&part->lock);
    part->entries.items[(id >> SHARD_BITS) - 1].counts.of[side] += count;
    pthread_mutex_unlock(&part->lock);
}

size_t wh_word_table_bytes(const wh_word_table *table)
{
    return table->bytes;
}

uint32_t wh_word_table_find(const wh_word_table *table, wh_text word)
{
    const uint64_t hash = wh_hash(word.bytes, word.len, 0);
    const uint32_t number = (uint32_t)(hash >> (64 - SHARD_BITS));
    const shard *const part = &table->shards[number];
    const uint32_t place = part->slots ? slot_of(part, (uint32_t)hash, word)->place : 0;
    return place ? place << SHARD_BITS | number : WH_UNLISTED;
}

wh_status wh_word_table_spell(const wh_word_table *table, const uint32_t *ids, size_t count,
                              wh_buffer *out)
{
    out->len = 0;
    for (size_t i = 0; i < count; i++) {
        const wh_text word = text_at(&table->shards[ids[i] % SHARDS], ids[i] >> SHARD_BITS);
        WH_TRY(wh_buffer_reserve(out, word.len + 1));
        if (i > 0) out->bytes[out->len++] = ' ';
        WH_TRY(wh_buffer_append(out, word.bytes, word.len));
    }
    return WH_OK;
}

wh_status wh_word_table_visit(const wh_word_table *table, wh_counted_fn visit, void *context)
{
    for (const shard *part = table->shards; part < table->shards + SHARDS; part++) {
        for (uint32_t i = 0; i < part->entries.count; i++) {
            const wh_count_pair counts = part->entries.items[i].counts;
            if (counts.of[0] || counts.of[1]) WH_TRY(visit(context, text_at(part, i + 1), counts));
        }
    }
    return WH_OK;
}

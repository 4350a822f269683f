#include "format/index.h"

enum {
    LONG_LIST = 32,
    LIST_BITS_ORDER = 7,
    MAX_HEAD_BYTES = 20
};

/* Binary interpolative coding: the middle number within the bounds left for it, then each half.
 * Names and topics cluster in blocks, and a cluster costs little this way. All are from `low` to
 * below `end`. */
static void put_list(wh_bit_writer *out, const uint16_t *blocks, uint32_t count, uint32_t low,
                     uint32_t end)
{
    while (count > 0) {
        const uint32_t half = count / 2, middle = blocks[half];
        wh_put_below(out, middle - low - half, end - low - count + 1);
        if (half) put_list(out, blocks, half, low, middle);
        blocks += half + 1;
        count -= half + 1;
        low = middle + 1;
    }
}

static void take_list(wh_bit_reader *in, uint16_t *blocks, uint32_t count, uint32_t low,
                      uint32_t end)
{
    while (count > 0) {
        const uint32_t half = count / 2;
        const uint32_t middle = low + half + wh_take_below(in, end - low - count + 1);
        blocks[half] = (uint16_t)middle;
        if (half) take_list(in, blocks, half, low, middle);
        blocks += half + 1;
        count -= half + 1;
        low = middle + 1;
    }
}

/* A token that occurs once is always listed, if any is. */
static uint32_t listed_choices(uint32_t count, uint32_t max_listed)
{
    return count == 1 ? 1 : WH_MIN(count, max_listed) + 1;
}

static uint32_t most_listed(uint32_t count, uint32_t max_listed)
{
    return WH_MIN(count, max_listed);
}

static void put_heads(wh_bit_writer *out, const wh_index_entry *entries, uint32_t count,
                      wh_index_shape shape)
{
    const uint32_t max_listed = shape.max_listed;
    uint32_t least = UINT32_MAX, excess[WH_MAX_CHUNK_TOKENS];
    bool any_in_phrase = false, all_equal = true;
    for (uint32_t i = 0; i < count; i++) {
        least = WH_MIN(least, entries[i].count);
        any_in_phrase |= entries[i].in_phrase;
        all_equal &= entries[i].count == entries[0].count;
    }
    for (uint32_t i = 0; i < count; i++) excess[i] = entries[i].count - least;
    const uint32_t order = wh_best_golomb_order(excess, count);
    wh_put_golomb(out, least, 0);
    wh_put_bits(out, order, WH_GOLOMB_ORDER_BITS);
    wh_put_bits(out, all_equal, 1);
    wh_put_bits(out, any_in_phrase, 1);
    for (uint32_t i = 0; i < count; i++) {
        const wh_index_entry entry = entries[i];
        if (!all_equal) wh_put_golomb(out, excess[i], order);
        if (any_in_phrase && entry.count > 1) wh_put_bits(out, entry.in_phrase, 1);
        if (shape.has_passages && entry.count > 1) wh_put_bits(out, entry.in_passage, 1);
        wh_put_below(out, most_listed(entry.count, max_listed) - entry.listed,
                     listed_choices(entry.count, max_listed));
        if (entry.listed >= LONG_LIST) wh_put_golomb(out, entry.list_bits, LIST_BITS_ORDER);
    }
}

wh_status wh_index_write(wh_index_entry *entries, uint32_t count, const uint16_t *lists,
                         wh_index_shape shape, wh_buffer *out)
{
    size_t listed = 0;
    for (uint32_t i = 0; i < count; i++) listed += entries[i].listed;
    /* The heads need the lists' sizes, so the lists are written further on and then moved up. */
    const size_t head_room = ((size_t)count + 2) * MAX_HEAD_BYTES;
    WH_TRY(wh_buffer_reserve(out, head_room + 2 * listed));
    wh_bit_writer list_bits = wh_bit_writer_at(out->bytes + out->len + head_room);
    for (uint32_t i = 0; i < count; i++) {
        const size_t before = wh_bits_written(&list_bits);
        put_list(&list_bits, lists, entries[i].listed, 0, shape.block_count);
        entries[i].list_bits = (uint32_t)(wh_bits_written(&list_bits) - before);
        lists += entries[i].listed;
    }
    wh_bit_writer head_bits = wh_bit_writer_at(out->bytes + out->len);
    put_heads(&head_bits, entries, count, shape);
    out->len += wh_bytes_written(&head_bits);
    memmove(out->bytes + out->len, list_bits.start, wh_bytes_written(&list_bits));
    out->len += wh_bytes_written(&list_bits);
    return WH_OK;
}

wh_status wh_index_open(wh_index_reader *reader, const uint8_t *record, size_t len, uint32_t count,
                        wh_index_shape shape)
{
    wh_bit_reader in = wh_bit_reader_over(record, len);
    const uint32_t least = wh_take_golomb(&in, 0);
    const uint32_t order = (uint32_t)wh_take_bits(&in, WH_GOLOMB_ORDER_BITS);
    const bool all_equal = wh_take_bits(&in, 1), any_in_phrase = wh_take_bits(&in, 1);
    for (uint32_t i = 0; i < count; i++) {
        wh_index_entry entry = {.count = least + (all_equal ? 0 : wh_take_golomb(&in, order))};
        entry.in_phrase = any_in_phrase && entry.count > 1 && wh_take_bits(&in, 1);
        entry.in_passage = shape.has_passages && entry.count > 1 && wh_take_bits(&in, 1);
        entry.listed = most_listed(entry.count, shape.max_listed) -
                       wh_take_below(&in, listed_choices(entry.count, shape.max_listed));
        if (entry.listed >= LONG_LIST) entry.list_bits = wh_take_golomb(&in, LIST_BITS_ORDER);
        reader->entries[i] = entry;
    }
    in.at = (in.at + 7) / 8 * 8;
    reader->lists = in;
    reader->next_token = 0;
    reader->block_count = shape.block_count;
    return wh_bits_overran(&in) ? WH_ERR_CORRUPT : WH_OK;
}

wh_status wh_index_read_list(wh_index_reader *reader, uint32_t token, uint16_t *blocks)
{
    for (; reader->next_token <= token; reader->next_token++) {
        const wh_index_entry *const entry = &reader->entries[reader->next_token];
        if (reader->next_token < token && entry->listed >= LONG_LIST)
            reader->lists.at += entry->list_bits;
        else
            take_list(&reader->lists, blocks, entry->listed, 0, reader->block_count);
    }
    return wh_bits_overran(&reader->lists) ? WH_ERR_CORRUPT : WH_OK;
}

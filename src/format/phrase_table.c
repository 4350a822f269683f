#include "format/phrase_table.h"

#include <stdlib.h>

enum {
    MAX_GROUP_BYTES = 255 /* a phrase takes at most 91 bits */
};

static size_t write_group(const wh_phrase *phrases, uint32_t count, uint32_t symbol_count,
                          uint8_t *bytes)
{
    uint32_t gaps[WH_PHRASE_GROUP] = {0}, lows[WH_PHRASE_GROUP] = {0};
    for (uint32_t i = 0, previous = 0; i < count; i++) {
        const uint32_t high = WH_MAX(phrases[i].left, phrases[i].right);
        gaps[i] = high >= previous ? high - previous : high + symbol_count - previous;
        lows[i] = WH_MIN(phrases[i].left, phrases[i].right);
        previous = high;
    }
    const uint32_t gap_order = wh_best_golomb_order(gaps + 1, count - 1);
    const uint32_t low_order = wh_best_golomb_order(lows, count);
    wh_bit_writer out = wh_bit_writer_at(bytes);
    wh_put_bits(&out, gap_order, WH_GOLOMB_ORDER_BITS);
    wh_put_bits(&out, low_order, WH_GOLOMB_ORDER_BITS);
    wh_put_below(&out, gaps[0], symbol_count);
    for (uint32_t i = 0; i < count; i++) {
        if (i > 0) wh_put_golomb(&out, gaps[i], gap_order);
        wh_put_golomb(&out, lows[i], low_order);
        wh_put_bits(&out, phrases[i].left < phrases[i].right, 1);
    }
    return wh_bytes_written(&out);
}

static uint32_t group_count(uint32_t phrases)
{
    return (phrases + WH_PHRASE_GROUP - 1) / WH_PHRASE_GROUP;
}

wh_status wh_phrase_table_write(const wh_phrase *phrases, uint32_t count, uint32_t symbol_count,
                                wh_buffer *out)
{
    const size_t sizes = out->len;
    WH_TRY(wh_buffer_reserve(out, group_count(count)));
    out->len += group_count(count);
    for (uint32_t first = 0; first < count; first += WH_PHRASE_GROUP) {
        WH_TRY(wh_buffer_reserve(out, MAX_GROUP_BYTES));
        const size_t len = write_group(phrases + first, WH_MIN(count - first, WH_PHRASE_GROUP),
                                       symbol_count, out->bytes + out->len);
        out->bytes[sizes + first / WH_PHRASE_GROUP] = (uint8_t)len;
        out->len += len;
    }
    return WH_OK;
}

wh_status wh_phrase_table_open(wh_phrase_table *table, const uint8_t *bytes, size_t len,
                               uint32_t count, uint32_t symbol_count)
{
    const uint32_t groups = group_count(count);
    if (groups > len) return WH_ERR_CORRUPT;
    uint32_t *const starts = malloc(((size_t)groups + 1) * sizeof *starts);
    if (!starts) return wh_fail_nomem();
    starts[0] = groups;
    for (uint32_t group = 0; group < groups; group++)
        starts[group + 1] = starts[group] + bytes[group];
    if (starts[groups] != len) {
        free(starts);
        return WH_ERR_CORRUPT;
    }
    *table = (wh_phrase_table){bytes, starts, count, symbol_count};
    return WH_OK;
}

void wh_phrase_table_close(wh_phrase_table *table)
{
    free(table->group_starts);
    table->group_starts = NULL;
}

/* The width of the Exp-Golomb code at the top of `window`. No number here has more than 23 bits. */
static WH_ALWAYS_INLINE uint32_t code_width(uint64_t window, uint32_t order)
{
    return 2 * (uint32_t)__builtin_clzll(window | 1ULL << (40 + order)) + order + 1;
}

wh_status wh_phrase_table_read(const wh_phrase_table *table, uint32_t group, uint32_t count,
                               wh_phrase *phrases)
{
    const uint32_t symbol_count = table->symbol_count;
    wh_bit_reader in =
        wh_bit_reader_over(table->bytes + table->group_starts[group], table->bytes[group]);
    const uint32_t gap_order = (uint32_t)wh_take_bits(&in, WH_GOLOMB_ORDER_BITS);
    const uint32_t low_order = (uint32_t)wh_take_bits(&in, WH_GOLOMB_ORDER_BITS);
    uint32_t high = wh_take_below(&in, symbol_count);
    bool in_range = true;
    for (uint32_t i = 0; i < count; i++) {
        uint64_t window = wh_bits_at(in.bytes, in.at);
        uint32_t gap_width = 0;
        if (i > 0) {
            gap_width = code_width(window, gap_order);
            high += (uint32_t)(window >> (64 - gap_width)) - (1U << gap_order);
            high -= high >= symbol_count ? symbol_count : 0;
            window <<= gap_width;
        }
        uint32_t low_width = code_width(window, low_order) + 1;
        if (WH_UNLIKELY(gap_width + low_width > 57)) { /* more than one load holds */
            window = wh_bits_at(in.bytes, in.at + gap_width);
            low_width = code_width(window, low_order) + 1;
        }
        in.at += gap_width + low_width;
        const uint32_t low_and_side = (uint32_t)(window >> (64 - low_width)) - (2U << low_order),
                       low = low_and_side >> 1;
        const uint32_t swap = (high ^ low) & -(low_and_side & 1);
        phrases[i] = (wh_phrase){high ^ swap, low ^ swap};
        in_range &= high < symbol_count && low <= high;
    }
    return in_range && !wh_bits_overran(&in) ? WH_OK : WH_ERR_CORRUPT;
}

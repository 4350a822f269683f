#include "format/repeats.h"

#include <stdlib.h>

enum {
    SHAPE_GAP_ORDER = 2,
    MAX_REPEAT_BYTES = 16 /* two Exp-Golomb codes of 32-bit numbers */
};

static uint8_t extra_bits_of_slot(uint32_t slot, uint32_t precision)
{
    return (uint8_t)(WH_MAX(slot >> precision, 1) - 1);
}

static uint32_t least_of_slot(uint32_t slot, uint32_t precision)
{
    const uint32_t extra_bits = extra_bits_of_slot(slot, precision);
    return 1 + ((slot - (extra_bits << precision)) << extra_bits);
}

wh_repeat wh_copy_of_shape(uint32_t shape)
{
    const uint32_t length_slot = shape / WH_DISTANCE_SLOTS, slot = shape % WH_DISTANCE_SLOTS;
    wh_repeat copy = {.length = least_of_slot(length_slot, WH_LENGTH_PRECISION),
                      .length_bits = extra_bits_of_slot(length_slot, WH_LENGTH_PRECISION),
                      .kind = (uint8_t)WH_MIN(slot, WH_COPY)};
    if (copy.kind != WH_COPY) return copy;
    copy.from = least_of_slot(slot - WH_RECENT_DISTANCES, WH_DISTANCE_PRECISION);
    copy.distance_bits = extra_bits_of_slot(slot - WH_RECENT_DISTANCES, WH_DISTANCE_PRECISION);
    return copy;
}

static wh_status put_passages(wh_bit_writer *out, const wh_repeat *passages, uint32_t count)
{
    if (count == 0) return WH_OK;
    uint32_t *const gaps = malloc(2 * (size_t)count * sizeof *gaps);
    if (!gaps) return wh_fail_nomem();
    uint32_t *const lengths = gaps + count;
    for (uint32_t i = 0; i < count; i++) {
        gaps[i] = passages[i].from - (i ? passages[i - 1].from : 0);
        lengths[i] = passages[i].length - 1;
    }
    const uint32_t gap_order = wh_best_golomb_order(gaps, count);
    const uint32_t length_order = wh_best_golomb_order(lengths, count);
    wh_put_bits(out, gap_order, WH_GOLOMB_ORDER_BITS);
    wh_put_bits(out, length_order, WH_GOLOMB_ORDER_BITS);
    for (uint32_t i = 0; i < count; i++) {
        wh_put_golomb(out, gaps[i], gap_order);
        wh_put_golomb(out, lengths[i], length_order);
    }
    free(gaps);
    return WH_OK;
}

static void put_copies(wh_bit_writer *out, const wh_repeat *copies, uint32_t count)
{
    for (uint32_t i = 0, next = 0; i < count; i++) {
        const wh_repeat copy = copies[i];
        const uint32_t shape = wh_copy_shape(
            copy.length, copy.kind == WH_COPY ? wh_distance_slot(copy.from) : copy.kind);
        wh_put_golomb(out, shape - next, SHAPE_GAP_ORDER);
        next = shape + 1;
    }
}

wh_status wh_repeats_write(const wh_repeat *repeats, const wh_classes *classes, wh_buffer *out)
{
    size_t count = 0;
    for (size_t class_id = 1; class_id < WH_CLASSES; class_id++)
        count += wh_class_repeats(classes, class_id);
    WH_TRY(wh_buffer_reserve(out, WH_CLASSES + count * MAX_REPEAT_BYTES));
    wh_bit_writer bits = wh_bit_writer_at(out->bytes + out->len);
    for (size_t class_id = 1; count > 0 && class_id < WH_CLASSES; class_id++) {
        WH_TRY(put_passages(&bits, repeats, classes->passages[class_id]));
        put_copies(&bits, repeats + classes->passages[class_id], classes->copies[class_id]);
        repeats += wh_class_repeats(classes, class_id);
    }
    out->len += wh_bytes_written(&bits);
    return WH_OK;
}

static bool take_passages(wh_bit_reader *in, uint32_t count, uint32_t anthology_symbols,
                          wh_repeat *passages)
{
    if (count == 0) return true;
    const uint32_t gap_order = (uint32_t)wh_take_bits(in, WH_GOLOMB_ORDER_BITS);
    const uint32_t length_order = (uint32_t)wh_take_bits(in, WH_GOLOMB_ORDER_BITS);
    uint64_t from = 0;
    for (uint32_t i = 0; i < count; i++) {
        from += wh_take_golomb(in, gap_order);
        const uint64_t length = (uint64_t)wh_take_golomb(in, length_order) + 1;
        if (from + length > anthology_symbols ||
            (from + length > WH_RESIDENT_SYMBOLS && length < WH_MIN_DISTANT_PASSAGE))
            return false;
        passages[i] =
            (wh_repeat){.length = (uint32_t)length, .from = (uint32_t)from, .kind = WH_PASSAGE};
    }
    return true;
}

static bool take_copies(wh_bit_reader *in, uint32_t count, wh_repeat *copies)
{
    uint64_t shape = 0;
    for (uint32_t i = 0; i < count; i++, shape++) {
        shape += wh_take_golomb(in, SHAPE_GAP_ORDER);
        if (shape >= WH_COPY_SHAPES) return false;
        copies[i] = wh_copy_of_shape((uint32_t)shape);
    }
    return true;
}

wh_status wh_repeats_read(const uint8_t *bytes, size_t len, const wh_classes *classes,
                          uint32_t anthology_symbols, wh_repeat *repeats)
{
    wh_bit_reader in = wh_bit_reader_over(bytes, len);
    for (size_t class_id = 1; class_id < WH_CLASSES; class_id++) {
        if (!take_passages(&in, classes->passages[class_id], anthology_symbols, repeats) ||
            !take_copies(&in, classes->copies[class_id], repeats + classes->passages[class_id]))
            return WH_ERR_CORRUPT;
        repeats += wh_class_repeats(classes, class_id);
    }
    return wh_bits_overran(&in) ? WH_ERR_CORRUPT : WH_OK;
}

#include "format/contexts.h"

#include "base/region.h"

#include <stdlib.h>

enum {
    LENGTH_BITS = 4,
    NUMBER_ORDER = 2,
    MAX_NUMBER_BYTES = 8 /* a number here is below 2^25, and may have a label after it */
};

static const uint32_t most_labels[WH_LABEL_KINDS] = {WH_MAX_GROUPS, WH_MAX_CONTEXTS};

_Static_assert(WH_MAX_GROUP_BITS < 1U << LENGTH_BITS, "a group's length must fit its field");
_Static_assert(WH_MAX_SYMBOLS < 1U << WH_MAX_MEMBER_BITS, "one group must hold all symbols");

static uint32_t symbol_count(const wh_classes *classes)
{
    uint32_t count = 0;
    for (size_t class_id = 1; class_id < WH_CLASSES; class_id++)
        count += wh_class_size(classes, class_id);
    return count;
}

static void put_lengths(const wh_two_step_shape *shape, wh_bit_writer *out)
{
    const uint32_t groups = shape->label_counts[WH_LABEL_GROUP];
    for (uint32_t context = 0; context < shape->label_counts[WH_LABEL_CONTEXT]; context++) {
        for (uint32_t group = 0; group < groups; group++)
            wh_put_bits(out, shape->group_bits[context][group], LENGTH_BITS);
    }
    for (uint32_t group = 0; group < groups; group++) {
        for (uint32_t length = 0, unused = 1; unused > 0; length++) {
            wh_put_below(out, shape->member_counts[group][length], unused + 1);
            unused = 2 * (unused - shape->member_counts[group][length]);
        }
    }
}

/* Each class lists the symbols whose labels are not the implied ones, by the gaps between them. */
static void put_labels(const wh_two_step_shape *shape, wh_label_kind kind,
                       const wh_classes *classes, const wh_phrase *phrases, uint32_t *gaps,
                       wh_bit_writer *out)
{
    const uint8_t *const labels = shape->labels[kind];
    for (uint32_t class_id = 1, rank = 0; class_id < WH_CLASSES; class_id++) {
        const uint32_t first = rank, end = first + wh_class_size(classes, class_id);
        const uint32_t first_phrase = first + classes->tokens[class_id];
        if (first == end) continue;
        uint32_t count = 0;
        for (uint32_t next = first; rank < end; rank++) {
            const bool is_phrase = rank - first_phrase < classes->phrases[class_id];
            if (labels[rank] == (is_phrase ? labels[wh_labelling_part(*phrases++, kind)] : 0))
                continue;
            gaps[count++] = rank - next;
            next = rank + 1;
        }
        wh_put_golomb(out, count, NUMBER_ORDER);
        const uint32_t order = wh_best_golomb_order(gaps, count);
        if (count > 0) wh_put_bits(out, order, WH_GOLOMB_ORDER_BITS);
        for (uint32_t i = 0, next = first; i < count; next += gaps[i++] + 1) {
            wh_put_golomb(out, gaps[i], order);
            wh_put_below(out, labels[next + gaps[i]], shape->label_counts[kind]);
        }
    }
}

wh_status wh_contexts_write(const wh_two_step_shape *shape, const wh_classes *classes,
                            const wh_phrase *phrases, wh_buffer *out)
{
    const size_t symbols = symbol_count(classes);
    const size_t room = sizeof shape->group_bits + sizeof shape->member_counts +
                        WH_LABEL_KINDS * (symbols + WH_CLASSES) * MAX_NUMBER_BYTES;
    uint32_t *const gaps = wh_region_new(symbols * sizeof *gaps + room, WH_REGION_SPARSE);
    if (!gaps) return wh_fail_nomem();
    wh_bit_writer bits = wh_bit_writer_at((uint8_t *)(gaps + symbols));
    for (size_t kind = 0; kind < WH_LABEL_KINDS; kind++)
        wh_put_below(&bits, shape->label_counts[kind] - 1, most_labels[kind]);
    put_lengths(shape, &bits);
    put_labels(shape, WH_LABEL_GROUP, classes, phrases, gaps, &bits);
    put_labels(shape, WH_LABEL_CONTEXT, classes, phrases, gaps, &bits);
    const wh_status status = wh_buffer_append(out, bits.start, wh_bytes_written(&bits));
    wh_region_free(gaps);
    return status;
}

static bool take_lengths(wh_bit_reader *in, wh_two_step_shape *shape)
{
    const uint32_t groups = shape->label_counts[WH_LABEL_GROUP];
    for (uint32_t context = 0; context < shape->label_counts[WH_LABEL_CONTEXT]; context++) {
        for (uint32_t group = 0; group < groups; group++)
            shape->group_bits[context][group] = (uint8_t)wh_take_bits(in, LENGTH_BITS);
    }
    for (uint32_t group = 0; group < groups; group++) {
        for (uint32_t length = 0, unused = 1; unused > 0; length++) {
            if (length > WH_MAX_MEMBER_BITS) return false;
            shape->member_counts[group][length] = wh_take_below(in, unused + 1);
            unused = 2 * (unused - shape->member_counts[group][length]);
        }
    }
    return true;
}

/* A phrase that waits for its part's label. */
typedef struct heir {
    uint32_t rank, part;
} heir;

typedef struct label_reader {
    wh_bit_reader in;
    const wh_classes *classes;
    const wh_phrase *phrases;
    uint8_t *is_waiting; /* by rank */
    heir *heirs;
} label_reader;

static bool take_stated_labels(label_reader *reader, uint32_t label_count, uint8_t *labels)
{
    const wh_classes *const classes = reader->classes;
    uint8_t *const is_waiting = reader->is_waiting;
    const uint32_t width = wh_bit_width(label_count - 1),
                   short_values = (1U << width) - label_count;
    wh_bit_reader in = reader->in;
    for (uint32_t class_id = 1, end = 0; class_id < WH_CLASSES; class_id++) {
        uint64_t rank = end;
        end += wh_class_size(classes, class_id);
        if (rank == end) continue;
        memset(is_waiting + rank + classes->tokens[class_id], 1, classes->phrases[class_id]);
        const uint32_t count = wh_take_golomb(&in, NUMBER_ORDER);
        const uint32_t order = count ? (uint32_t)wh_take_bits(&in, WH_GOLOMB_ORDER_BITS) : 0;
        for (uint32_t i = 0; i < count; i++, rank++) {
            /* One load holds both numbers, unless the gap is too long for any segment. */
            const uint64_t window = wh_peek_bits(&in);
            const uint32_t zeros = (uint32_t)__builtin_clzll(window | 1ULL << (40 + order)),
                           gap_width = 2 * zeros + order + 1;
            rank += (window >> (64 - gap_width)) - (1ULL << order);
            if (rank >= end || window >> (63 - zeros) == 0) return false;
            const uint32_t whole = (uint32_t)(window << gap_width >> 1 >> (63 - width)),
                           is_short = whole >> 1 < short_values;
            labels[rank] = (uint8_t)((whole >> is_short) - (short_values & (is_short - 1)));
            is_waiting[rank] = 0;
            in.at += gap_width + width - is_short;
        }
    }
    reader->in = in;
    return true;
}

/* Parts can come after their phrase, hence the passes. Phrases in a circle would wait for ever. */
static bool inherit_labels(const label_reader *reader, wh_label_kind kind, uint8_t *labels)
{
    const wh_classes *const classes = reader->classes;
    const wh_phrase *phrase = reader->phrases;
    uint8_t *const is_waiting = reader->is_waiting;
    heir *const heirs = reader->heirs;
    size_t count = 0;
    for (uint32_t class_id = 1, start = 0; class_id < WH_CLASSES; class_id++) {
        const uint32_t first = start + classes->tokens[class_id];
        for (uint32_t rank = first, end = first + classes->phrases[class_id]; rank < end; rank++) {
            const uint32_t part = wh_labelling_part(*phrase++, kind);
            const uint32_t source = is_waiting[rank] ? part : rank;
            heirs[count] = (heir){rank, part};
            labels[rank] = labels[source];
            count += is_waiting[rank] = is_waiting[source];
        }
        start += wh_class_size(classes, class_id);
    }
    for (uint32_t pass = 0; count > 0 && pass < WH_MAX_PHRASE_DEPTH; pass++) {
        size_t left = 0;
        for (size_t i = 0; i < count; i++) {
            const heir next = heirs[left] = heirs[i];
            labels[next.rank] = labels[next.part];
            left += is_waiting[next.rank] = is_waiting[next.part];
        }
        count = left;
    }
    return count == 0;
}

static bool take_labels(label_reader *reader, wh_label_kind kind, wh_two_step_shape *shape)
{
    return take_stated_labels(reader, shape->label_counts[kind], shape->labels[kind]) &&
           inherit_labels(reader, kind, shape->labels[kind]);
}

wh_status wh_contexts_read(const uint8_t *bytes, size_t len, const wh_classes *classes,
                           const wh_phrase *phrases, wh_two_step_shape *shape)
{
    const size_t symbols = symbol_count(classes);
    heir *const heirs = wh_region_new(symbols * (sizeof *heirs + 1), WH_REGION_SPARSE);
    if (!heirs) return wh_fail_nomem();
    label_reader reader = {wh_bit_reader_over(bytes, len), classes, phrases,
                           (uint8_t *)(heirs + symbols), heirs};
    for (size_t kind = 0; kind < WH_LABEL_KINDS; kind++)
        shape->label_counts[kind] = wh_take_below(&reader.in, most_labels[kind]) + 1;
    const bool is_sound =
        take_lengths(&reader.in, shape) && take_labels(&reader, WH_LABEL_GROUP, shape) &&
        take_labels(&reader, WH_LABEL_CONTEXT, shape) && (reader.in.at + 7) / 8 == len;
    wh_region_free(heirs);
    return is_sound ? WH_OK : WH_ERR_CORRUPT;
}

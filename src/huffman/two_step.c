#include "huffman/two_step.h"

#include "base/buffer.h"
#include "base/region.h"
#include "base/sort.h"

#include <stdlib.h>

enum {
    MEMBER_PREFIX_BITS = 7,
    COARSE_BITS = 8,
    FINE_A_COARSE_LOG = WH_MAX_GROUP_BITS - COARSE_BITS,
    CONTEXT_BITS = 8,
    LANES = 32,
    STRIDE = 32 /* the symbols that a lane decodes before its place is checked */
};

_Static_assert(WH_MAX_GROUP_BITS + 32 <= 57, "one load must hold a group and a window after it");
_Static_assert(WH_MAX_TWO_STEP_BITS *STRIDE <= WH_TWO_STEP_OVERRUN * WH_MAX_CODE_BITS,
               "a stride must stay within the overrun");

typedef struct group_entry {
    uint8_t group, length;
} group_entry;

/* Bits are random, so all of a table by prefix is in use, and it had better be small. Short codes
 * come first and are found by a *coarse* prefix. Only the rest take a whole one. */
typedef struct context_layout {
    int32_t coarse_start, fine_start; /* in `groups`, for a prefix of 0 */
} context_layout;

typedef struct member_class {
    uint32_t last_window; /* as in wh_code */
    uint32_t place_less_code;
} member_class;

struct wh_two_step_decoder {
    context_layout contexts[WH_MAX_CONTEXTS];
    uint8_t least_length[WH_MAX_GROUPS][1U << MEMBER_PREFIX_BITS];
    member_class classes[WH_MAX_GROUPS][WH_MAX_MEMBER_BITS + 1];
    group_entry groups[WH_MAX_CONTEXTS << WH_MAX_GROUP_BITS];
    int32_t groups_used;
    uint32_t starts[WH_MAX_GROUPS + 1]; /* in `members` */
    uint32_t members[];                 /* by group and place: a rank, above its context */
};

wh_status wh_two_step_shape_new(uint32_t symbols, wh_two_step_shape **out)
{
    wh_two_step_shape *const shape =
        wh_region_new(sizeof *shape + WH_LABEL_KINDS * (size_t)symbols, WH_REGION_SPARSE);
    if (!shape) return wh_fail_nomem();
    for (size_t kind = 0; kind < WH_LABEL_KINDS; kind++)
        shape->labels[kind] = (uint8_t *)(shape + 1) + kind * symbols;
    *out = shape;
    return WH_OK;
}

void wh_two_step_shape_free(wh_two_step_shape *shape)
{
    wh_region_free(shape);
}

void wh_group_codewords(const wh_two_step_shape *shape, uint32_t context, wh_codeword *words)
{
    const uint8_t *const lengths = shape->group_bits[context];
    const uint32_t groups = shape->label_counts[WH_LABEL_GROUP];
    uint32_t counts[WH_MAX_GROUP_BITS + 1] = {0}, next[WH_MAX_GROUP_BITS + 1] = {0};
    for (uint32_t group = 0; group < groups; group++) counts[lengths[group]]++;
    for (uint32_t length = 1; length < WH_MAX_GROUP_BITS; length++)
        next[length + 1] = 2 * (next[length] + counts[length]);
    for (uint32_t group = 0; group < groups; group++)
        words[group] = (wh_codeword){lengths[group] ? next[lengths[group]]++ : 0, lengths[group]};
}

double wh_leads_of_group(const wh_two_step_shape *shape, uint32_t group, wh_lead_set *leads)
{
    *leads = (wh_lead_set){0};
    uint32_t count = 0;
    for (uint32_t context = 0; context < shape->label_counts[WH_LABEL_CONTEXT]; context++) {
        if (shape->group_bits[context][group] == 0) continue;
        wh_codeword words[WH_MAX_GROUPS] = {0};
        wh_group_codewords(shape, context, words);
        for (uint32_t lead = words[group].bits; lead < 1U << WH_MAX_GROUP_BITS;
             lead += 1U << words[group].length) {
            count += !(leads->bits[lead / 8] >> lead % 8 & 1);
            leads->bits[lead / 8] |= (uint8_t)(1U << lead % 8);
        }
    }
    return (double)count / (1U << WH_MAX_GROUP_BITS);
}

wh_codeword wh_member_codeword(const wh_two_step_shape *shape, uint32_t group, uint32_t place)
{
    const uint32_t *const counts = shape->member_counts[group];
    uint32_t first_code = 0, length = 0;
    for (; place >= counts[length]; length++) {
        place -= counts[length];
        first_code = 2 * (first_code + counts[length]);
    }
    return (wh_codeword){first_code + place, length};
}

/* The fine index rises faster, and overtakes the coarse one where the long codes start. */
static WH_ALWAYS_INLINE int32_t group_index(context_layout layout, int32_t prefix)
{
    return WH_MAX(layout.coarse_start + (prefix >> FINE_A_COARSE_LOG), layout.fine_start + prefix);
}

static bool fill_context(wh_two_step_decoder *decoder, const wh_two_step_shape *shape,
                         uint32_t context)
{
    const uint32_t groups = shape->label_counts[WH_LABEL_GROUP], size = 1U << WH_MAX_GROUP_BITS;
    uint32_t used = 0, covered = 0, short_end = 0;
    for (uint32_t group = 0; group < groups; group++) {
        const uint32_t length = shape->group_bits[context][group];
        if (length > WH_MAX_GROUP_BITS) return false;
        used += length > 0;
        covered += length ? size >> length : 0;
        short_end += length && length <= COARSE_BITS ? size >> length : 0;
    }
    if (covered != (used == 1 ? size / 2 : size)) return false;

    const int32_t start = decoder->groups_used, boundary = (int32_t)short_end;
    const context_layout layout = {start, start + (boundary >> FINE_A_COARSE_LOG) - boundary};
    decoder->contexts[context] = layout;
    decoder->groups_used = group_index(layout, (int32_t)size - 1) + 1;
    wh_codeword words[WH_MAX_GROUPS];
    wh_group_codewords(shape, context, words);
    for (uint32_t group = 0; group < groups; group++) {
        if (words[group].length == 0) continue;
        const uint32_t count = used == 1 ? size : size >> words[group].length;
        const uint32_t first = words[group].bits * count;
        const int32_t last = group_index(layout, (int32_t)(first + count - 1));
        for (int32_t i = group_index(layout, (int32_t)first); i <= last; i++)
            decoder->groups[i] = (group_entry){(uint8_t)group, (uint8_t)words[group].length};
    }
    return true;
}

/* Also sets where the next group starts. */
static bool fill_group(wh_two_step_decoder *decoder, uint32_t group, const uint32_t *counts)
{
    uint64_t next_code = 0;
    uint32_t place = decoder->starts[group], prefix = 0;
    for (uint32_t length = 0; length <= WH_MAX_MEMBER_BITS; length++) {
        next_code <<= 1;
        member_class *const class = &decoder->classes[group][length];
        class->place_less_code = place - (uint32_t)next_code;
        next_code += counts[length];
        if (next_code > 1ULL << length) return false;
        place += counts[length];
        const uint64_t windows = next_code << (32 - length);
        class->last_window = (uint32_t)(windows - 1);
        for (; (uint64_t)prefix << (32 - MEMBER_PREFIX_BITS) < windows; prefix++)
            decoder->least_length[group][prefix] = (uint8_t)length;
    }
    decoder->starts[group + 1] = place;
    return next_code == 1ULL << WH_MAX_MEMBER_BITS && place < 1U << (32 - CONTEXT_BITS);
}

static bool fill_decoder(wh_two_step_decoder *decoder, const wh_two_step_shape *shape,
                         uint32_t coded)
{
    const uint32_t groups = shape->label_counts[WH_LABEL_GROUP];
    for (uint32_t context = 0; context < shape->label_counts[WH_LABEL_CONTEXT]; context++) {
        if (!fill_context(decoder, shape, context)) return false;
    }
    for (uint32_t group = 0; group < groups; group++) {
        if (!fill_group(decoder, group, shape->member_counts[group])) return false;
    }
    if (decoder->starts[groups] != coded) return false;

    uint32_t next[WH_MAX_GROUPS];
    memcpy(next, decoder->starts, sizeof next);
    const uint8_t *const group_of = shape->labels[WH_LABEL_GROUP];
    const uint8_t *const context_of = shape->labels[WH_LABEL_CONTEXT];
    for (uint32_t rank = 0; rank < coded; rank++) {
        const uint32_t group = group_of[rank], place = next[group]++;
        if (place == decoder->starts[group + 1]) return false;
        decoder->members[place] = rank << CONTEXT_BITS | context_of[rank];
    }
    return true;
}

wh_status wh_two_step_decoder_new(const wh_two_step_shape *shape, uint32_t coded,
                                  wh_two_step_decoder **out)
{
    wh_two_step_decoder *const decoder =
        wh_region_new(sizeof *decoder + coded * sizeof(uint32_t), WH_REGION_DENSE);
    if (!decoder) return wh_fail_nomem();
    if (!fill_decoder(decoder, shape, coded)) {
        wh_region_free(decoder);
        return WH_ERR_CORRUPT;
    }
    *out = decoder;
    return WH_OK;
}

void wh_two_step_decoder_free(wh_two_step_decoder *decoder)
{
    wh_region_free(decoder);
}

uint32_t wh_member_place(const wh_two_step_decoder *decoder, uint32_t group, uint32_t rank)
{
    const uint32_t *const members = decoder->members + decoder->starts[group];
    size_t place = 0;
    WH_PARTITION_POINT(place, decoder->starts[group + 1] - decoder->starts[group],
                       members[place] >> CONTEXT_BITS < rank);
    return (uint32_t)place;
}

typedef struct lane_states {
    uint32_t bits[LANES];
    uint32_t members[STRIDE + 1][LANES]; /* the first row is the last one of the stride before */
} lane_states;

/* Gives the place in `members` of the symbol at `*bit`, and moves past it. */
static WH_ALWAYS_INLINE uint32_t decode_one(const wh_two_step_decoder *restrict decoder,
                                            const uint8_t *restrict bytes, uint8_t context,
                                            uint32_t *restrict bit)
{
    const uint64_t bits = wh_bits_at(bytes, *bit);
    const group_entry *const entry = &decoder->groups[group_index(
        decoder->contexts[context], (int32_t)(bits >> (64 - WH_MAX_GROUP_BITS)))];
    const size_t group = entry->group;
    const uint64_t window = bits << entry->length >> 32;
    const member_class *const classes = decoder->classes[group];
    size_t length = decoder->least_length[group][window >> (32 - MEMBER_PREFIX_BITS)];
    while (WH_UNLIKELY(window > classes[length].last_window)) length++;
    *bit += entry->length + (uint32_t)length;
    return (uint32_t)(window << length >> 32) + classes[length].place_less_code;
}

/* Members are seldom in the nearest cache, so all lanes ask for theirs before any waits. */
static WH_ALWAYS_INLINE void decode_row(const wh_two_step_decoder *restrict decoder,
                                        const uint8_t *restrict bytes, size_t width, size_t row,
                                        lane_states *restrict states)
{
    uint32_t *const members = states->members[row + 1];
    for (size_t i = 0; i < width; i++) {
        members[i] = decode_one(decoder, bytes, (uint8_t)states->members[row][i], &states->bits[i]);
        __builtin_prefetch(&decoder->members[members[i]]);
    }
    for (size_t i = 0; i < width; i++) members[i] = decoder->members[members[i]];
}

void wh_two_step_decode(const wh_two_step_decoder *decoder, const uint8_t *bytes, uint32_t end_bit,
                        wh_lane *lanes, size_t lane_count, uint32_t symbols, uint32_t *ranks)
{
    for (size_t width = 0; lane_count > 0; lane_count -= width, lanes += width) {
        width = WH_MIN(lane_count, LANES);
        lane_states states;
        for (size_t i = 0; i < width; i++) {
            states.bits[i] = lanes[i].bit;
            states.members[0][i] = 0;
        }
        for (uint32_t done = 0; done < symbols; done += STRIDE) {
            const size_t rows = WH_MIN(symbols - done, STRIDE);
            for (size_t row = 0; row < rows; row++) decode_row(decoder, bytes, width, row, &states);
            /* Spans lie a power of two apart, so ranks stored row by row would fight for the cache.
             */
            for (size_t i = 0; i < width; i++) {
                uint32_t *const out = ranks + lanes[i].place + done;
                for (size_t row = 0; row < rows; row++)
                    out[row] = states.members[row + 1][i] >> CONTEXT_BITS;
                states.members[0][i] = states.members[rows][i];
                lanes[i].bit = states.bits[i] = WH_MIN(states.bits[i], end_bit);
            }
        }
    }
}

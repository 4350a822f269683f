/* A code in two steps, which depends on the symbol before. Each symbol is in one *group*, and sets
 * one *context* for the next. It is written as its group, in the code of the context that it is in,
 * and then as its place among the group's members, in the group's own code. All are canonical. */
#ifndef WH_HUFFMAN_TWO_STEP_H
#define WH_HUFFMAN_TWO_STEP_H

#include "huffman/decode.h"

#define WH_MAX_GROUPS 256U
#define WH_MAX_CONTEXTS 128U
#define WH_MAX_GROUP_BITS 11U
#define WH_MAX_MEMBER_BITS 24U
#define WH_MAX_TWO_STEP_BITS (WH_MAX_GROUP_BITS + WH_MAX_MEMBER_BITS)

/* A symbol has a *label* of each kind. */
typedef enum wh_label_kind {
    WH_LABEL_GROUP,
    WH_LABEL_CONTEXT,
    WH_LABEL_KINDS
} wh_label_kind;

/* How often each group comes in each context. */
typedef struct wh_pair_counts {
    uint32_t of[WH_MAX_CONTEXTS][WH_MAX_GROUPS];
} wh_pair_counts;

/* The whole description. It starts as all zeros. */
typedef struct wh_two_step_shape {
    uint32_t label_counts[WH_LABEL_KINDS];
    uint8_t *labels[WH_LABEL_KINDS]; /* by rank; each is below its count */
    /* A group's length in each context, or 0 if it never comes there. */
    uint8_t group_bits[WH_MAX_CONTEXTS][WH_MAX_GROUPS];
    /* How many members have each length. They take them in order of rank; a lone one has 0 bits. */
    uint32_t member_counts[WH_MAX_GROUPS][WH_MAX_MEMBER_BITS + 1];
} wh_two_step_shape;

/* The shape has room for the labels of `symbols`, and `label_counts` of 0. */
wh_status wh_two_step_shape_new(uint32_t symbols, wh_two_step_shape **out);
void wh_two_step_shape_free(wh_two_step_shape *shape);

/* The code of every group in one context; of length 0 where it has none. */
void wh_group_codewords(const wh_two_step_shape *shape, uint32_t context, wh_codeword *words);
/* A bit for each value of the WH_MAX_GROUP_BITS bits that can come before a member's code. */
typedef struct wh_lead_set {
    uint8_t bits[(1U << WH_MAX_GROUP_BITS) / 8];
} wh_lead_set;

/* Those that end in the group's code of some context. Returns their share of all values. */
double wh_leads_of_group(const wh_two_step_shape *shape, uint32_t group, wh_lead_set *leads);

static inline bool wh_may_lead_to(const wh_lead_set *leads, const uint8_t *bytes, size_t bit)
{
    if (bit < WH_MAX_GROUP_BITS) return true;
    const uint64_t lead = wh_bits_at(bytes, bit - WH_MAX_GROUP_BITS) >> (64 - WH_MAX_GROUP_BITS);
    return leads->bits[lead / 8] >> lead % 8 & 1;
}

/* The code of a group's member at `place`, counting from 0 in order of rank. */
wh_codeword wh_member_codeword(const wh_two_step_shape *shape, uint32_t group, uint32_t place);

typedef struct wh_two_step_decoder wh_two_step_decoder;

/* The first `coded` ranks, fewer than 2^24, have codes. Gives WH_ERR_CORRUPT, with no message,
 * unless each group's code is complete and fits its members, and each context's is complete or a
 * lone code of one bit. So any bits decode, to ranks below `coded`. */
wh_status wh_two_step_decoder_new(const wh_two_step_shape *shape, uint32_t coded,
                                  wh_two_step_decoder **out);
void wh_two_step_decoder_free(wh_two_step_decoder *decoder);

/* What a shape and its decoder take, beside tables of less than 1 MiB. */
#define WH_TWO_STEP_BYTES_A_SYMBOL (WH_LABEL_KINDS + sizeof(uint32_t))

/* The place of a coded rank in its group. */
uint32_t wh_member_place(const wh_two_step_decoder *decoder, uint32_t group, uint32_t rank);

/* As a wh_decode_fn. Each lane starts in context 0. One that passes `end_bit` stays near it, so no
 * more than WH_DECODE_REACH(WH_TWO_STEP_OVERRUN) bytes are read from there. */
#define WH_TWO_STEP_OVERRUN 64U
void wh_two_step_decode(const wh_two_step_decoder *decoder, const uint8_t *bytes, uint32_t end_bit,
                        wh_lane *lanes, size_t lane_count, uint32_t symbols, uint32_t *ranks);

#endif

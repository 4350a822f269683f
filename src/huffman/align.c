/* The heads are given out in order, each to codes of one length, so this is a shortest path. A
 * *state* is the length in hand, the heads given out, and the symbols that have codes. A long
 * length takes symbols in *lots* of one head's worth, and so do all after it. It can therefore
 * start only when the symbols left make whole lots, which leaves few states. */
#include "huffman/align.h"
#include "base/buffer.h"

#include <stdlib.h>

typedef struct stage {
    uint32_t heads; /* that one lot takes */
    size_t lot;     /* its symbols */
    /* By heads given out, and by the symbols that have codes, in lots and rounded down. */
    uint64_t bits[WH_HEADS + 1][WH_HEADS + 1];
} stage;

static size_t symbols_at(const stage *of, size_t symbols, size_t lots)
{
    return lots * of->lot + symbols % of->lot;
}

/* Each symbol that is still without a code pays a bit for every length that it passes. */
static void enter_stage(const stage *before, stage *next, size_t symbols, wh_weight_fn weight_of,
                        const void *context)
{
    const uint64_t total = weight_of(context, symbols);
    for (size_t lots = 0; lots <= WH_HEADS; lots++) {
        const size_t coded = symbols_at(before, symbols, lots);
        if (coded > symbols || (symbols - coded) % next->lot) continue;
        const uint64_t rest = total - weight_of(context, coded);
        for (size_t heads = 0; heads <= WH_HEADS; heads++) {
            if (before->bits[heads][lots] != UINT64_MAX)
                next->bits[heads][coded / next->lot] = before->bits[heads][lots] + rest;
        }
    }
}

static void take_lots(stage *of)
{
    for (size_t heads = of->heads; heads <= WH_HEADS; heads++) {
        for (size_t lots = 1; lots <= WH_HEADS; lots++) {
            const uint64_t bits = of->bits[heads - of->heads][lots - 1];
            if (bits < of->bits[heads][lots]) of->bits[heads][lots] = bits;
        }
    }
}

static void trace_back(const stage *stages, size_t symbols, size_t *counts)
{
    size_t heads = WH_HEADS, coded = symbols;
    for (uint32_t length = WH_MAX_ALIGNED_BITS; length > 0; length--) {
        const stage *const at = &stages[length];
        counts[length] = 0;
        while (heads >= at->heads && coded >= at->lot &&
               at->bits[heads - at->heads][coded / at->lot - 1] ==
                   at->bits[heads][coded / at->lot]) {
            heads -= at->heads;
            coded -= at->lot;
            counts[length] += at->lot;
        }
    }
}

wh_status wh_count_aligned_lengths(size_t symbols, wh_weight_fn weight_of, const void *context,
                                   size_t counts[WH_MAX_ALIGNED_BITS + 1], uint64_t *bits)
{
    *bits = UINT64_MAX;
    if (symbols > (size_t)1 << WH_MAX_ALIGNED_BITS) return WH_OK;
    stage *const stages = malloc((WH_MAX_ALIGNED_BITS + 1) * sizeof *stages);
    if (!stages) return wh_fail_nomem();
    memset(stages, 0xff, (WH_MAX_ALIGNED_BITS + 1) * sizeof *stages);
    stages[0].lot = 1;
    stages[0].bits[0][0] = 0;
    for (uint32_t length = 1; length <= WH_MAX_ALIGNED_BITS; length++) {
        const bool is_short = length < WH_HEAD_BITS;
        stages[length].heads = is_short ? WH_HEADS >> length : 1;
        stages[length].lot = is_short ? 1 : (size_t)1 << (length - WH_HEAD_BITS);
        enter_stage(&stages[length - 1], &stages[length], symbols, weight_of, context);
        take_lots(&stages[length]);
    }
    const stage *const last = &stages[WH_MAX_ALIGNED_BITS];
    *bits = last->bits[WH_HEADS][symbols / last->lot];
    if (*bits != UINT64_MAX) trace_back(stages, symbols, counts);
    free(stages);
    return WH_OK;
}

#include "pack/repeats/runs.h"

static WH_ALWAYS_INLINE uint32_t *slot_of(wh_run_finder *finder, const uint32_t *symbols)
{
    const uint64_t two = wh_two_symbols(symbols) * 0x9e3779b97f4a7c15U;
    const uint64_t four = (two + wh_two_symbols(symbols + 2)) * 0xd6e8feb86659fd93U;
    return &finder->last_of_four[(four >> 32) * WH_COUNT(finder->last_of_four) >> 32];
}

void wh_pass_over(wh_run_finder *finder, const wh_draft_block *block, uint32_t end)
{
    for (uint32_t at = finder->at; at < end && at + 4 <= block->symbol_count; at++)
        *slot_of(finder, block->symbols + at) = at;
    finder->at = end;
}

wh_range wh_next_run(wh_run_finder *finder, const wh_draft_block *block, uint32_t end,
                     uint32_t min_length)
{
    const uint32_t *const symbols = block->symbols;
    for (uint32_t at = finder->at; at + 4 <= end; at++) {
        uint32_t *const slot = slot_of(finder, symbols + at), earlier = *slot;
        *slot = at;
        if (memcmp(symbols + earlier, symbols + at, 4 * sizeof *symbols) != 0 || earlier == at)
            continue;
        const uint32_t length = wh_common_length(symbols + earlier, symbols + at, end - at);
        if (length < min_length) continue;
        finder->at = at + 1;
        wh_pass_over(finder, block, at + length);
        return (wh_range){at, (size_t)at + length};
    }
    finder->at = end;
    return (wh_range){end, end};
}

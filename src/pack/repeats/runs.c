#include "pack/repeats/runs.h"

static WH_ALWAYS_INLINE uint32_t note_place(wh_run_finder *finder, const uint32_t *symbols,
                                            uint32_t at)
{
    const uint64_t two = wh_two_symbols(symbols + at) * 0x9e3779b97f4a7c15U;
    return wh_note_place(&finder->places,
                         (two + wh_two_symbols(symbols + at + 2)) * 0xd6e8feb86659fd93U, at);
}

void wh_pass_over(wh_run_finder *finder, const wh_draft_block *block, uint32_t end)
{
    for (uint32_t at = finder->at; at < end && at + 4 <= block->symbol_count; at++)
        note_place(finder, block->symbols, at);
    finder->at = end;
}

wh_range wh_next_run(wh_run_finder *finder, const wh_draft_block *block, uint32_t end,
                     uint32_t min_length)
{
    const uint32_t *const symbols = block->symbols;
    for (uint32_t at = finder->at; at + 4 <= end; at++) {
        const uint32_t distance = note_place(finder, symbols, at);
        if (distance - 1 >= at) continue;
        const uint32_t length = wh_common_length(symbols + at - distance, symbols + at, end - at);
        if (length < min_length) continue;
        finder->at = at + 1;
        wh_pass_over(finder, block, at + length);
        return (wh_range){at, (size_t)at + length};
    }
    finder->at = end;
    return (wh_range){end, end};
}

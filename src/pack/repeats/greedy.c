/* Each place has one candidate: the latest with the same *opening*, which is the fewest symbols
 * from there on that cost about as much as a copy. So rare symbols are copied in twos, and common
 * ones only in longer runs. */
#include "pack/repeats/greedy.h"

#include "pack/repeats/runs.h"

enum {
    MIN_OPENING = 2,
    MAX_OPENING = 4,
    OPENING_PRICE = 22 * WH_PRICE_A_BIT,
    /* The places that are noted at the end of a repeat. A copy's source stands for the others. */
    NOTED_OF_COPY = 2,
    NOTED_OF_PASSAGE = 256
};

typedef struct greedy {
    const uint8_t *prices;
    const uint32_t *symbols;
    wh_latest_places *places;
    wh_step *next;
    wh_recent recent;
} greedy;

static WH_ALWAYS_INLINE uint32_t note_place(const greedy *work, uint32_t at)
{
    const uint32_t *const here = work->symbols + at;
    const uint32_t of_two = (uint32_t)work->prices[here[0]] + work->prices[here[1]],
                   of_three = of_two + work->prices[here[2]];
    const uint64_t rest = (uint64_t)(here[3] & -(uint32_t)(of_three < OPENING_PRICE)) << 32 |
                          (here[2] & -(uint32_t)(of_two < OPENING_PRICE));
    const uint64_t hash = wh_two_symbols(here) * 0x9e3779b97f4a7c15U + rest * 0xd6e8feb86659fd93U;
    return wh_note_place(work->places, hash, at);
}

/* Takes the step, and notes its last places. Their openings lie before `end`. */
static WH_ALWAYS_INLINE uint32_t take(greedy *work, wh_step step, uint32_t noted, uint32_t end)
{
    const uint32_t after = step.start + step.length;
    *work->next++ = step;
    if (after + MAX_OPENING > end) return after;
    for (uint32_t at = after - WH_MIN(after, noted); at < after; at++) note_place(work, at);
    return after;
}

static WH_ALWAYS_INLINE void cross(greedy *work, uint32_t at, uint32_t end)
{
    while (at + MAX_OPENING <= end) {
        const uint32_t *const here = work->symbols + at, distance = note_place(work, at);
        const uint32_t length =
            distance - 1 < at ? wh_common_length(here - distance, here, end - at) : 0;
        if (length < MIN_OPENING) {
            at++;
            continue;
        }
        const uint32_t shape = wh_copy_shape(length, wh_slot_after(work->recent, distance));
        work->recent = wh_recent_after(work->recent, distance);
        at = take(work, (wh_step){at, length, distance, shape}, NOTED_OF_COPY, end);
    }
}

wh_status wh_parse_greedily(const wh_prices *prices, const wh_draft_block *block,
                            const wh_steps *passages, wh_steps *steps)
{
    const uint32_t count = block->symbol_count;
    WH_TRY(WH_RESERVE(*steps, count));
    wh_latest_places places = {0};
    greedy work = {prices->symbols, block->symbols, &places, steps->items, WH_FIRST_RECENT};
    for (uint32_t i = 0, at = 0;; i++) {
        cross(&work, at, i < passages->count ? passages->items[i].start : count);
        if (i == passages->count) break;
        const wh_step passage = passages->items[i];
        at = take(&work, passage, WH_MIN(passage.length, NOTED_OF_PASSAGE), count);
    }
    steps->count = (size_t)(work.next - steps->items);
    return WH_OK;
}

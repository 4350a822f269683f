/* The sources of echoes overlap, and each run of overlapping ones is an *extract*. An extract moves
 * to the anthology whole, and its own block then has a passage in its place too. Extracts keep the
 * order of the text, so that copies inside the anthology find what they would have found there. */
#include "pack/repeats/anthology.h"

#include "base/region.h"
#include "base/sort.h"
#include "pack/repeats/runs.h"

#include <stdlib.h>

enum {
    /* A passage's code, and its entry in the table. */
    PASSAGE_PRICE = 40 * WH_PRICE_A_BIT,
    /* What an echo would cost otherwise: a copy for each run, and the rest less what shorter ones
     * save. */
    RUN_PRICE = 18 * WH_PRICE_A_BIT,
    KEPT_PERCENT = 85,
    LOSS_A_SYMBOL = 2, /* away from its own block, an extract finds fewer copies */
    /* Each use can add an extract, and each extract can cut a use in two. */
    MAX_USES = WH_MAX_PASSAGES / 3
};

void wh_weigh_echoes(const wh_draft_block *block, const wh_prices *prices, bool is_hasty,
                     wh_echo_list *echoes)
{
    wh_run_finder finder = {0};
    for (size_t i = 0; i < echoes->count; i++) {
        wh_echo *const echo = &echoes->items[i];
        uint64_t price = 0;
        if (is_hasty) finder.at = echo->start;
        wh_pass_over(&finder, block, echo->start);
        for (const uint32_t end = echo->start + echo->length; finder.at < end;) {
            size_t at = finder.at;
            const wh_range run = wh_next_run(&finder, block, end, 4);
            for (; at < run.start; at++)
                price += prices->symbols[block->symbols[at]] * KEPT_PERCENT / 100U;
            price += run.end > run.start ? RUN_PRICE : 0;
        }
        echo->saving = (uint32_t)(WH_MAX(price, PASSAGE_PRICE) - PASSAGE_PRICE);
    }
}

/* A stretch of a block that becomes a passage. Places are counted through all the blocks. */
typedef struct use {
    uint32_t start, length, source, saving;
    uint32_t from; /* in the anthology; UINT32_MAX while it has no place there */
} use;

typedef struct gatherer {
    wh_draft *draft;
    const wh_echoes *echoes;
    WH_ARRAY(use) uses, extracts; /* each in order of `start` */
    WH_ARRAY(wh_keyed) order;
    uint32_t symbols; /* of the anthology */
    uint64_t saving;
} gatherer;

/* The least saving that leaves no more than MAX_USES echoes, to a power of two. */
static uint32_t bar_for(const wh_echoes *echoes)
{
    size_t by_width[33] = {0}, count = 0;
    for (size_t block = 0; block < echoes->block_count; block++) {
        for (size_t i = 0; i < echoes->of_block[block].count; i++)
            by_width[wh_bit_width(echoes->of_block[block].items[i].saving)]++;
    }
    uint32_t width = 32;
    while (width > 0 && (count += by_width[width]) <= MAX_USES) width--;
    return width < 32 ? 1U << width : UINT32_MAX;
}

static wh_status list_uses(gatherer *work)
{
    const wh_echoes *const echoes = work->echoes;
    const uint32_t bar = bar_for(echoes);
    for (size_t block = 0; block < echoes->block_count; block++) {
        for (size_t i = 0; i < echoes->of_block[block].count; i++) {
            const wh_echo echo = echoes->of_block[block].items[i];
            if (echo.saving < bar) continue;
            WH_TRY(WH_PUSH(work->order, (wh_keyed){echo.source, (uint32_t)work->uses.count}));
            WH_TRY(WH_PUSH(work->uses, (use){echoes->block_starts[block] + echo.start, echo.length,
                                             echo.source, echo.saving, UINT32_MAX}));
        }
    }
    return wh_sort_keyed(work->order.items, work->order.count);
}

static bool may_start_at(uint64_t from, uint32_t length)
{
    return from + length <= (length < WH_MIN_DISTANT_PASSAGE
                                 ? WH_RESIDENT_SYMBOLS
                                 : WH_MAX_ANTHOLOGY_BLOCKS * WH_ANTHOLOGY_BLOCK);
}

/* Takes the uses in `order` from `first` to below `end`, whose sources make one extract. */
static wh_status consider_extract(gatherer *work, size_t first, size_t end, uint32_t length)
{
    const uint32_t start = (uint32_t)work->order.items[first].key;
    uint64_t saving = 0;
    for (size_t i = first; i < end; i++) {
        const use *const next = &work->uses.items[work->order.items[i].value];
        if (may_start_at((uint64_t)work->symbols + next->source - start, next->length))
            saving += next->saving;
    }

    const uint64_t cost = PASSAGE_PRICE + (uint64_t)length * LOSS_A_SYMBOL;
    if (saving <= cost || !may_start_at(work->symbols, length)) return WH_OK;

    for (size_t i = first; i < end; i++) {
        use *const next = &work->uses.items[work->order.items[i].value];
        const uint32_t from = work->symbols + next->source - start;
        if (may_start_at(from, next->length)) next->from = from;
    }
    WH_TRY(WH_PUSH(work->extracts, (use){.start = start, .length = length, .from = work->symbols}));
    work->symbols += length;
    work->saving += saving - cost;
    return WH_OK;
}

static wh_status choose_extracts(gatherer *work)
{
    const wh_keyed *const order = work->order.items;
    for (size_t first = 0, next = 0; first < work->order.count; first = next) {
        uint64_t end = order[first].key + 1;
        for (; next < work->order.count && order[next].key < end; next++)
            end = WH_MAX(end, order[next].key + work->uses.items[order[next].value].length);
        WH_TRY(consider_extract(work, first, next, (uint32_t)(end - order[first].key)));
    }
    return WH_OK;
}

static wh_status fill_anthology(const gatherer *work)
{
    wh_draft *const draft = work->draft;
    draft->anthology_symbols = wh_region_new(work->symbols * sizeof(uint32_t), WH_REGION_DENSE);
    if (!draft->anthology_symbols) return wh_fail_nomem();
    for (size_t i = 0; i < work->extracts.count; i++) {
        const use extract = work->extracts.items[i];
        const size_t block = wh_block_of_place(work->echoes, extract.start);
        memcpy(draft->anthology_symbols + extract.from,
               draft->blocks.items[block].symbols +
                   (extract.start - work->echoes->block_starts[block]),
               extract.length * sizeof(uint32_t));
    }
    for (uint32_t at = 0; at < work->symbols; at++)
        draft->symbols.items[draft->anthology_symbols[at]].in_passage = true;
    for (size_t i = draft->phrases.count; i-- > 0;) {
        const wh_phrase parts = draft->phrases.items[i];
        if (draft->symbols.items[draft->token_count + i].in_passage)
            draft->symbols.items[parts.left].in_passage =
                draft->symbols.items[parts.right].in_passage = true;
    }
    for (uint32_t at = 0; at < work->symbols; at += WH_ANTHOLOGY_BLOCK)
        WH_TRY(WH_PUSH(
            draft->anthology,
            (wh_draft_block){.symbols = draft->anthology_symbols + at,
                             .symbol_count = WH_MIN(work->symbols - at, WH_ANTHOLOGY_BLOCK)}));
    return WH_OK;
}

/* Lists each block's passages, with their places in the anthology as `repeat` for now. An extract
 * takes its whole place, and a use that overlaps one keeps what is left of it, if that pays. */
static wh_status place_passages(const gatherer *work, wh_steps *passages)
{
    const use *extract = work->extracts.items, *const last = extract + work->extracts.count;
    const uint32_t *const starts = work->echoes->block_starts;
    size_t block = 0, i = 0;
    for (uint32_t reached = 0; i < work->uses.count || extract < last;) {
        use next = i < work->uses.count ? work->uses.items[i] : (use){.start = UINT32_MAX};
        if (extract < last && extract->start <= WH_MAX(next.start, reached)) {
            next = *extract++;
        } else {
            const uint32_t start = WH_MAX(next.start, reached),
                           whole_end = next.start + next.length;
            const uint32_t end = extract < last ? WH_MIN(whole_end, extract->start) : whole_end;
            const bool pays = next.from != UINT32_MAX && start < end &&
                              (uint64_t)(next.saving + PASSAGE_PRICE) * (end - start) >
                                  (uint64_t)PASSAGE_PRICE * next.length;
            i += end == whole_end;
            reached = WH_MAX(reached, end);
            next = (use){
                .start = start, .length = end - start, .from = next.from + (start - next.start)};
            if (!pays || !may_start_at(next.from, next.length)) continue;
        }
        reached = next.start + next.length;
        while (starts[block + 1] <= next.start) block++;
        WH_TRY(WH_PUSH(passages[block],
                       (wh_step){next.start - starts[block], next.length, 0, next.from}));
    }
    return WH_OK;
}

static uint64_t key_of(const wh_step *passage)
{
    return (uint64_t)passage->repeat << 32 | passage->length;
}

/* Gives each distinct stretch of the anthology a symbol. */
static wh_status number_passages(gatherer *work, wh_steps *passages)
{
    wh_draft *const draft = work->draft;
    work->order.count = 0;
    for (size_t block = 0; block < draft->blocks.count; block++) {
        for (size_t i = 0; i < passages[block].count; i++) {
            const wh_keyed next = {key_of(&passages[block].items[i]), (uint32_t)work->order.count};
            WH_TRY(WH_PUSH(work->order, next));
        }
    }
    WH_TRY(wh_sort_keyed(work->order.items, work->order.count));
    uint32_t *const repeats = calloc(work->order.count + 1, sizeof *repeats);
    if (!repeats) return wh_fail_nomem();
    wh_status status = WH_OK;
    for (size_t i = 0; status == WH_OK && i < work->order.count; i++) {
        const wh_keyed *const next = &work->order.items[i];
        if (i == 0 || next->key != next[-1].key)
            status = WH_PUSH(draft->repeats, (wh_repeat){.length = (uint32_t)next->key,
                                                         .from = (uint32_t)(next->key >> 32),
                                                         .kind = WH_PASSAGE});
        repeats[next->value] = (uint32_t)draft->repeats.count - 1;
    }
    for (size_t block = 0, next = 0; block < draft->blocks.count; block++) {
        for (size_t i = 0; i < passages[block].count; i++)
            passages[block].items[i].repeat = repeats[next++];
    }
    free(repeats);
    return status;
}

static wh_status gather(gatherer *work, uint64_t least_saving, wh_steps *passages)
{
    WH_TRY(list_uses(work));
    WH_TRY(choose_extracts(work));
    if (work->extracts.count == 0 || work->saving < least_saving) return WH_OK;
    work->draft->features |= WH_FEATURE_PASSAGES;
    WH_TRY(fill_anthology(work));
    WH_TRY(place_passages(work, passages));
    return number_passages(work, passages);
}

wh_status wh_gather_anthology(wh_draft *draft, const wh_echoes *echoes, uint64_t least_saving,
                              wh_steps *passages)
{
    gatherer work = {.draft = draft, .echoes = echoes};
    const wh_status status = gather(&work, least_saving, passages);
    free(work.uses.items);
    free(work.extracts.items);
    free(work.order.items);
    return status;
}

/* A shortest path through the block. Each place is reached by a symbol as it is, or by a copy from
 * one of a few candidates: the two recent distances, and the latest places that start with the same
 * one, two and four symbols. */
#include "pack/repeats/parser.h"

#include "base/region.h"
#include "pack/repeats/runs.h"

#include <stdlib.h>

enum {
    HASH_BITS = 15,
    LOOKAHEAD = 12,
    NOTED_AT_END = 256, /* of the places of a long repeat; its source stands for the others */
    SHORTER_TRIED =
        3 /* a copy is also tried so many symbols shorter, as the next may start early */
};

/* The cheapest way that is known to reach a place. */
typedef struct arrival {
    uint32_t price;
    uint32_t length;  /* of the last step; 0 for a symbol as it is */
    wh_recent recent; /* after it */
} arrival;

/* The tables hold places plus `base`, which rises past them all with each block. That empties the
 * tables at no cost. */
struct wh_parser {
    wh_parse_effort effort;
    uint32_t base;
    size_t symbol_count;
    uint32_t *last_of_symbol;
    uint32_t last_of_two[1U << HASH_BITS], last_of_four[1U << HASH_BITS];
    wh_numbers before; /* by place: what last_of_four held for it */
    WH_ARRAY(arrival) arrivals;
};

wh_status wh_parser_new(size_t symbol_count, wh_parse_effort effort, wh_parser **out)
{
    wh_parser *const parser = calloc(1, sizeof *parser);
    if (parser)
        parser->last_of_symbol = wh_region_new(symbol_count * sizeof(uint32_t), WH_REGION_DENSE);
    if (!parser || !parser->last_of_symbol) {
        free(parser);
        return wh_fail_nomem();
    }
    parser->effort = effort;
    parser->symbol_count = symbol_count;
    parser->base = 1;
    *out = parser;
    return WH_OK;
}

void wh_parser_free(wh_parser *parser)
{
    if (!parser) return;
    wh_region_free(parser->last_of_symbol);
    free(parser->before.items);
    free(parser->arrivals.items);
    free(parser);
}

/* How far back the candidates of a place are. One that is beyond the place is none. */
typedef struct candidates {
    uint32_t of_one, of_two, of_four;
} candidates;

/* The last three places of a block start no four symbols, and so are noted as one. */
static WH_ALWAYS_INLINE candidates note_place(wh_parser *parser, const uint32_t *symbols,
                                              uint32_t at, uint32_t count)
{
    const uint32_t here = parser->base + at;
    candidates found = {here - parser->last_of_symbol[symbols[at]], UINT32_MAX, UINT32_MAX};
    parser->last_of_symbol[symbols[at]] = here;
    if (WH_UNLIKELY(at + 4 > count)) return found;
    const uint64_t two = ((uint64_t)symbols[at] << 32 | symbols[at + 1]) * 0x9e3779b97f4a7c15U;
    const uint64_t four =
        (two + ((uint64_t)symbols[at + 2] << 32 | symbols[at + 3])) * 0xd6e8feb86659fd93U;
    uint32_t *const of_two = &parser->last_of_two[two >> (64 - HASH_BITS)];
    uint32_t *const of_four = &parser->last_of_four[four >> (64 - HASH_BITS)];
    found.of_two = here - *of_two;
    found.of_four = here - *of_four;
    parser->before.items[at] = *of_four;
    *of_two = *of_four = here;
    return found;
}

static WH_ALWAYS_INLINE void note_places(wh_parser *parser, const wh_draft_block *block,
                                         uint32_t at, uint32_t end)
{
    if (parser->effort.tries == 0) at = WH_MAX(at, end - WH_MIN(end, NOTED_AT_END));
    for (; at < end; at++) note_place(parser, block->symbols, at, block->symbol_count);
}

/* One place, and the longest copy that starts there so far. */
typedef struct departure {
    const wh_prices *prices;
    const uint32_t *symbols;
    arrival *arrivals; /* from this place on */
    uint32_t at, most, longest;
} departure;

/* Candidates come nearest first, so one that is no longer than an earlier one is no cheaper. */
static WH_ALWAYS_INLINE void try_copy(departure *from, uint32_t distance)
{
    const uint32_t *const here = from->symbols + from->at, known = from->longest;
    if (distance > from->at || known == from->most || (here - distance)[known] != here[known])
        return;
    const uint32_t longest = wh_common_length(here - distance, here, from->most);
    if (longest <= known) return;
    from->longest = longest;

    const arrival start = from->arrivals[0];
    const uint32_t slot = wh_slot_after(start.recent, distance);
    const wh_recent recent = wh_recent_after(start.recent, distance);
    for (uint32_t length = longest; length > known && length + SHORTER_TRIED >= longest; length--) {
        const uint32_t price = start.price + from->prices->shapes[wh_copy_shape(length, slot)];
        if (price < from->arrivals[length].price)
            from->arrivals[length] = (arrival){price, length, recent};
    }
}

static WH_ALWAYS_INLINE void try_copies(const wh_parser *parser, departure *from, candidates found)
{
    if (found.of_one > from->at) return;
    try_copy(from, from->arrivals->recent.latest);
    try_copy(from, from->arrivals->recent.earlier);
    try_copy(from, found.of_one);
    try_copy(from, found.of_two);
    try_copy(from, found.of_four);
    for (uint32_t tries = parser->effort.tries, distance = found.of_four;
         tries > 0 && distance <= from->at; tries--) {
        distance = parser->base + from->at - parser->before.items[from->at - distance];
        try_copy(from, distance);
    }
}

/* Finds the best arrival at `end` from the one at `at`. */
static void cross(wh_parser *parser, const wh_prices *prices, const wh_draft_block *block,
                  uint32_t at, uint32_t end)
{
    const uint32_t *const symbols = block->symbols, count = block->symbol_count;
    arrival *const arrivals = parser->arrivals.items;
    while (at < end) {
        const uint32_t later = symbols[WH_MIN(at + LOOKAHEAD, count - 1)];
        __builtin_prefetch(&parser->last_of_symbol[later], 1);
        __builtin_prefetch(&prices->symbols[later]);
        const arrival here = arrivals[at];
        const uint32_t price = here.price + prices->symbols[symbols[at]];
        if (price <= arrivals[at + 1].price) arrivals[at + 1] = (arrival){price, 0, here.recent};

        departure from = {prices, symbols, arrivals + at, at, end - at, 0};
        try_copies(parser, &from, note_place(parser, symbols, at, count));
        const uint32_t next = at + (from.longest >= parser->effort.long_enough ? from.longest : 1);
        note_places(parser, block, at + 1, next);
        at = next;
    }
}

/* Follows the arrivals back from the end, and then turns the steps round. */
static void trace(const wh_parser *parser, uint32_t at, const wh_steps *passages, wh_steps *out)
{
    const arrival *const arrivals = parser->arrivals.items;
    wh_step *const steps = out->items;
    size_t count = 0;
    for (size_t left = passages->count; at > 0;) {
        const uint32_t length = arrivals[at].length, distance = arrivals[at].recent.latest;
        if (left > 0 && passages->items[left - 1].start + passages->items[left - 1].length == at) {
            steps[count++] = passages->items[--left];
            at = passages->items[left].start;
        } else if (length == 0) {
            at--;
        } else {
            at -= length;
            steps[count++] =
                (wh_step){at, length, distance,
                          wh_copy_shape(length, wh_slot_after(arrivals[at].recent, distance))};
        }
    }
    for (size_t i = 0; i < count / 2; i++) {
        const wh_step first = steps[i];
        steps[i] = steps[count - 1 - i];
        steps[count - 1 - i] = first;
    }
    out->count = count;
}

static void forget_places(wh_parser *parser, uint32_t count)
{
    parser->base += count;
    if (parser->base < UINT32_MAX / 2) return;
    parser->base = 1;
    memset(parser->last_of_symbol, 0, parser->symbol_count * sizeof *parser->last_of_symbol);
    memset(parser->last_of_two, 0, sizeof parser->last_of_two);
    memset(parser->last_of_four, 0, sizeof parser->last_of_four);
}

wh_status wh_parse_block(wh_parser *parser, const wh_prices *prices, const wh_draft_block *block,
                         const wh_steps *passages, wh_steps *steps)
{
    const uint32_t count = block->symbol_count;
    WH_TRY(WH_RESERVE(parser->arrivals, (size_t)count + 1));
    WH_TRY(WH_RESERVE(parser->before, count));
    WH_TRY(WH_RESERVE(*steps, count));
    arrival *const arrivals = parser->arrivals.items;
    memset(arrivals, 0xff, ((size_t)count + 1) * sizeof *arrivals);
    arrivals[0] = (arrival){0, 0, WH_FIRST_RECENT};

    uint32_t at = 0;
    for (size_t i = 0; i < passages->count; i++) {
        const wh_step passage = passages->items[i];
        cross(parser, prices, block, at, passage.start);
        at = passage.start + passage.length;
        note_places(parser, block, passage.start, at);
        arrivals[at] = arrivals[passage.start];
    }
    cross(parser, prices, block, at, count);
    trace(parser, count, passages, steps);
    forget_places(parser, count);
    return WH_OK;
}

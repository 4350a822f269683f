#include "pack/draft.h"

#include "base/lines.h"
#include "base/region.h"
#include "base/sort.h"
#include "format/keys.h"
#include "format/readings.h"
#include "format/splits.h"
#include "format/tails.h"

#include <stdlib.h>

enum {
    TOKENS_A_JOB = 8192,
    BLOCKS_A_JOB = 8,
    FREQUENCY_BANDS = 33
};

typedef struct settling {
    wh_draft *draft;
    const wh_token_list *list;
    uint32_t count;   /* of the tokens that occur */
    wh_keyed *sorted; /* prefix and old number */
    uint32_t *new_numbers;
} settling;

static wh_spelling spelling_of(const wh_token_list *list, uint32_t token)
{
    const uint32_t mark = list->flags[token] & WH_TOKEN_ESCAPED
                              ? WH_ESCAPE_MARK_BYTES
                              : (list->flags[token] & WH_TOKEN_TAIL) != 0;
    return (wh_spelling){list->spellings[token].offset + mark, list->spellings[token].len - mark};
}

static wh_status find_prefixes(void *context, size_t job, uint32_t worker)
{
    (void)worker;
    const settling *const work = context;
    const size_t end = WH_MIN((job + 1) * TOKENS_A_JOB, work->count);
    wh_buffer scratch = {0}, as_read = {0};
    wh_status status = WH_OK;
    for (size_t i = job * TOKENS_A_JOB; i < end && status == WH_OK; i++) {
        const wh_spelling spelling = spelling_of(work->list, work->sorted[i].value);
        wh_text text = {(const char *)work->list->text + spelling.offset, spelling.len};
        status = wh_read_token(&text, work->list->flags[work->sorted[i].value], &as_read);
        if (status == WH_OK)
            status = wh_token_prefix((const uint8_t *)text.bytes, text.len, &scratch,
                                     &work->sorted[i].key);
    }
    wh_buffer_free(&scratch);
    wh_buffer_free(&as_read);
    return status;
}

static int ascii_lower(uint8_t byte)
{
    return byte >= 'A' && byte <= 'Z' ? byte + 'a' - 'A' : byte;
}

/* Case aside first, so that neighbours share as much as they can. */
static int compare_spellings(const void *a, const void *b, void *context)
{
    const wh_token_list *const list = context;
    const wh_spelling left = list->spellings[*(const uint32_t *)a];
    const wh_spelling right = list->spellings[*(const uint32_t *)b];
    const uint8_t *const x = list->text + left.offset, *const y = list->text + right.offset;
    for (uint32_t i = 0; i < left.len && i < right.len; i++) {
        if (x[i] != y[i] && ascii_lower(x[i]) != ascii_lower(y[i]))
            return ascii_lower(x[i]) - ascii_lower(y[i]);
    }
    return left.len != right.len ? (left.len < right.len ? -1 : 1) : memcmp(x, y, left.len);
}

/* Orders each run of equal prefixes that starts in this job's share. */
static wh_status order_ties(void *context, size_t job, uint32_t worker)
{
    (void)worker;
    const settling *const work = context;
    const wh_keyed *const sorted = work->sorted;
    uint32_t *const order = work->draft->key_order;
    const size_t count = work->count, end = WH_MIN((job + 1) * TOKENS_A_JOB, count);
    size_t start = job * TOKENS_A_JOB;
    while (start > 0 && start < end && sorted[start].key == sorted[start - 1].key) start++;
    while (start < end) {
        size_t stop = start;
        for (; stop < count && sorted[stop].key == sorted[start].key; stop++)
            order[stop] = sorted[stop].value;
        if (stop - start > 1)
            qsort_r(order + start, stop - start, sizeof *order, compare_spellings,
                    (void *)work->list);
        start = stop;
    }
    return WH_OK;
}

static uint32_t frequency_band(wh_tally tally)
{
    return 32 - wh_bit_width(tally.count);
}

static void assign_numbers(const settling *work, const wh_tally *tallies)
{
    wh_draft *const draft = work->draft;
    const wh_token_list *const list = work->list;
    uint32_t next[FREQUENCY_BANDS + 1] = {0};
    for (uint32_t place = 0; place < work->count; place++)
        next[frequency_band(tallies[draft->key_order[place]]) + 1]++;
    for (size_t band = 1; band < FREQUENCY_BANDS; band++) next[band] += next[band - 1];
    for (uint32_t place = 0; place < work->count; place++) {
        const uint32_t old = draft->key_order[place];
        const uint32_t number = next[frequency_band(tallies[old])]++;
        const wh_spelling spelling = spelling_of(list, old);
        const uint8_t flags = list->flags[old] & (uint8_t) ~(WH_TOKEN_ATOMLESS | WH_TOKEN_MAY_GLUE);
        const size_t lines =
            flags & WH_TOKEN_WORD ? 0 : wh_count_lines(list->text + spelling.offset, spelling.len);
        work->new_numbers[old] = draft->key_order[place] = number;
        draft->tokens[number] = (wh_draft_token){work->sorted[place].key, spelling, tallies[old]};
        draft->symbols.items[number] =
            (wh_draft_symbol){.bytes = spelling.len + wh_trailing_space(flags),
                              .lines = (uint32_t)lines,
                              .flags = flags};
        draft->counts.items[number] = wh_is_split(flags) ? 0 : tallies[old].count;
        if (flags & WH_TOKEN_ESCAPED) draft->features |= WH_FEATURE_ESCAPES;
        if (wh_is_split(flags)) draft->features |= WH_FEATURE_GLUE;
    }
    draft->symbols.count = draft->counts.count = work->count;
}

static void renumber(uint32_t *numbers, size_t count, const uint32_t *new_numbers)
{
    for (size_t i = 0; i < count; i++) numbers[i] = new_numbers[numbers[i]];
}

static wh_status renumber_blocks(void *context, size_t job, uint32_t worker)
{
    (void)worker;
    const settling *const work = context;
    const size_t end = WH_MIN((job + 1) * BLOCKS_A_JOB, work->draft->blocks.count);
    for (size_t i = job * BLOCKS_A_JOB; i < end; i++) {
        const wh_draft_block *const block = &work->draft->blocks.items[i];
        renumber(block->symbols, block->symbol_count, work->new_numbers);
        renumber(block->distinct, block->distinct_count, work->new_numbers);
    }
    return WH_OK;
}

static wh_status note_colours(wh_draft *draft)
{
    wh_buffer as_read = {0};
    wh_status status = WH_OK;
    for (uint32_t i = 0; i < draft->token_count && status == WH_OK && !draft->has_colours; i++) {
        const uint32_t flags = draft->symbols.items[i].flags;
        if (flags & (WH_TOKEN_WORD | WH_TOKEN_TAIL)) continue;
        const wh_spelling spelling = draft->tokens[i].spelling;
        wh_text text = {(const char *)draft->token_text + spelling.offset, spelling.len};
        status = wh_read_token(&text, flags, &as_read);
        draft->has_colours = wh_has_colour((const uint8_t *)text.bytes, text.len);
    }
    wh_buffer_free(&as_read);
    if (draft->has_colours) draft->features |= WH_FEATURE_GLUE;
    return status;
}

static wh_status settle(settling *work, const wh_tally *tallies, wh_pool *pool)
{
    wh_draft *const draft = work->draft;
    const size_t count = work->count, jobs = (count + TOKENS_A_JOB - 1) / TOKENS_A_JOB;
    if (!draft->tokens || !draft->key_order || !work->sorted || !work->new_numbers)
        return wh_fail_nomem();
    WH_TRY(WH_RESERVE(draft->symbols, count));
    WH_TRY(WH_RESERVE(draft->counts, count));
    for (uint32_t old = 0, place = 0; place < count; old++) {
        if (tallies[old].count) work->sorted[place++].value = old;
    }
    WH_TRY(wh_pool_run(pool, find_prefixes, work, jobs));
    WH_TRY(wh_sort_keyed(work->sorted, count));
    WH_TRY(wh_pool_run(pool, order_ties, work, jobs));
    assign_numbers(work, tallies);
    renumber(draft->glue.items, draft->glue.count, work->new_numbers);
    WH_TRY(note_colours(draft));
    return wh_pool_run(pool, renumber_blocks, work,
                       (draft->blocks.count + BLOCKS_A_JOB - 1) / BLOCKS_A_JOB);
}

wh_status wh_draft_settle_tokens(wh_draft *draft, const wh_token_list *list,
                                 const wh_tally *tallies, wh_pool *pool)
{
    uint32_t count = 0;
    for (uint32_t old = 0; old < list->count; old++) count += tallies[old].count > 0;
    draft->token_text = list->text;
    draft->token_count = count;
    draft->tokens = wh_region_new(count * sizeof *draft->tokens, WH_REGION_DENSE);
    draft->key_order = wh_region_new(count * sizeof *draft->key_order, WH_REGION_DENSE);
    settling work = {draft, list, count, wh_region_new(count * sizeof(wh_keyed), WH_REGION_DENSE),
                     wh_region_new(list->count * sizeof(uint32_t), WH_REGION_DENSE)};
    const wh_status status = settle(&work, tallies, pool);
    wh_region_free(work.sorted);
    wh_region_free(work.new_numbers);
    return status;
}

uint64_t wh_count_symbols(const wh_draft_blocks *blocks)
{
    uint64_t count = 0;
    for (size_t i = 0; i < blocks->count; i++) count += blocks->items[i].symbol_count;
    return count;
}

static void free_blocks(wh_draft_blocks *blocks)
{
    for (size_t i = 0; i < blocks->count; i++) free(blocks->items[i].side);
    free(blocks->items);
}

void wh_draft_clear(wh_draft *draft)
{
    free_blocks(&draft->blocks);
    free_blocks(&draft->anthology);
    wh_buffer_free(&draft->states);
    wh_region_free(draft->anthology_symbols);
    wh_region_free(draft->regrouped);
    free(draft->repeats.items);
    free(draft->glue.items);
    wh_region_free(draft->tokens);
    wh_region_free(draft->key_order);
    free(draft->phrases.items);
    free(draft->symbols.items);
    free(draft->counts.items);
    *draft = (wh_draft){0};
}

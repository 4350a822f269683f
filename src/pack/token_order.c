#include "pack/token_order.h"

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
    LOOKAHEAD = 8,
    FREQUENCY_BANDS = 33
};

typedef struct settling {
    wh_draft *draft;
    const wh_token_list *list;
    const wh_tally *tallies;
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

/* One of some tokens with the same prefix. */
typedef struct tie {
    const uint8_t *text; /* 8 bytes can be read from any of its own */
    uint32_t len, token;
} tie;

/* Case aside first, so that neighbours share as much as they can. */
static int compare_ties(const void *a, const void *b)
{
    const tie left = *(const tie *)a, right = *(const tie *)b;
    const size_t shared = WH_MIN(left.len, right.len);
    for (size_t at = 0; at < shared;) {
        const uint64_t differing = wh_load_le64(left.text + at) ^ wh_load_le64(right.text + at);
        at += differing ? (size_t)__builtin_ctzll(differing) / 8 : 8;
        if (!differing || at >= shared) continue;
        const int order = ascii_lower(left.text[at]) - ascii_lower(right.text[at]);
        if (order) return order;
        at++;
    }
    return left.len != right.len ? (left.len < right.len ? -1 : 1)
                                 : memcmp(left.text, right.text, left.len);
}

/* Orders each run of equal prefixes that starts in this job's share. */
static wh_status order_ties(void *context, size_t job, uint32_t worker)
{
    (void)worker;
    const settling *const work = context;
    const wh_keyed *const sorted = work->sorted;
    const size_t count = work->count, share_end = WH_MIN((job + 1) * TOKENS_A_JOB, count);
    size_t first = job * TOKENS_A_JOB, end = share_end;
    while (first > 0 && first < end && sorted[first].key == sorted[first - 1].key) first++;
    if (first == end) return WH_OK;
    while (end < count && sorted[end].key == sorted[end - 1].key) end++;
    tie *const ties = malloc((end - first) * sizeof *ties);
    if (!ties) return wh_fail_nomem();
    for (size_t i = first; i < end; i++) {
        const wh_spelling spelling = work->list->spellings[sorted[i].value];
        ties[i - first] = (tie){work->list->text + spelling.offset, spelling.len, sorted[i].value};
        __builtin_prefetch(ties[i - first].text);
    }
    for (size_t start = first, stop = first; start < end; start = stop) {
        while (stop < end && sorted[stop].key == sorted[start].key) stop++;
        if (stop - start > 1)
            qsort(ties + (start - first), stop - start, sizeof *ties, compare_ties);
    }
    for (size_t i = first; i < end; i++) work->draft->key_order[i] = ties[i - first].token;
    free(ties);
    return WH_OK;
}

static uint32_t frequency_band(wh_tally tally)
{
    return 32 - wh_bit_width(tally.count);
}

static void assign_numbers(const settling *work)
{
    const uint32_t *const order = work->draft->key_order;
    uint32_t next[FREQUENCY_BANDS + 1] = {0};
    for (uint32_t old = 0; old < work->list->count; old++) {
        if (work->tallies[old].count == 0) continue;
        work->new_numbers[old] = frequency_band(work->tallies[old]);
        next[work->new_numbers[old] + 1]++;
    }
    for (size_t band = 1; band < FREQUENCY_BANDS; band++) next[band] += next[band - 1];
    for (uint32_t place = 0; place < work->count; place++) {
        __builtin_prefetch(
            &work->new_numbers[order[WH_MIN(place + 4 * LOOKAHEAD, work->count - 1)]], 1);
        work->new_numbers[order[place]] = next[work->new_numbers[order[place]]]++;
    }
}

static wh_status fill_tokens(void *context, size_t job, uint32_t worker)
{
    (void)worker;
    const settling *const work = context;
    wh_draft *const draft = work->draft;
    const wh_token_list *const list = work->list;
    const size_t end = WH_MIN((job + 1) * TOKENS_A_JOB, work->count);
    for (size_t place = job * TOKENS_A_JOB; place < end; place++) {
        const uint32_t later = draft->key_order[WH_MIN(place + LOOKAHEAD, end - 1)];
        __builtin_prefetch(&work->new_numbers[later]);
        __builtin_prefetch(&work->tallies[later]);
        __builtin_prefetch(&list->spellings[later]);
        const uint32_t old = draft->key_order[place], number = work->new_numbers[old];
        const wh_spelling spelling = spelling_of(list, old);
        const uint8_t flags = list->flags[old] & (uint8_t) ~(WH_TOKEN_ATOMLESS | WH_TOKEN_MAY_GLUE);
        const size_t lines = flags & (WH_TOKEN_WORD | WH_TOKEN_TAIL)
                                 ? 0
                                 : wh_count_lines(list->text + spelling.offset, spelling.len);
        draft->key_order[place] = number;
        draft->tokens[number] =
            (wh_draft_token){work->sorted[place].key, spelling, work->tallies[old]};
        draft->symbols.items[number] =
            (wh_draft_symbol){.bytes = spelling.len + wh_trailing_space(flags),
                              .lines = (uint32_t)lines,
                              .flags = flags};
        draft->counts.items[number] = wh_is_split(flags) ? 0 : work->tallies[old].count;
    }
    return WH_OK;
}

static wh_status note_features(wh_draft *draft)
{
    wh_buffer as_read = {0};
    wh_status status = WH_OK;
    for (uint32_t i = 0; i < draft->token_count && status == WH_OK; i++) {
        const uint32_t flags = draft->symbols.items[i].flags;
        if (flags & WH_TOKEN_ESCAPED) draft->features |= WH_FEATURE_ESCAPES;
        if (wh_is_split(flags)) draft->features |= WH_FEATURE_GLUE;
        if (draft->has_colours || (flags & (WH_TOKEN_WORD | WH_TOKEN_TAIL))) continue;
        const wh_spelling spelling = draft->tokens[i].spelling;
        wh_text text = {(const char *)draft->token_text + spelling.offset, spelling.len};
        status = wh_read_token(&text, flags, &as_read);
        draft->has_colours = wh_has_colour((const uint8_t *)text.bytes, text.len);
    }
    wh_buffer_free(&as_read);
    if (draft->has_colours) draft->features |= WH_FEATURE_GLUE;
    return status;
}

static wh_status settle(settling *work, wh_pool *pool)
{
    wh_draft *const draft = work->draft;
    const size_t count = work->count, jobs = (count + TOKENS_A_JOB - 1) / TOKENS_A_JOB;
    if (!draft->tokens || !draft->key_order || !work->sorted) return wh_fail_nomem();
    WH_TRY(WH_RESERVE(draft->symbols, count));
    WH_TRY(WH_RESERVE(draft->counts, count));
    for (uint32_t old = 0, place = 0; place < count; old++) {
        if (work->tallies[old].count) work->sorted[place++].value = old;
    }
    WH_TRY(wh_pool_run(pool, find_prefixes, work, jobs));
    WH_TRY(wh_sort_keyed(work->sorted, count));
    WH_TRY(wh_pool_run(pool, order_ties, work, jobs));
    assign_numbers(work);
    WH_TRY(wh_pool_run(pool, fill_tokens, work, jobs));
    draft->symbols.count = draft->counts.count = count;
    for (size_t i = 0; i < draft->glue.count; i++)
        draft->glue.items[i] = work->new_numbers[draft->glue.items[i]];
    return note_features(draft);
}

wh_status wh_order_tokens(wh_draft *draft, const wh_token_list *list, const wh_tally *tallies,
                          wh_pool *pool, uint32_t *new_numbers)
{
    uint32_t count = 0;
    for (uint32_t old = 0; old < list->count; old++) count += tallies[old].count > 0;
    draft->token_text = list->text;
    draft->token_count = count;
    draft->tokens = wh_region_new(count * sizeof *draft->tokens, WH_REGION_DENSE);
    draft->key_order = wh_region_new(count * sizeof *draft->key_order, WH_REGION_DENSE);
    settling work = {
        draft,      list, tallies, count, wh_region_new(count * sizeof(wh_keyed), WH_REGION_DENSE),
        new_numbers};
    const wh_status status = settle(&work, pool);
    wh_region_free(work.sorted);
    return status;
}

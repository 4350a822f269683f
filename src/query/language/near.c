/* A NEAR inside another must keep every pair, since the outer one may need any of them, and where
 * its words are dense they are many. So the ends that go with one start are kept as a set of bits.
 */
#include "query/language/near.h"

#include "base/sort.h"
#include "query/language/element.h"

#include <stdlib.h>
#include <string.h>

#define NO_END UINT32_MAX
#define PAIRS_A_STEP 8
#define KEPT_OPERANDS 1024 /* a list keeps no more room while it is idle */

/* With its end, its operand, and the match that it may start. */
#define BYTES_A_SIGHTING                                                                           \
    (sizeof(wh_sighting) + 2 * sizeof(uint32_t) + sizeof(wh_operand) + sizeof(wh_match))

/* The ends of the pairs that have one start. A term wants only the least. */
typedef struct pairing {
    wh_language_matcher *matcher;
    wh_near_state *state;
    size_t distance;
    bool is_term;
    uint32_t start, atoms_before;
    uint32_t least_end;           /* for a term: a place, or NO_END */
    uint32_t low_word, high_word; /* else, the words of `gathered` that may have bits */
    uint64_t pairs;
} pairing;

void wh_near_free(wh_language_matcher *matcher)
{
    wh_near_state *state = &matcher->near;
    for (size_t i = 0; state->lists && i < 2 * matcher->query->nears.count; i++)
        free(state->lists[i].items);
    free(state->lists);
    free(state->sightings.items);
    free(state->ends.items);
    free(state->atoms_to_end.items);
    free(state->gathered.items);
}

static wh_status fail_for_memory(const wh_language_matcher *matcher)
{
    return wh_fail(WH_ERR_LIMIT,
                   "NEAR would take more than %zu MiB for the matches within its distance; use a "
                   "smaller distance or rarer words",
                   matcher->memory >> 20);
}

size_t wh_most_sightings(const wh_language_matcher *matcher)
{
    return matcher->memory / BYTES_A_SIGHTING;
}

wh_status wh_add_sightings(wh_language_matcher *matcher, const wh_node *sequence, size_t start)
{
    if (matcher->near.sightings.count + matcher->places.count > wh_most_sightings(matcher))
        return fail_for_memory(matcher);
    for (size_t i = 0; i < matcher->places.count; i++)
        WH_TRY(WH_PUSH(
            matcher->near.sightings,
            (wh_sighting){(uint32_t)start, (uint32_t)matcher->places.items[i].at, sequence->list}));
    return WH_OK;
}

/* ---- Operands ---- */

/* Counts the seen words from some place on. One that is partly in an operand is also partly beside
 * it, so a start has behind it those that have started, and an end only those that have ended. */
typedef struct word_counter {
    const wh_language_matcher *matcher;
    wh_range next;
    uint32_t count;
} word_counter;

static void find_next_word(word_counter *counter)
{
    if (!wh_next_seen_word(counter->matcher->text, counter->matcher->len, counter->next.end,
                           &counter->next))
        counter->next = (wh_range){SIZE_MAX, SIZE_MAX};
}

static word_counter count_from(const wh_language_matcher *matcher, size_t at)
{
    word_counter counter = {matcher, {at, at}, 0};
    find_next_word(&counter);
    return counter;
}

static wh_status number_ends(wh_language_matcher *matcher)
{
    wh_near_state *state = &matcher->near;
    const size_t count = state->sightings.count;
    WH_TRY(WH_RESERVE(state->ends, count));
    WH_TRY(WH_RESERVE(state->atoms_to_end, count));
    WH_TRY(WH_RESERVE(state->gathered, count / 64 + 1));
    memset(state->gathered.items, 0, (count / 64 + 1) * sizeof *state->gathered.items);

    uint32_t *ends = state->ends.items;
    size_t kept = 0;
    bool is_sorted = true;
    for (size_t i = 0; i < count; i++) {
        const uint32_t end = state->sightings.items[i].end;
        is_sorted &= kept == 0 || end >= ends[kept - 1];
        if (kept == 0 || end != ends[kept - 1]) ends[kept++] = end;
    }
    state->ends.count = is_sorted ? kept : wh_sort_distinct(ends, kept);

    word_counter words = count_from(matcher, state->sightings.items[0].start);
    for (size_t i = 0; i < state->ends.count; i++) {
        for (; words.next.end <= ends[i]; words.count++) find_next_word(&words);
        state->atoms_to_end.items[i] = words.count;
    }
    return WH_OK;
}

/* Puts each sighting in its list. */
static wh_status list_sightings(wh_language_matcher *matcher)
{
    wh_near_state *state = &matcher->near;
    for (size_t i = 0; i < 2 * matcher->query->nears.count; i++) state->lists[i].count = 0;
    const uint32_t *ends = state->ends.items;
    word_counter words = count_from(matcher, state->sightings.items[0].start);
    size_t end = 0;
    for (size_t i = 0; i < state->sightings.count; i++) {
        const wh_sighting seen = state->sightings.items[i];
        for (; words.next.start < seen.start; words.count++) find_next_word(&words);
        end += ends[end] < seen.end; /* most often it is the same as the last, or the next */
        if (ends[end] != seen.end) WH_PARTITION_POINT(end, state->ends.count, ends[end] < seen.end);
        WH_TRY(WH_PUSH(
            state->lists[seen.list],
            (wh_operand){seen.start, words.count, (uint32_t)(end / 64), UINT64_C(1) << end % 64}));
    }
    state->operands = state->sightings.count;
    return WH_OK;
}

static int compare_operands(const void *a, const void *b)
{
    const wh_operand *left = a, *right = b;
    if (left->start != right->start) return left->start < right->start ? -1 : 1;
    return (left->word > right->word) - (left->word < right->word);
}

/* By start and then by word, with one operand for each. */
static void put_in_order(wh_near_state *state, wh_operand_list *list)
{
    wh_operand *items = list->items;
    size_t kept = 1;
    while (kept < list->count && compare_operands(&items[kept - 1], &items[kept]) < 0) kept++;
    if (kept >= list->count) return;
    qsort(items, list->count, sizeof *items, compare_operands);
    kept = 1;
    for (size_t i = 1; i < list->count; i++) {
        if (compare_operands(&items[kept - 1], &items[i]) == 0)
            items[kept - 1].ends |= items[i].ends;
        else
            items[kept++] = items[i];
    }
    state->operands -= list->count - kept;
    list->count = kept;
}

static void empty_list(wh_near_state *state, wh_operand_list *list)
{
    state->operands -= list->count;
    list->count = 0;
    if (list->capacity <= KEPT_OPERANDS) return;
    free(list->items);
    *list = (wh_operand_list){0};
}

/* ---- Pairs ---- */

/* The first operand from `from` on that starts at `at` or later. It is seldom far. */
static inline size_t seek(const wh_operand_list *list, size_t from, uint32_t at)
{
    const wh_operand *items = list->items;
    size_t step = 1, ahead = 0;
    for (; from + step <= list->count && items[from + step - 1].start < at; step *= 2) from += step;
    WH_PARTITION_POINT(ahead, WH_MIN(step - 1, list->count - from), items[from + ahead].start < at);
    return from + ahead;
}

static inline size_t lowest_end(uint32_t word, uint64_t ends)
{
    return 64 * (size_t)word + (size_t)__builtin_ctzll(ends);
}

static inline void take_second(pairing *work, const wh_operand *second)
{
    if (work->is_term) {
        const uint32_t end = work->state->ends.items[lowest_end(second->word, second->ends)];
        work->least_end = WH_MIN(work->least_end, end);
    } else {
        work->state->gathered.items[second->word] |= second->ends;
        work->low_word = WH_MIN(work->low_word, second->word);
        work->high_word = WH_MAX(work->high_word, second->word);
    }
}

/* Two fragments of one seen word have that word counted between them, even if nothing is. */
static inline bool is_in_reach(pairing *work, size_t end, const wh_operand *second)
{
    const size_t before = work->state->atoms_to_end.items[end];
    if (second->atoms_before <= before + work->distance) return true;
    return second->atoms_before == before + 1 &&
           second->start <= wh_gap_end(work->matcher, work->state->ends.items[end]);
}

/* Pairs the operands at `*first` that have the start in hand, and moves past them. Their ends come
 * in order, so those that follow closely enough do too, and each is visited once from `second` on.
 */
static void pair_in_order(pairing *work, const wh_operand_list *firsts, size_t *first,
                          const wh_operand_list *seconds, size_t second)
{
    for (; *first < firsts->count && firsts->items[*first].start == work->start; ++*first) {
        const wh_operand operand = firsts->items[*first];
        work->atoms_before = operand.atoms_before;
        for (uint64_t ends = operand.ends; ends; ends &= ends - 1, work->pairs++) {
            const size_t end = lowest_end(operand.word, ends);
            if (work->state->ends.items[end] >= work->least_end) break;

            second = seek(seconds, second, work->state->ends.items[end]);
            for (; second < seconds->count && is_in_reach(work, end, &seconds->items[second]) &&
                   seconds->items[second].start < work->least_end;
                 second++, work->pairs++)
                take_second(work, &seconds->items[second]);
        }
    }
}

/* Makes operands of the ends that were gathered. */
static wh_status add_gathered(wh_language_matcher *matcher, pairing *work, wh_operand_list *out)
{
    wh_near_state *state = work->state;
    for (uint32_t word = work->low_word; word <= work->high_word; word++, work->pairs++) {
        uint64_t *ends = &state->gathered.items[word];
        if (!*ends) continue;
        WH_TRY(WH_PUSH(*out, (wh_operand){work->start, work->atoms_before, word, *ends}));
        state->operands++;
        *ends = 0;
    }
    const size_t bytes = state->sightings.count * (BYTES_A_SIGHTING - sizeof(wh_operand)) +
                         state->operands * sizeof(wh_operand);
    return bytes > matcher->memory ? fail_for_memory(matcher) : WH_OK;
}

static wh_status pair_sides(wh_language_matcher *matcher, const wh_node *near, size_t cut,
                            wh_match_list *out)
{
    wh_near_state *state = &matcher->near;
    const wh_operand_list *left = &state->lists[near->sides], *right = left + 1;
    pairing work = {matcher, state, near->distance, .is_term = near->list == WH_NO_LIST};
    for (size_t on_left = 0, on_right = 0; on_left < left->count && on_right < right->count;) {
        work.start = WH_MIN(left->items[on_left].start, right->items[on_right].start);
        if (work.is_term && work.start >= cut) break;
        work.least_end = work.low_word = NO_END;
        work.high_word = 0;
        pair_in_order(&work, left, &on_left, right, on_right);
        pair_in_order(&work, right, &on_right, left, on_left);
        if (!work.is_term)
            WH_TRY(add_gathered(matcher, &work, &state->lists[near->list]));
        else if (work.least_end != NO_END)
            WH_TRY(WH_PUSH(*out, (wh_match){work.start, work.least_end, near->first_term}));
        matcher->debt += work.pairs / PAIRS_A_STEP;
        work.pairs %= PAIRS_A_STEP;
        WH_TRY(wh_check_debt(matcher));
    }
    return WH_OK;
}

wh_status wh_pair_sightings(wh_language_matcher *matcher, size_t cut, wh_match_list *out)
{
    wh_near_state *state = &matcher->near;
    WH_TRY(number_ends(matcher));
    WH_TRY(list_sightings(matcher));
    const wh_node_list *nears = &matcher->query->nears;
    for (size_t i = 0; i < nears->count; i++) {
        wh_operand_list *left = &state->lists[nears->items[i]->sides], *right = left + 1;
        put_in_order(state, left);
        put_in_order(state, right);
        WH_TRY(pair_sides(matcher, nears->items[i], cut, out));
        empty_list(state, left);
        empty_list(state, right);
    }
    return WH_OK;
}

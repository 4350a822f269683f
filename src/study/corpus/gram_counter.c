#include "study/corpus/gram_counter.h"

#include "base/region.h"
#include "base/spill.h"

#include <stdlib.h>

/* From the top, a hash has the bits that choose a pile, those that split one that is too large,
 * and those that choose a slot. */
enum {
    MAX_PILE_BITS = 10,
    MAX_SPLIT_BITS = 22,
    SLOT_BITS = 32,
    TEXT_BYTES_A_PILE = 128 << 10, /* its table then stays in the second cache */
    MAX_PAGE_BYTES = 16 << 10,
    MIN_PAGE_BYTES = 1 << 10,
    PAGES_A_PILE = 4, /* at least, so that most are full when the memory is */
    MIN_SLOTS = 64,
    HASHED_AT_ONCE = 64, /* in a loop of their own, where their latencies overlap */
    COUNT_WORDS = sizeof(uint64_t) / sizeof(uint32_t) /* a slot has these, and then a run */
};

/* A page's place counts from the start of its dealer's file; those in memory follow that. */
typedef struct page {
    uint64_t place;
    uint32_t ids;
} page;

typedef struct pile {
    uint32_t *next, *end; /* in its last page */
} pile;

typedef WH_ARRAY(page) page_list;

/* One thread's. */
typedef struct dealer {
    pile piles[1 << MAX_PILE_BITS];
    page_list pages[1 << MAX_PILE_BITS];
    uint32_t *memory;
    size_t used; /* ids */
    wh_spill file;

    uint32_t *table; /* all zeros between piles */
    uint32_t *read;  /* a page from a file */
    wh_buffer text;
    WH_PADDING;
} dealer;

struct wh_gram_counter {
    wh_study *study;
    uint32_t length, pile_bits;
    size_t memory_ids, page_ids, most_slots; /* for each dealer */
    dealer *dealers;
};

static void choose_sizes(wh_gram_counter *counter)
{
    const wh_study *const study = counter->study;
    const size_t share = wh_study_share(study, WH_SHARE_WORK) / 3 / study->student_count;
    const size_t bytes = WH_MAX(2 * share, (size_t)PAGES_A_PILE * MIN_PAGE_BYTES);
    const uint64_t piles = WH_MIN(study->total_bytes / TEXT_BYTES_A_PILE + study->student_count,
                                  bytes / PAGES_A_PILE / MIN_PAGE_BYTES);
    counter->pile_bits = WH_MIN(wh_bit_width(piles) - 1, MAX_PILE_BITS);
    const size_t page_bytes = WH_MIN(bytes / PAGES_A_PILE >> counter->pile_bits, MAX_PAGE_BYTES);
    counter->page_ids = page_bytes / sizeof(uint32_t) / counter->length * counter->length;
    counter->memory_ids = bytes / sizeof(uint32_t);
    counter->most_slots =
        WH_MAX(share / sizeof(uint32_t) / (COUNT_WORDS + counter->length), (size_t)MIN_SLOTS);
}

wh_status wh_gram_counter_new(wh_study *study, uint32_t length, wh_gram_counter **out)
{
    wh_gram_counter *const counter = calloc(1, sizeof *counter);
    if (counter) counter->dealers = calloc(study->student_count, sizeof *counter->dealers);
    if (!counter || !counter->dealers) {
        free(counter);
        return wh_fail_nomem();
    }
    counter->study = study;
    counter->length = length;
    choose_sizes(counter);
    for (uint32_t i = 0; i < study->student_count; i++) wh_spill_init(&counter->dealers[i].file);
    *out = counter;
    return WH_OK;
}

static void clear_dealer(dealer *own)
{
    for (size_t i = 0; i < WH_COUNT(own->pages); i++) free(own->pages[i].items);
    wh_region_free(own->memory);
    wh_spill_clear(&own->file);
    wh_region_free(own->table);
    free(own->read);
    wh_buffer_free(&own->text);
    memset(own, 0, sizeof *own);
}

void wh_gram_counter_free(wh_gram_counter *counter)
{
    if (!counter) return;
    for (uint32_t i = 0; i < counter->study->student_count; i++) clear_dealer(&counter->dealers[i]);
    free(counter->dealers);
    free(counter);
}

static WH_ALWAYS_INLINE uint64_t hash_of(const uint32_t *ids, uint32_t length)
{
    const uint64_t odd = UINT64_C(0x9e3779b97f4a7c15);
    uint64_t hash = 0;
    for (uint32_t i = 0; i < length; i += 2) {
        hash = (hash ^ ids[i] ^ (i + 1 < length ? (uint64_t)ids[i + 1] << 32 : 0)) * odd;
        hash ^= hash >> 32;
    }
    hash *= odd;
    return hash ^ hash >> 32;
}

/* ---- Dealing --------------------------------------------------------------------------------- */

static void close_page(dealer *own, size_t number)
{
    pile *const open = &own->piles[number];
    page_list *const pages = &own->pages[number];
    if (open->next) pages->items[pages->count - 1].ids -= (uint32_t)(open->end - open->next);
    *open = (pile){0};
}

static wh_status open_page(const wh_gram_counter *counter, dealer *own, size_t number)
{
    if (!own->memory)
        own->memory = wh_region_new(counter->memory_ids * sizeof *own->memory, WH_REGION_DENSE);
    if (!own->memory) return wh_fail_nomem();
    if (own->used + counter->page_ids > counter->memory_ids) {
        for (size_t i = 0; i >> counter->pile_bits == 0; i++) close_page(own, i);
        WH_TRY(wh_spill_append(&own->file, own->memory, own->used * sizeof *own->memory, NULL));
        own->used = 0;
    }
    const page added = {own->file.bytes + own->used * sizeof *own->memory,
                        (uint32_t)counter->page_ids};
    WH_TRY(WH_PUSH(own->pages[number], added));
    own->piles[number] = (pile){own->memory + own->used, own->memory + own->used + added.ids};
    own->used += added.ids;
    return WH_OK;
}

static WH_ALWAYS_INLINE wh_status deal(const wh_gram_counter *counter, dealer *own,
                                       const uint32_t *ids, size_t count, uint32_t length)
{
    const uint32_t shift = MAX_PILE_BITS - counter->pile_bits;
    size_t listed = 0;
    for (size_t first = 0; first < count; first += HASHED_AT_ONCE) {
        const size_t end = WH_MIN(first + HASHED_AT_ONCE, count);
        uint16_t numbers[HASHED_AT_ONCE] = {0};
        for (size_t last = WH_MAX(first, length - 1); last < end; last++)
            numbers[last - first] = (uint16_t)(hash_of(ids + last + 1 - length, length) >>
                                               (64 - MAX_PILE_BITS) >> shift);
        for (size_t last = first; last < end; last++) {
            listed = ids[last] < WH_FIRST_ID ? 0 : listed + 1;
            if (listed < length) continue;
            pile *const chosen = &own->piles[numbers[last - first]];
            if (WH_UNLIKELY(chosen->next == chosen->end))
                WH_TRY(open_page(counter, own, numbers[last - first]));
            uint32_t *const next = chosen->next;
            __builtin_prefetch(next + 16, 1);
            memcpy(next, ids + last + 1 - length, length * sizeof *ids);
            chosen->next = next + length;
        }
    }
    return WH_OK;
}

wh_status wh_gram_counter_add(wh_gram_counter *counter, uint32_t worker, const uint32_t *ids,
                              size_t count)
{
    dealer *const own = &counter->dealers[worker];
    switch (counter->length) {
    case 2: return deal(counter, own, ids, count, 2);
    case 3: return deal(counter, own, ids, count, 3);
    case 4: return deal(counter, own, ids, count, 4);
    default: return deal(counter, own, ids, count, counter->length);
    }
}

/* ---- Counting -------------------------------------------------------------------------------- */

/* The runs of a pile whose `bits` splitting bits are `prefix`. */
typedef struct share {
    size_t pile;
    uint32_t bits, prefix;
    size_t slots, room; /* it does not fit if the room runs out */
} share;

static uint64_t count_in(const uint32_t *slot)
{
    uint64_t count;
    memcpy(&count, slot, sizeof count);
    return count;
}

/* True if the run is new. */
static WH_ALWAYS_INLINE bool raise_count(uint32_t *table, size_t slots, size_t at,
                                         const uint32_t *run, uint32_t length)
{
    for (;; at = at + 1 == slots ? 0 : at + 1) {
        uint32_t *const slot = table + at * (COUNT_WORDS + length);
        const uint64_t raised = count_in(slot) + 1;
        uint32_t difference = 0;
        for (uint32_t i = 0; i < length; i++) difference |= slot[COUNT_WORDS + i] ^ run[i];
        /* Whether a run is new cannot be foreseen, so one branch serves both cases. */
        if (difference & -(uint32_t)(raised > 1)) continue;
        memcpy(slot, &raised, sizeof raised);
        memcpy(slot + COUNT_WORDS, run, length * sizeof *run);
        return raised == 1;
    }
}

static WH_ALWAYS_INLINE void tally(uint32_t *table, share *part, const uint32_t *ids, size_t count,
                                   uint32_t length)
{
    const size_t slots = part->slots, runs = count / length;
    const uint64_t mask = ((UINT64_C(1) << part->bits) - 1) << SLOT_BITS;
    const uint64_t wanted = (uint64_t)part->prefix << SLOT_BITS;
    size_t room = part->room;
    for (size_t first = 0; first < runs; first += HASHED_AT_ONCE) {
        const size_t end = WH_MIN(first + HASHED_AT_ONCE, runs);
        size_t homes[HASHED_AT_ONCE];
        for (size_t i = first; i < end; i++) {
            const uint64_t hash = hash_of(ids + i * length, length);
            const size_t home = (size_t)((uint32_t)hash * (uint64_t)slots >> SLOT_BITS);
            __builtin_prefetch(table + home * (COUNT_WORDS + length), 1);
            homes[i - first] = (hash & mask) == wanted ? home : slots;
        }
        for (size_t i = first; i < end && room > 0; i++)
            if (homes[i - first] < slots)
                room -= raise_count(table, slots, homes[i - first], ids + i * length, length);
    }
    part->room = room;
}

static wh_status tally_page(const wh_gram_counter *counter, dealer *own, share *part,
                            const dealer *from, page next)
{
    const uint32_t *ids = own->read;
    if (next.place >= from->file.bytes)
        ids = from->memory + (next.place - from->file.bytes) / sizeof *ids;
    else
        WH_TRY(wh_spill_read(&from->file, next.place, own->read, next.ids * sizeof *ids));
    switch (counter->length) {
    case 2: tally(own->table, part, ids, next.ids, 2); break;
    case 3: tally(own->table, part, ids, next.ids, 3); break;
    case 4: tally(own->table, part, ids, next.ids, 4); break;
    default: tally(own->table, part, ids, next.ids, counter->length);
    }
    return WH_OK;
}

static uint64_t least_wanted(const wh_study *study)
{
    if (study->spilled) return 1;
    const uint64_t floor = wh_ranking_floor(study->ranking);
    return WH_MAX(WH_MAX(floor, study->options.min_count), 1);
}

static wh_status pass_on(const wh_gram_counter *counter, dealer *own, size_t slots)
{
    wh_study *const study = counter->study;
    const size_t width = COUNT_WORDS + counter->length;
    uint64_t least = least_wanted(study);
    for (const uint32_t *slot = own->table; slot < own->table + slots * width; slot += width) {
        const wh_count_pair counts = {{count_in(slot), 0}};
        if (counts.of[0] < least) continue;
        WH_TRY(wh_word_table_spell(study->words, slot + COUNT_WORDS, counter->length, &own->text));
        const wh_text text = wh_buffer_text(&own->text);
        WH_TRY(study->spilled ? wh_study_spill(study, text, counts)
                              : wh_ranking_add(study->ranking, counts.of[0], text, counts));
        least = least_wanted(study);
    }
    return WH_OK;
}

static wh_status count_share(const wh_gram_counter *counter, dealer *own, share part)
{
    part.room = part.slots / 4 * 3;
    for (uint32_t i = 0; i < counter->study->student_count; i++) {
        const dealer *const from = &counter->dealers[i];
        const page_list *const pages = &from->pages[part.pile];
        for (size_t at = 0; at < pages->count && part.room > 0; at++)
            WH_TRY(tally_page(counter, own, &part, from, pages->items[at]));
    }
    if (part.room > 0) WH_TRY(pass_on(counter, own, part.slots));
    memset(own->table, 0, part.slots * (COUNT_WORDS + counter->length) * sizeof *own->table);
    if (part.room > 0) return WH_OK;
    if (part.bits == MAX_SPLIT_BITS)
        return wh_fail(WH_ERR_LIMIT, "too many distinct n-grams for so little memory; allow more");
    WH_TRY(
        count_share(counter, own, (share){part.pile, part.bits + 1, part.prefix, part.slots, 0}));
    return count_share(
        counter, own,
        (share){part.pile, part.bits + 1, part.prefix | 1U << part.bits, part.slots, 0});
}

static wh_status count_pile(void *context, wh_student *student, size_t number)
{
    const wh_gram_counter *const counter = context;
    wh_study *const study = counter->study;
    dealer *const own = &counter->dealers[student->worker];
    uint64_t runs = 0;
    for (uint32_t i = 0; i < study->student_count; i++) {
        const page_list *const pages = &counter->dealers[i].pages[number];
        for (size_t at = 0; at < pages->count; at++) runs += pages->items[at].ids / counter->length;
    }
    if (!study->spilled) study->done_bytes += study->total_bytes / 2 >> counter->pile_bits;
    if (runs == 0) return WH_OK;
    if (!own->table)
        own->table = wh_region_new(counter->most_slots * (COUNT_WORDS + counter->length) *
                                       sizeof *own->table,
                                   WH_REGION_DENSE);
    if (!own->read) own->read = malloc(counter->page_ids * sizeof *own->read);
    if (!own->table || !own->read) return wh_fail_nomem();
    const size_t slots = (size_t)WH_MIN(2 * runs + MIN_SLOTS, counter->most_slots);
    return count_share(counter, own, (share){.pile = number, .slots = slots});
}

wh_status wh_gram_counter_empty(wh_gram_counter *counter)
{
    const size_t piles = (size_t)1 << counter->pile_bits;
    const uint32_t dealers = counter->study->student_count;
    for (uint32_t i = 0; i < dealers; i++)
        for (size_t number = 0; number < piles; number++) close_page(&counter->dealers[i], number);
    WH_TRY(wh_study_run(counter->study, piles, false, count_pile, counter));
    for (uint32_t i = 0; i < dealers; i++) {
        clear_dealer(&counter->dealers[i]);
        wh_spill_init(&counter->dealers[i].file);
    }
    return WH_OK;
}

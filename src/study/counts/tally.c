/* Each match belongs to the id that it starts at. Ids near a doubt form *zones*, whose matches come
 * from a closer look. From all others, the trie is walked a level at a time. */
#include "study/counts/tally.h"
#include "base/sort.h"

#include <stdlib.h>

enum {
    MARKED_AT_ONCE = 64,
    SCANNED_AT_ONCE = 32,
    COLOUR_ATOMS = 66 /* no colour sequence has more */
};

/* A walk that starts at an id has come to a node. */
typedef struct walk {
    uint32_t start, node;
} walk;

typedef WH_ARRAY(walk) walk_list;

/* What a thread knows of a phrase's hits, but for those that only the trie has counted. */
typedef struct record {
    uint64_t count;
    uint64_t batch; /* the one that had its latest hit, counted from 1 */
    uint64_t end;   /* of that hit: a byte of the stream, or else just past its last id */
    bool ends_at_byte;
    bool is_unknown;
} record;

struct wh_tally {
    const wh_phrase_set *set;
    wh_student *student;
    wh_closer_look look;
    uint64_t *visits; /* by node: twice their number, plus one if they need a look */
    record *records;  /* by phrase */

    uint64_t batch_number;
    wh_batch batch;
    uint32_t *ids; /* the student's, with a break after the last */
    wh_numbers
        dropped; /* for each hyphen that was taken out of them, the index of the id after it */
    WH_ARRAY(wh_range) zones;
    walk_list walks, ended; /* the latter need a look */
    uint64_t furthest_byte; /* that a hit with a record reaches */
};

wh_status wh_tally_new(const wh_phrase_set *set, wh_student *student, wh_tally **out)
{
    wh_tally *const tally = calloc(1, sizeof *tally);
    if (!tally) return wh_fail_nomem();
    *tally = (wh_tally){
        .set = set, .student = student, .look = {.set = set, .stream = &student->stream}};
    tally->visits = calloc(set->by_atoms.node_count, sizeof *tally->visits);
    tally->records = calloc(set->phrases.count, sizeof *tally->records);
    if (!tally->visits || !tally->records) {
        wh_tally_free(tally);
        return wh_fail_nomem();
    }
    for (uint32_t node = 0; node < set->by_atoms.node_count; node++)
        tally->visits[node] = set->atom_ends[node] != 0;
    *out = tally;
    return WH_OK;
}

void wh_tally_free(wh_tally *tally)
{
    if (!tally) return;
    wh_closer_look_clear(&tally->look);
    free(tally->visits);
    free(tally->records);

    free(tally->dropped.items);
    free(tally->zones.items);
    free(tally->walks.items);
    free(tally->ended.items);
    free(tally);
}

size_t wh_tally_reach(const wh_phrase_set *set)
{
    return 2 * (size_t)set->most_atoms + 1; /* each may be followed by a hyphen */
}

bool wh_tally_take(const wh_tally *tally, uint32_t phrase, uint64_t *count)
{
    const wh_listed_phrase *const listed = &tally->set->phrases.items[phrase];
    if (!wh_needs_look(listed, tally->set->atoms.items)) *count += tally->visits[listed->node] / 2;
    *count += tally->records[phrase].count;
    return !tally->records[phrase].is_unknown;
}

static wh_status locate(const wh_tally *tally, size_t index, wh_word_place *place)
{
    size_t before = 0;
    WH_PARTITION_POINT(before, tally->dropped.count, tally->dropped.items[before] <= index);
    return wh_stream_locate(&tally->student->stream, &tally->student->words, index + before, place);
}

/* ---- Zones ----------------------------------------------------------------------------------- */

static bool is_doubt(uint32_t id)
{
    return id - WH_DOUBT <= WH_HYPHEN - WH_DOUBT;
}

/* Whether the ids from `start` to below `end` start a phrase. */
static bool is_path(const wh_tally *tally, size_t start, size_t end)
{
    uint32_t node = wh_label_of(tally->ids[start]);
    while (node && ++start < end)
        node = wh_trie_child(&tally->set->by_atoms, node, wh_label_of(tally->ids[start]));
    return node != 0;
}

/* Places are those of tokens, so a zone gets all the atoms of each of its own. Zones that meet are
 * one, and none has a break in it. */
static wh_status add_zone(wh_tally *tally, wh_range zone)
{
    while (tally->ids[zone.start] & WH_LATER_ATOM) zone.start--;
    while (tally->ids[zone.end] & WH_LATER_ATOM) zone.end++;
    zone.end = WH_MIN(zone.end, tally->batch.own);
    if (zone.start >= zone.end) return WH_OK;
    for (; tally->zones.count > 0; tally->zones.count--) {
        const wh_range last = tally->zones.items[tally->zones.count - 1];
        if (last.end < zone.start) break;
        zone = (wh_range){WH_MIN(zone.start, last.start), WH_MAX(zone.end, last.end)};
    }
    return WH_PUSH(tally->zones, zone);
}

/* The zone of a doubt has the atom on either side, and the starts of the walks that reach those. */
static wh_status add_doubt(wh_tally *tally, size_t at)
{
    uint32_t *const ids = tally->ids;
    const size_t after = ids[at] == WH_LONG_DOUBT ? COLOUR_ATOMS : 1;
    const size_t first = at - (at > 0 && ids[at - 1] != WH_BREAK);
    wh_range zone = {first, at + 1};
    for (size_t start = first; start > 0 && first - start < tally->set->most_atoms &&
                               wh_label_of(ids[start - 1]) >= WH_FIRST_ID;)
        if (is_path(tally, --start, first)) zone.start = start;
    while (zone.end <= at + after && ids[zone.end] != WH_BREAK) zone.end++;
    if (first < at) ids[first] = (ids[first] & WH_ATOM_MARKS) | WH_UNLISTED;
    return add_zone(tally, zone);
}

/* The first doubt from `at` on, or `count`. SCANNED_AT_ONCE breaks follow the ids. */
static size_t next_doubt(const uint32_t *ids, size_t at, size_t count)
{
    for (; at < count; at += SCANNED_AT_ONCE) {
        uint32_t doubts = 0; /* a loop of fixed length, which compilers make vectors of */
        for (size_t i = 0; i < SCANNED_AT_ONCE; i++) doubts += is_doubt(ids[at + i]);
        for (size_t i = 0; doubts && i < SCANNED_AT_ONCE; i++)
            if (is_doubt(ids[at + i])) return at + i;
    }
    return count;
}

/* Whether a hyphen is only a gap, since joining the atoms beside it gives no phrase's atom. */
static bool is_idle_hyphen(const uint32_t *ids, size_t at, size_t count)
{
    if (ids[at] != WH_HYPHEN || at < 2 || at + 2 >= count) return false;
    if (is_doubt(ids[at - 2]) || is_doubt(ids[at - 1]) || is_doubt(ids[at + 1]) ||
        is_doubt(ids[at + 2]))
        return false;
    return !(ids[at - 1] & WH_MAY_OPEN) || !(ids[at + 1] & WH_MAY_CLOSE);
}

/* Takes the idle hyphens out of the ids, and gives the first doubt that is left. */
static wh_status drop_hyphens(wh_tally *tally, size_t *count, size_t *first_doubt)
{
    uint32_t *const ids = tally->ids;
    wh_numbers *const dropped = &tally->dropped;
    dropped->count = 0;
    *first_doubt = SIZE_MAX;
    for (size_t at = 0; (at = next_doubt(ids, at, *count)) < *count; at++) {
        const size_t moved = at - dropped->count;
        if (is_idle_hyphen(ids, at, *count))
            WH_TRY(WH_PUSH(*dropped, (uint32_t)moved));
        else
            *first_doubt = WH_MIN(*first_doubt, moved);
    }
    *count -= dropped->count;
    for (size_t i = 0; i < dropped->count; i++) {
        const size_t start = dropped->items[i];
        const size_t end =
            i + 1 < dropped->count ? dropped->items[i + 1] : *count + SCANNED_AT_ONCE;
        memmove(ids + start, ids + start + i + 1, (end - start) * sizeof *ids);
        tally->batch.own -= start < tally->batch.own;
    }
    return WH_OK;
}

static wh_status find_zones(wh_tally *tally)
{
    wh_numbers *const ids = &tally->student->words.ids;
    size_t count = ids->count, at = 0;
    WH_TRY(WH_RESERVE(*ids, count + SCANNED_AT_ONCE));
    memset(ids->items + count, WH_BREAK, SCANNED_AT_ONCE * sizeof *ids->items);
    tally->ids = ids->items;
    tally->zones.count = 0;
    WH_TRY(drop_hyphens(tally, &count, &at));
    for (; (at = next_doubt(tally->ids, at, count)) < count; at++) WH_TRY(add_doubt(tally, at));
    return WH_OK;
}

/* ---- The trie -------------------------------------------------------------------------------- */

/* Which walks go on cannot be foreseen. So each loop here only marks them in a word of bits, and no
 * branch waits for its loads. */

static WH_ALWAYS_INLINE wh_status visit_node(wh_tally *tally, uint64_t *visits, walk arrived)
{
    return WH_UNLIKELY((visits[arrived.node] += 2) & 1) ? WH_PUSH(tally->ended, arrived) : WH_OK;
}

static wh_status visit_single_atoms(wh_tally *tally, wh_range range)
{
    const uint32_t *const ids = tally->ids;
    uint64_t *const visits = tally->visits;
    for (size_t at = range.start; at < range.end; at++)
        WH_TRY(visit_node(tally, visits, (walk){(uint32_t)at, wh_label_of(ids[at])}));
    return WH_OK;
}

/* Starts a walk from each id that may start a longer phrase. */
static void start_walks(wh_tally *tally, wh_range range)
{
    const uint32_t *const ids = tally->ids;
    const uint8_t *const pairs = tally->set->pairs;
    walk *next = tally->walks.items + tally->walks.count;
    for (size_t first = range.start; first < range.end; first += MARKED_AT_ONCE) {
        uint64_t marks = 0;
#pragma GCC unroll 4
        for (size_t at = WH_MIN(first + MARKED_AT_ONCE, range.end); at-- > first;)
            marks = 2 * marks + pairs[wh_pair_place(ids + at)];
        for (; marks; marks &= marks - 1) {
            const size_t at = first + (size_t)__builtin_ctzll(marks);
            *next++ = (walk){(uint32_t)at, wh_label_of(ids[at])};
        }
    }
    tally->walks.count = (size_t)(next - tally->walks.items);
}

/* Gives the children of up to MARKED_AT_ONCE walks, and marks those that have one. */
static uint64_t find_children(const wh_trie *trie, const uint32_t *ids, const walk *walks,
                              size_t count, uint32_t *restrict children)
{
    uint64_t keys[MARKED_AT_ONCE], found = 0, taken = 0;
    for (size_t i = 0; i < count; i++) {
        keys[i] = wh_trie_key(walks[i].node, wh_label_of(ids[walks[i].start]));
        children[i] = trie->slots[wh_trie_home(trie, keys[i])];
    }
    for (size_t i = count; i-- > 0;) {
        found = 2 * found + (trie->keys[children[i]] == keys[i]);
        taken = 2 * taken + (children[i] != 0);
    }
    found &= taken;
    for (taken &= ~found; taken; taken &= taken - 1) {
        const size_t i = (size_t)__builtin_ctzll(taken);
        children[i] = *wh_trie_slot(trie, keys[i]);
        found |= (uint64_t)(children[i] != 0) << i;
    }
    return found;
}

static wh_status step(wh_tally *tally, size_t depth)
{
    const wh_trie trie = tally->set->by_atoms;
    uint64_t *const visits = tally->visits;
    walk *const walks = tally->walks.items, *kept = walks;
    for (size_t first = 0, count = tally->walks.count; first < count; first += MARKED_AT_ONCE) {
        uint32_t children[MARKED_AT_ONCE];
        for (uint64_t marks = find_children(&trie, tally->ids + depth, walks + first,
                                            WH_MIN(count - first, MARKED_AT_ONCE), children);
             marks; marks &= marks - 1) {
            const size_t i = (size_t)__builtin_ctzll(marks);
            const walk moved = {walks[first + i].start, children[i]};
            *kept++ = moved;
            WH_TRY(visit_node(tally, visits, moved));
        }
    }
    tally->walks.count = (size_t)(kept - walks);
    return WH_OK;
}

static wh_status walk_trie(wh_tally *tally)
{
    const wh_range *const zones = tally->zones.items;
    tally->ended.count = tally->walks.count = 0;
    WH_TRY(WH_RESERVE(tally->walks, tally->batch.own));
    for (size_t i = 0; i <= tally->zones.count; i++) {
        const wh_range between = {i > 0 ? zones[i - 1].end : 0,
                                  i < tally->zones.count ? zones[i].start : tally->batch.own};
        if (tally->set->has_single_atoms) WH_TRY(visit_single_atoms(tally, between));
        if (tally->set->most_atoms > 1) start_walks(tally, between);
    }
    for (size_t depth = 1; tally->walks.count > 0; depth++) WH_TRY(step(tally, depth));
    return WH_OK;
}

/* ---- Hits that need a look ------------------------------------------------------------------- */

/* Where the phrase's latest hit in this batch ends: at one byte, or else somewhere in a token. */
static wh_status find_end(const wh_tally *tally, const record *known, wh_word_place *end)
{
    const bool has_hit = known->batch == tally->batch_number;
    *end = has_hit ? (wh_word_place){known->end, known->end} : (wh_word_place){0, 0};
    return !has_hit || known->ends_at_byte ? WH_OK : locate(tally, (size_t)known->end - 1, end);
}

static wh_status take_match(void *context, uint32_t phrase, wh_word_place match)
{
    wh_tally *const tally = context;
    record *const known = &tally->records[phrase];
    wh_word_place last;
    WH_TRY(find_end(tally, known, &last));
    known->is_unknown |= match.start > last.start && match.start < last.end;
    if (match.start < last.end) return WH_OK;
    *known = (record){known->count + 1, tally->batch_number, match.end, true, known->is_unknown};
    tally->furthest_byte = WH_MAX(tally->furthest_byte, match.end);
    return WH_OK;
}

static bool has_marks(const wh_tally *tally, const wh_listed_phrase *phrase, size_t start)
{
    const uint32_t *const wanted = tally->set->atoms.items + phrase->first_atom;
    const uint32_t *const ids = tally->ids + start;
    for (uint32_t i = 0; i < phrase->atom_count; i++)
        if (wanted[i] & ~ids[i] & WH_ATOM_MARKS) return false;
    return true;
}

static wh_status take_exact(wh_tally *tally, uint32_t phrase, size_t start)
{
    const wh_listed_phrase *const listed = &tally->set->phrases.items[phrase];
    record *const known = &tally->records[phrase];
    if (!listed->may_overlap || !has_marks(tally, listed, start)) return WH_OK;
    wh_word_place place;
    if (known->batch == tally->batch_number && known->ends_at_byte) {
        WH_TRY(locate(tally, start, &place));
        known->is_unknown |= place.start < known->end && known->end < place.end;
        if (place.start < known->end) return WH_OK;
    } else if (known->batch == tally->batch_number && start < known->end) {
        return WH_OK;
    }
    const size_t end = start + listed->atom_count;
    *known = (record){known->count + 1, tally->batch_number, end, false, known->is_unknown};
    if (end <= tally->batch.own) return WH_OK;
    WH_TRY(locate(tally, end - 1, &place));
    tally->furthest_byte = WH_MAX(tally->furthest_byte, place.end);
    return WH_OK;
}

static wh_status take_ended(wh_tally *tally, walk ended)
{
    const wh_phrase_set *const set = tally->set;
    for (uint32_t next = set->atom_ends[ended.node]; next;
         next = set->phrases.items[next - 1].next_at_node) {
        wh_word_place token;
        if (set->phrases.items[next - 1].kind == WH_PHRASE_EXACT) {
            WH_TRY(take_exact(tally, next - 1, ended.start));
            continue;
        }
        /* A second look at one token finds the same matches, which then overlap the first. */
        WH_TRY(locate(tally, ended.start, &token));
        WH_TRY(wh_look_closer(&tally->look, token, next - 1, take_match, tally));
    }
    return WH_OK;
}

static wh_status take_zone(wh_tally *tally, wh_range zone)
{
    wh_word_place first, last;
    WH_TRY(locate(tally, zone.start, &first));
    WH_TRY(locate(tally, zone.end - 1, &last));
    return wh_look_closer(&tally->look, (wh_word_place){first.start, last.end}, WH_ANY_PHRASE,
                          take_match, tally);
}

/* The next batch will take this match for a hit, which is wrong if it overlaps one of this batch.
 */
static wh_status watch_match(void *context, uint32_t phrase, wh_word_place match)
{
    wh_tally *const tally = context;
    record *const known = &tally->records[phrase];
    wh_word_place last;
    WH_TRY(find_end(tally, known, &last));
    known->is_unknown |= match.start < last.end;
    return WH_OK;
}

static int compare_walks(const void *a, const void *b)
{
    const walk *const left = a, *const right = b;
    return (left->start > right->start) - (left->start < right->start);
}

/* Takes the exact phrases that cannot overlap at once, and leaves the rest in order. */
static void sort_ended(wh_tally *tally)
{
    const wh_phrase_set *const set = tally->set;
    walk *const ended = tally->ended.items;
    size_t kept = 0;
    for (size_t i = 0; i < tally->ended.count; i++) {
        bool needs_order = false;
        for (uint32_t next = set->atom_ends[ended[i].node]; next;) {
            const wh_listed_phrase *const phrase = &set->phrases.items[next - 1];
            if (phrase->kind != WH_PHRASE_EXACT || phrase->may_overlap)
                needs_order = true;
            else
                tally->records[next - 1].count += has_marks(tally, phrase, ended[i].start);
            next = phrase->next_at_node;
        }
        if (needs_order) ended[kept++] = ended[i];
    }
    tally->ended.count = kept;
    if (kept > 1) qsort(ended, kept, sizeof *ended, compare_walks);
}

wh_status wh_tally_add(wh_tally *tally, wh_batch batch)
{
    tally->batch = batch;
    tally->batch_number++;
    tally->furthest_byte = 0;
    WH_TRY(find_zones(tally));
    WH_TRY(walk_trie(tally));
    sort_ended(tally);
    const walk *const ended = tally->ended.items;
    for (size_t zone = 0, next = 0; zone < tally->zones.count || next < tally->ended.count;) {
        if (next < tally->ended.count &&
            (zone == tally->zones.count || ended[next].start < tally->zones.items[zone].start))
            WH_TRY(take_ended(tally, ended[next++]));
        else
            WH_TRY(take_zone(tally, tally->zones.items[zone++]));
    }
    if (tally->furthest_byte <= batch.range.end) return WH_OK;
    /* A match that starts with punctuation belongs to a letter further on. */
    wh_word_place beyond = {batch.range.end, tally->furthest_byte};
    WH_TRY(wh_reach_next_letter(&tally->look, &beyond));
    return wh_look_closer(&tally->look, beyond, WH_ANY_PHRASE, watch_match, tally);
}

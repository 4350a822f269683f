/* Each match belongs to the id that it starts at. Ids near a doubt form *zones*, whose matches come
 * from a closer look. From all others, the trie is walked a level at a time. */
#include "study/counts/tally.h"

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
    uint64_t *visits; /* by node */
    record *records;  /* by phrase */

    uint64_t batch_number;
    wh_batch batch;
    wh_numbers labels; /* the ids, without their marks */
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
    *out = tally;
    return WH_OK;
}

void wh_tally_free(wh_tally *tally)
{
    if (!tally) return;
    wh_closer_look_clear(&tally->look);
    free(tally->visits);
    free(tally->records);
    free(tally->labels.items);
    free(tally->zones.items);
    free(tally->walks.items);
    free(tally->ended.items);
    free(tally);
}

size_t wh_tally_reach(const wh_phrase_set *set)
{
    return (size_t)set->most_atoms + 1;
}

bool wh_tally_take(const wh_tally *tally, uint32_t phrase, uint64_t *count)
{
    const wh_listed_phrase *const listed = &tally->set->phrases.items[phrase];
    if (!wh_needs_look(listed, tally->set->atoms.items)) *count += tally->visits[listed->node];
    *count += tally->records[phrase].count;
    return !tally->records[phrase].is_unknown;
}

static wh_status locate(const wh_tally *tally, size_t index, wh_word_place *place)
{
    return wh_stream_locate(&tally->student->stream, &tally->student->words, index, place);
}

/* ---- Zones ----------------------------------------------------------------------------------- */

/* Whether the ids from `start` to below `end` start a phrase. */
static bool is_path(const wh_tally *tally, size_t start, size_t end)
{
    const uint32_t *const labels = tally->labels.items;
    uint32_t node = labels[start] >= WH_FIRST_ID ? labels[start] : 0;
    while (node && ++start < end) node = wh_trie_child(&tally->set->by_atoms, node, labels[start]);
    return node != 0;
}

static wh_status add_zone(wh_tally *tally, wh_range zone)
{
    zone.end = WH_MIN(zone.end, tally->batch.own);
    if (zone.start >= zone.end) return WH_OK;
    const uint32_t *const labels = tally->labels.items;
    /* Zones that meet are one; none has a break in it. */
    for (; tally->zones.count > 0 && tally->zones.items[tally->zones.count - 1].end >= zone.start &&
           labels[zone.start] != WH_BREAK;
         tally->zones.count--) {
        const wh_range last = tally->zones.items[tally->zones.count - 1];
        zone = (wh_range){WH_MIN(zone.start, last.start), WH_MAX(zone.end, last.end)};
    }
    return WH_PUSH(tally->zones, zone);
}

/* The zone of a doubt has the atom on either side, and the starts of the walks that reach those. */
static wh_status add_doubt(wh_tally *tally, size_t at)
{
    uint32_t *const labels = tally->labels.items;
    const wh_numbers *const ids = &tally->student->words.ids;
    const size_t after = labels[at] == WH_LONG_DOUBT ? COLOUR_ATOMS : 1;
    const size_t first = at - (at > 0 && labels[at - 1] != WH_BREAK);
    wh_range zone = {first, at + 1};
    for (size_t start = first;
         start > 0 && first - start < tally->set->most_atoms && labels[start - 1] >= WH_FIRST_ID;)
        if (is_path(tally, --start, first)) zone.start = start;
    while (zone.end <= at + after && zone.end < ids->count && ids->items[zone.end] != WH_BREAK)
        zone.end++;
    if (first < at) labels[first] = WH_DOUBT;
    return add_zone(tally, zone);
}

/* Whether two ids are atoms of one token. */
static wh_status share_token(const wh_tally *tally, size_t first, bool *answer)
{
    const uint32_t *const labels = tally->labels.items;
    wh_word_place one, other;
    *answer = false;
    if (labels[first] == WH_BREAK || labels[first + 1] == WH_BREAK) return WH_OK;
    WH_TRY(locate(tally, first, &one));
    WH_TRY(locate(tally, first + 1, &other));
    *answer = one.start == other.start;
    return WH_OK;
}

/* Places are those of tokens, so a zone must have all the atoms of each of its own. */
static wh_status widen_zones(wh_tally *tally)
{
    const size_t count = tally->zones.count;
    tally->zones.count = 0;
    for (size_t i = 0; i < count; i++) {
        wh_range zone = tally->zones.items[i];
        for (bool goes_on = true; goes_on && zone.start > 0; zone.start -= goes_on)
            WH_TRY(share_token(tally, zone.start - 1, &goes_on));
        for (bool goes_on = true; goes_on && zone.end < tally->batch.own; zone.end += goes_on)
            WH_TRY(share_token(tally, zone.end - 1, &goes_on));
        WH_TRY(add_zone(tally, zone));
    }
    return WH_OK;
}

static wh_status find_zones(wh_tally *tally)
{
    const wh_numbers *const ids = &tally->student->words.ids;
    const size_t count = ids->count;
    WH_TRY(WH_RESERVE(tally->labels, count + SCANNED_AT_ONCE));
    uint32_t *const labels = tally->labels.items;
    const uint32_t *const given = ids->items;
    tally->labels.count = count;
    tally->zones.count = 0;
    /* Of a fixed length, which compilers make vectors of. */
    for (size_t first = 0; first < count; first += SCANNED_AT_ONCE) {
        uint32_t part[SCANNED_AT_ONCE] = {0}, doubts = 0;
        if (first + SCANNED_AT_ONCE <= count)
            memcpy(part, given + first, sizeof part);
        else
            memcpy(part, given + first, (count - first) * sizeof *part);
        for (size_t i = 0; i < SCANNED_AT_ONCE; i++) {
            doubts |= (part[i] | 1) == WH_LONG_DOUBT;
            part[i] &= ~WH_ATOM_MARKS;
        }
        memcpy(labels + first, part, sizeof part);
        for (size_t i = first; doubts && i < WH_MIN(first + SCANNED_AT_ONCE, count); i++)
            if ((given[i] | 1) == WH_LONG_DOUBT) WH_TRY(add_doubt(tally, i));
    }
    labels[count] = WH_BREAK;
    return widen_zones(tally);
}

/* ---- The trie -------------------------------------------------------------------------------- */

/* Each loop here first marks what it keeps in a word of bits. Storing to a place that depends on a
 * load would hold up all later loads, on systems that let none pass such a store. */

/* Counts the nodes that the walks have come to, and notes those that need a look. */
static wh_status visit_nodes(wh_tally *tally)
{
    const uint32_t *const ends = tally->set->atom_ends;
    uint64_t *const visits = tally->visits;
    const walk *const end = tally->walks.items + tally->walks.count;
    for (const walk *next = tally->walks.items; next < end; next++) {
        visits[next->node]++;
        if (WH_UNLIKELY(ends[next->node])) WH_TRY(WH_PUSH(tally->ended, *next));
    }
    return WH_OK;
}

static WH_ALWAYS_INLINE walk *start_in(const wh_tally *tally, wh_range range, bool by_pairs,
                                       walk *next)
{
    const uint32_t *const labels = tally->labels.items;
    const uint8_t *const pairs = tally->set->pairs;
    for (size_t first = range.start; first < range.end; first += MARKED_AT_ONCE) {
        uint64_t marks = 0;
#pragma GCC unroll 4
        for (size_t at = WH_MIN(first + MARKED_AT_ONCE, range.end); at-- > first;)
            marks = 2 * marks +
                    (by_pairs ? pairs[wh_pair_place(labels + at)] : labels[at] >= WH_FIRST_ID);
        for (; marks; marks &= marks - 1) {
            const size_t at = first + (size_t)__builtin_ctzll(marks);
            *next++ = (walk){(uint32_t)at, labels[at]};
        }
    }
    return next;
}

/* Starts a walk from each id outside the zones that is a phrase's atom, or with `by_pairs` that may
 * start a longer phrase. */
static WH_ALWAYS_INLINE void start_walks(wh_tally *tally, bool by_pairs)
{
    walk *next = tally->walks.items;
    size_t at = 0;
    for (size_t zone = 0; zone < tally->zones.count; at = tally->zones.items[zone++].end)
        next = start_in(tally, (wh_range){at, tally->zones.items[zone].start}, by_pairs, next);
    next = start_in(tally, (wh_range){at, tally->batch.own}, by_pairs, next);
    tally->walks.count = (size_t)(next - tally->walks.items);
}

static void step(wh_tally *tally, size_t depth)
{
    const wh_trie trie = tally->set->by_atoms;
    const uint32_t *const labels = tally->labels.items + depth;
    walk *kept = tally->walks.items;
    const walk *const end = kept + tally->walks.count;
    for (const walk *first = kept; first < end; first += MARKED_AT_ONCE) {
        const size_t count = WH_MIN((size_t)(end - first), MARKED_AT_ONCE);
        uint64_t keys[MARKED_AT_ONCE], marks = 0;
        uint32_t children[MARKED_AT_ONCE];
        for (size_t i = 0; i < count; i++) {
            keys[i] = wh_trie_key(first[i].node, labels[first[i].start]);
            __builtin_prefetch(&trie.slots[wh_trie_home(&trie, keys[i])]);
        }
        for (size_t i = count; i-- > 0;) {
            children[i] = *wh_trie_slot(&trie, keys[i]);
            marks = 2 * marks + (children[i] != 0);
        }
        for (; marks; marks &= marks - 1) {
            const size_t i = (size_t)__builtin_ctzll(marks);
            *kept++ = (walk){first[i].start, children[i]};
        }
        if (count < MARKED_AT_ONCE) break;
    }
    tally->walks.count = (size_t)(kept - tally->walks.items);
}

static wh_status walk_trie(wh_tally *tally)
{
    tally->ended.count = 0;
    WH_TRY(WH_RESERVE(tally->walks, tally->batch.own + 1));
    if (tally->set->has_single_atoms) {
        start_walks(tally, false);
        WH_TRY(visit_nodes(tally));
    }
    if (tally->set->most_atoms < 2) return WH_OK;
    start_walks(tally, true);
    for (size_t depth = 1; tally->walks.count > 0; depth++) {
        step(tally, depth);
        WH_TRY(visit_nodes(tally));
    }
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
    const uint32_t *const ids = tally->student->words.ids.items + start;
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

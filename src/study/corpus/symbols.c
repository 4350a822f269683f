#include "study/corpus/symbols.h"

#include "base/region.h"
#include "base/sort.h"
#include "format/tails.h"

#include <stdlib.h>

enum {
    SHORT_LIST = 3,
    COPIED_AT_ONCE = 4,
    FETCHED_AHEAD = 32,
    MAX_LONG_LISTS = 1 << 22 /* ids; past this, a long phrase is opened up each time */
};

/* The ids of the words that start in a symbol, when no tail follows it. */
struct wh_symbol_ids {
    uint32_t ids[SHORT_LIST]; /* or for more, their place among the long lists */
    uint32_t count_plus_one;  /* 0: not known yet */
};

enum {
    EDGE_UNKNOWN,
    EDGE_PLAIN,
    EDGE_TAIL
};

void wh_symbol_reader_forget(wh_symbol_reader *symbols)
{
    wh_region_free(symbols->known);
    wh_region_free(symbols->edges);
    symbols->known = NULL;
    symbols->edges = NULL;
    symbols->long_lists.count = 0;
}

void wh_symbol_reader_clear(wh_symbol_reader *symbols)
{
    wh_symbol_reader_forget(symbols);
    free(symbols->long_lists.items);
    free(symbols->tokens.items);
    free(symbols->following.items);
    wh_buffer_free(&symbols->compound);
    wh_buffer_free(&symbols->unescaped);
}

size_t wh_symbol_reader_bytes(const wh_segment_row *row)
{
    return (size_t)row->symbols * (sizeof(wh_symbol_ids) + 1);
}

static wh_status fail_damaged(const wh_symbol_reader *symbols)
{
    return wh_fail_damaged(symbols->reader->access.archive->db, "its table of phrases");
}

/* ---- Symbols --------------------------------------------------------------------------------- */

static wh_status learn_segment(wh_symbol_reader *symbols)
{
    const wh_segment *const segment = symbols->reader->segment;
    WH_TRY(wh_load_phrases(&symbols->reader->access, segment, &symbols->phrases));
    if (symbols->known && symbols->segment == segment->index) return WH_OK;
    wh_symbol_reader_forget(symbols);
    const size_t ranks = (size_t)segment->symbol_count + 2; /* as many as can be decoded */
    if (segment->directory.features & WH_FEATURE_COMPOUNDS) {
        symbols->edges = wh_region_new(ranks, WH_REGION_SPARSE);
        if (!symbols->edges) return wh_fail_nomem();
    }
    symbols->segment = segment->index;
    symbols->known = wh_region_new(ranks * sizeof *symbols->known, WH_REGION_DENSE);
    return symbols->known ? WH_OK : wh_fail_nomem();
}

static wh_status need_entry(wh_symbol_reader *symbols, uint32_t rank, uint64_t *entry)
{
    const wh_segment *const segment = symbols->reader->segment;
    *entry = wh_known_entry(segment->spellings, rank);
    return *entry ? WH_OK : wh_resolve(&symbols->reader->access, segment, rank, entry);
}

static uint64_t entry_of(const wh_symbol_reader *symbols, uint32_t token)
{
    return wh_known_entry(symbols->reader->segment->spellings, token);
}

static wh_text text_of(const wh_symbol_reader *symbols, uint32_t token)
{
    return wh_entry_text(symbols->reader->segment->spellings, entry_of(symbols, token));
}

static bool is_tail(const wh_symbol_reader *symbols, uint32_t token)
{
    return wh_entry_flags(entry_of(symbols, token)) & WH_TOKEN_TAIL;
}

/* False for a tail, and for the join. */
static bool starts_text(uint64_t entry)
{
    return !(wh_entry_flags(entry) & WH_TOKEN_TAIL) && wh_entry_len(entry) > 0;
}

/* Appends the symbol's tokens, and makes their entries known. */
static wh_status open_symbol(wh_symbol_reader *symbols, uint32_t rank, uint32_t depth,
                             wh_numbers *out)
{
    const wh_segment *const segment = symbols->reader->segment;
    uint32_t phrase = 0;
    /* No phrase has these flags, which spares most tokens the search for their class. */
    const bool is_token = wh_entry_flags(entry_of(symbols, rank)) & (WH_TOKEN_WORD | WH_TOKEN_TAIL);
    if (!is_token && rank < segment->symbol_count && wh_find_phrase(segment, rank, &phrase)) {
        if (depth == WH_MAX_PHRASE_DEPTH) return fail_damaged(symbols);
        WH_TRY(open_symbol(symbols, symbols->phrases[phrase].left, depth + 1, out));
        return open_symbol(symbols, symbols->phrases[phrase].right, depth + 1, out);
    }
    if (symbols->tokens_left-- == 0) return fail_damaged(symbols);
    uint64_t entry = 0;
    WH_TRY(need_entry(symbols, rank, &entry));
    return WH_PUSH(*out, rank);
}

/* Whether the block has a symbol at `place` that starts with a tail. */
static wh_status starts_with_tail(wh_symbol_reader *symbols, uint32_t place, bool *answer)
{
    wh_reader *const reader = symbols->reader;
    *answer = false;
    if (!symbols->edges || place == reader->block->symbols) return WH_OK;
    const uint32_t span = place >> reader->span_log;
    if (place == span << reader->span_log) WH_TRY(wh_reader_decode(reader, span, span + 1));
    uint8_t *const edge = &symbols->edges[reader->ranks[place]];
    if (*edge == EDGE_UNKNOWN) {
        symbols->following.count = 0;
        WH_TRY(open_symbol(symbols, reader->ranks[place], 0, &symbols->following));
        *edge = is_tail(symbols, symbols->following.items[0]) ? EDGE_TAIL : EDGE_PLAIN;
    }
    *answer = *edge == EDGE_TAIL;
    return WH_OK;
}

/* Adds the tails from `*at` on to the compound. */
static wh_status take_tails(wh_symbol_reader *symbols, const wh_numbers *tokens, size_t *at)
{
    for (; *at < tokens->count && is_tail(symbols, tokens->items[*at]); ++*at) {
        const wh_text tail = text_of(symbols, tokens->items[*at]);
        if (symbols->compound.len > WH_MAX_BLOCK_BYTES) return fail_damaged(symbols);
        WH_TRY(wh_buffer_append(&symbols->compound, tail.bytes, tail.len));
    }
    return WH_OK;
}

/* Gives the text of the word or separator that starts with token `at` of the symbol at `place`,
 * which is the one that is open. It is in `compound` only if it has tails. */
static wh_status whole_word(wh_symbol_reader *symbols, uint32_t place, size_t at, wh_text *word)
{
    const wh_numbers *tokens = &symbols->tokens;
    *word = text_of(symbols, tokens->items[at++]);
    symbols->compound.len = 0;
    while (symbols->edges) {
        const bool is_past = at == tokens->count;
        bool goes_on = !is_past && is_tail(symbols, tokens->items[at]);
        if (is_past) WH_TRY(starts_with_tail(symbols, ++place, &goes_on));
        if (!goes_on) break;
        if (is_past) {
            tokens = &symbols->following;
            at = symbols->following.count = 0;
            WH_TRY(open_symbol(symbols, symbols->reader->ranks[place], 0, &symbols->following));
        }
        if (symbols->compound.len == 0)
            WH_TRY(wh_buffer_append(&symbols->compound, word->bytes, word->len));
        WH_TRY(take_tails(symbols, tokens, &at));
        *word = wh_buffer_text(&symbols->compound);
    }
    return WH_OK;
}

static wh_status remember(wh_symbol_reader *symbols, uint32_t rank, const wh_numbers *ids,
                          size_t first)
{
    wh_symbol_ids *const known = &symbols->known[rank];
    wh_numbers *const lists = &symbols->long_lists;
    const size_t count = ids->count - first;
    if (count <= SHORT_LIST) {
        for (size_t i = 0; i < count; i++) known->ids[i] = ids->items[first + i];
    } else {
        if (lists->count + count > MAX_LONG_LISTS) return WH_OK;
        WH_TRY(WH_RESERVE(*lists, lists->count + count));
        memcpy(lists->items + lists->count, ids->items + first, count * sizeof *ids->items);
        known->ids[0] = (uint32_t)lists->count;
        lists->count += count;
    }
    known->count_plus_one = (uint32_t)count + 1;
    return WH_OK;
}

static wh_status recall(wh_symbol_reader *symbols, uint32_t rank, wh_numbers *ids)
{
    const wh_symbol_ids *const known = &symbols->known[rank];
    const size_t count = known->count_plus_one - 1;
    if (count > symbols->tokens_left) return fail_damaged(symbols);
    symbols->tokens_left -= count;
    WH_TRY(WH_RESERVE(*ids, ids->count + count));
    if (count <= SHORT_LIST)
        memcpy(ids->items + ids->count, known, sizeof *known);
    else
        memcpy(ids->items + ids->count, symbols->long_lists.items + known->ids[0],
               count * sizeof *ids->items);
    ids->count += count;
    return WH_OK;
}

/* `entry` is that of the text's first token. */
static wh_status number_text(wh_symbol_reader *symbols, wh_text text, uint64_t entry,
                             wh_numbers *ids)
{
    WH_TRY(wh_read_token(&text, wh_entry_flags(entry), &symbols->unescaped));
    return symbols->number(symbols->context, text, wh_entry_flags(entry) & WH_TOKEN_WORD, ids);
}

/* Appends the ids of what starts with token `at` of the open symbol, and gives its length. */
static wh_status add_token(wh_symbol_reader *symbols, uint32_t place, size_t at, wh_numbers *ids,
                           size_t *len)
{
    const uint32_t token = symbols->tokens.items[at];
    wh_text word;
    WH_TRY(whole_word(symbols, place, at, &word));
    *len = word.len;
    const bool is_alone = symbols->compound.len == 0;
    if (is_alone && symbols->known[token].count_plus_one) return recall(symbols, token, ids);
    const size_t first = ids->count;
    WH_TRY(number_text(symbols, word, entry_of(symbols, token), ids));
    return is_alone ? remember(symbols, token, ids, first) : WH_OK;
}

/* Without tails, a phrase's ids are those of its parts, which are mostly known already. */
static wh_status add_by_parts(wh_symbol_reader *symbols, uint32_t rank, uint32_t depth,
                              wh_numbers *ids)
{
    if (symbols->known[rank].count_plus_one) return recall(symbols, rank, ids);
    const wh_segment *const segment = symbols->reader->segment;
    const size_t first = ids->count;
    uint32_t phrase = 0;
    if (depth > WH_MAX_PHRASE_DEPTH) return fail_damaged(symbols);
    if (rank < segment->symbol_count && wh_find_phrase(segment, rank, &phrase)) {
        WH_TRY(add_by_parts(symbols, symbols->phrases[phrase].left, depth + 1, ids));
        WH_TRY(add_by_parts(symbols, symbols->phrases[phrase].right, depth + 1, ids));
    } else {
        uint64_t entry = 0;
        WH_TRY(need_entry(symbols, rank, &entry));
        if (starts_text(entry)) WH_TRY(number_text(symbols, text_of(symbols, rank), entry, ids));
    }
    return remember(symbols, rank, ids, first);
}

static wh_status add_symbol(wh_symbol_reader *symbols, uint32_t place, wh_numbers *ids)
{
    const uint32_t rank = symbols->reader->ranks[place];
    if (!symbols->edges) return add_by_parts(symbols, rank, 0, ids);
    bool has_tail = false;
    WH_TRY(starts_with_tail(symbols, place + 1, &has_tail));
    if (!has_tail && symbols->known[rank].count_plus_one) return recall(symbols, rank, ids);
    const size_t first = ids->count;
    symbols->tokens.count = 0;
    WH_TRY(open_symbol(symbols, rank, 0, &symbols->tokens));
    for (size_t at = 0, len = 0; at < symbols->tokens.count; at++)
        if (starts_text(entry_of(symbols, symbols->tokens.items[at])))
            WH_TRY(add_token(symbols, place, at, ids, &len));
    if (has_tail || symbols->known[rank].count_plus_one) return WH_OK;
    return remember(symbols, rank, ids, first);
}

/* The inner loop of every study. It stops at a symbol that needs more than a copy. Where a copy
 * goes depends on what was loaded, and many systems let no load pass such a store, so several
 * symbols are loaded before any is stored. Ranks below `decoded` can be read. */
static WH_ALWAYS_INLINE uint32_t copy_known(const wh_symbol_reader *symbols, uint32_t place,
                                            uint32_t end, uint32_t decoded, bool has_tails,
                                            uint32_t width, wh_numbers *ids)
{
    const uint32_t *const ranks = symbols->reader->ranks;
    const wh_symbol_ids *const known = symbols->known;
    const uint8_t *const edges = symbols->edges;
    uint32_t *out = ids->items + ids->count;
    for (; place + width + has_tails <= end; place += width) {
        const uint32_t ahead = WH_MIN(place + FETCHED_AHEAD, decoded - width);
        wh_symbol_ids loaded[COPIED_AT_ONCE];
        uint32_t counts[COPIED_AT_ONCE], all = 0;
#pragma GCC unroll 4
        for (uint32_t i = 0; i < width; i++) {
            __builtin_prefetch(&known[ranks[ahead + i]]);
            loaded[i] = known[ranks[place + i]];
            counts[i] = known[ranks[place + i]].count_plus_one - 1;
            all |= counts[i];
            if (has_tails) all |= edges[ranks[place + i + 1]] != EDGE_PLAIN ? UINT32_MAX : 0;
        }
        if (WH_UNLIKELY(all > SHORT_LIST)) break;
#pragma GCC unroll 4
        for (uint32_t i = 0; i < width; i++) {
            memcpy(out, &loaded[i], sizeof *loaded);
            out += counts[i];
        }
    }
    ids->count = (size_t)(out - ids->items);
    return place;
}

static wh_status add_symbols(wh_symbol_reader *symbols, uint32_t place, uint32_t end,
                             uint32_t decoded, wh_numbers *ids)
{
    while (place < end) {
        WH_TRY(WH_RESERVE(*ids, ids->count + (size_t)SHORT_LIST * (end - place)));
        if (symbols->edges) {
            place = copy_known(symbols, place, end, decoded, true, 1, ids);
        } else {
            place = copy_known(symbols, place, end, decoded, false, COPIED_AT_ONCE, ids);
            place = copy_known(symbols, place, end, decoded, false, 1, ids);
        }
        if (place < end) WH_TRY(add_symbol(symbols, place++, ids));
    }
    return WH_OK;
}

/* ---- Ranges ---------------------------------------------------------------------------------- */

/* Adds those words of a symbol that start in `range`. */
static wh_status add_symbol_part(wh_symbol_reader *symbols, wh_symbol_position at,
                                 wh_word_place range, wh_word_list *list)
{
    symbols->tokens.count = 0;
    WH_TRY(open_symbol(symbols, symbols->reader->ranks[at.place], 0, &symbols->tokens));
    for (size_t i = 0, len = 0; i < symbols->tokens.count; i++) {
        const uint64_t entry = entry_of(symbols, symbols->tokens.items[i]);
        const uint64_t start = at.byte - wh_dropped_space(at.flags_before, wh_entry_flags(entry));
        if (start >= range.end) break;
        at.byte = start + wh_entry_len(entry);
        at.flags_before = wh_entry_flags(entry);
        if (start < range.start || !starts_text(entry)) continue;
        WH_TRY(add_token(symbols, at.place, i, &list->ids, &len));
        WH_TRY(wh_set_places(list, (wh_word_place){start, start + len}));
    }
    return WH_OK;
}

/* Moves up to the symbol that reaches the end of `range`, or to the symbol `end`. */
static wh_status walk_span(wh_symbol_reader *symbols, wh_symbol_position *at, uint32_t end,
                           wh_word_place range, wh_word_list *list)
{
    for (; at->place < end; at->place++) {
        const uint32_t ahead = symbols->reader->ranks[WH_MIN(at->place + FETCHED_AHEAD, end - 1)];
        __builtin_prefetch(&symbols->reader->segment->spellings->entries[ahead]);
        __builtin_prefetch(&symbols->known[ahead]);
        uint64_t entry = 0;
        WH_TRY(need_entry(symbols, symbols->reader->ranks[at->place], &entry));
        const uint64_t start = at->byte - wh_dropped_space(at->flags_before, wh_entry_flags(entry));
        const uint64_t next = start + wh_entry_len(entry);
        if (start >= range.end) break;
        if (start >= range.start && next < range.end && !list->has_places)
            WH_TRY(add_symbol(symbols, at->place, &list->ids));
        else if (next >= range.start)
            WH_TRY(add_symbol_part(symbols, *at, range, list));
        if (next > range.end) break; /* the next may start a byte earlier, in place of a space */
        at->byte = next;
        at->flags_before = wh_entry_flags(entry);
    }
    return WH_OK;
}

wh_status wh_symbol_reader_read(wh_symbol_reader *symbols, wh_symbol_position *at,
                                wh_word_place range, wh_word_list *list)
{
    wh_reader *const reader = symbols->reader;
    const wh_sync_point *const points = reader->points;
    const uint64_t base = reader->first_byte;
    WH_TRY(learn_segment(symbols));
    /* A token may be opened for itself, as a tail and for its edge, and gives an id for each byte
     * at most. The symbols at the ends of the range may be as long as the block. */
    symbols->tokens_left = 8 * ((size_t)points[reader->span_count].byte + 2);
    size_t first = 0, end = 0;
    WH_PARTITION_POINT(first, reader->span_count, base + points[first + 1].byte <= range.start);
    WH_PARTITION_POINT(end, reader->span_count, base + points[end].byte < range.end);
    if (first >= end) return WH_OK;
    WH_TRY(wh_reader_decode(reader, (uint32_t)first, (uint32_t)end));
    const uint32_t decoded = WH_MIN((uint32_t)end << reader->span_log, reader->block->symbols);
    for (uint32_t span = (uint32_t)first; span < end; span++) {
        const uint32_t place = span << reader->span_log;
        const uint32_t next = WH_MIN(place + (1U << reader->span_log), reader->block->symbols);
        const wh_word_place whole = {base + points[span].byte, base + points[span + 1].byte};
        const wh_word_stretch stretch = {
            .first = list->ids.count,
            .range = {WH_MAX(whole.start, range.start), WH_MIN(whole.end, range.end)}};
        if (!list->has_places && whole.start >= range.start && whole.end <= range.end) {
            WH_TRY(add_symbols(symbols, place, next, decoded, &list->ids));
        } else {
            if (at->place <= place) *at = (wh_symbol_position){place, whole.start, 0};
            WH_TRY(walk_span(symbols, at, next, range, list));
        }
        WH_TRY(wh_add_stretch(list, stretch));
    }
    return WH_OK;
}

wh_status wh_symbol_reader_skip(wh_symbol_reader *symbols, wh_word_place *range, size_t *ids,
                                wh_symbol_position *at)
{
    wh_reader *const reader = symbols->reader;
    WH_TRY(learn_segment(symbols));
    const uint64_t offset = range->start - reader->first_byte;
    size_t span = 0;
    WH_PARTITION_POINT(span, reader->span_count - 1, reader->points[span + 1].byte <= offset);
    if (symbols->edges || reader->points[span].byte != offset) return WH_OK;
    WH_TRY(wh_reader_decode(reader, (uint32_t)span, (uint32_t)span + 1));
    wh_symbol_position next = {(uint32_t)span << reader->span_log, range->start, 0};
    const uint32_t end = WH_MIN(next.place + (1U << reader->span_log), reader->block->symbols);
    for (size_t left = *ids; next.place < end; next.place++) {
        const uint32_t rank = reader->ranks[next.place],
                       count = symbols->known[rank].count_plus_one - 1;
        uint64_t entry = 0;
        WH_TRY(need_entry(symbols, rank, &entry));
        const uint64_t start =
            next.byte - wh_dropped_space(next.flags_before, wh_entry_flags(entry));
        if (count > left) {
            if (count != UINT32_MAX) range->end = WH_MIN(range->end, start + wh_entry_len(entry));
            range->start = start;
            *ids = left;
            *at = next;
            break;
        }
        left -= count;
        next.byte = start + wh_entry_len(entry);
        next.flags_before = wh_entry_flags(entry);
    }
    return WH_OK;
}

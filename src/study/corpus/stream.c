#include "study/corpus/stream.h"

#include "base/region.h"
#include "base/sort.h"
#include "format/tails.h"

#include <stdlib.h>

enum {
    SHORT_LIST = 3,
    MAX_LONG_LISTS = 1 << 22, /* ids; past this, a long phrase is opened up each time */
    BYTES_A_WORD = 8,         /* a guess, for how far to read at first */
    MAX_STEP_BYTES = 128 << 10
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

bool wh_source_has_piece(const wh_study_source *source, const wh_segment_row *row, uint64_t piece)
{
    return !wh_piece_is_removed(row, piece) &&
           (!source->has_selection ||
            wh_document_ids_hold(&source->selection, row->first_document + piece));
}

void wh_word_list_clear(wh_word_list *list)
{
    free(list->ids.items);
    free(list->places.items);
    free(list->stretches.items);
    *list = (wh_word_list){0};
}

void wh_stream_forget(wh_word_stream *stream)
{
    wh_region_free(stream->known);
    wh_region_free(stream->edges);
    stream->known = NULL;
    stream->edges = NULL;
    stream->long_lists.count = 0;
}

void wh_stream_close(wh_word_stream *stream)
{
    wh_stream_forget(stream);
    wh_reader_close(&stream->reader);
    free(stream->long_lists.items);
    free(stream->tokens.items);
    free(stream->following.items);
    free(stream->scratch.items);
    wh_buffer_free(&stream->compound);
    free(stream->visible.items);
    wh_word_list_clear(&stream->earlier);
    wh_word_list_clear(&stream->located);
    *stream = (wh_word_stream){0};
}

size_t wh_stream_bytes(const wh_segment_row *row)
{
    return (size_t)row->symbols * (sizeof(wh_symbol_ids) + 1);
}

static wh_status fail_damaged(const wh_word_stream *stream)
{
    return wh_fail_damaged(stream->source->archive->db, "its table of phrases");
}

/* ---- Symbols --------------------------------------------------------------------------------- */

static wh_status learn_segment(wh_word_stream *stream)
{
    const wh_segment *const segment = stream->reader.segment;
    WH_TRY(wh_load_phrases(&stream->reader.access, segment, &stream->phrases));
    if (stream->known && stream->segment == segment->index) return WH_OK;
    wh_stream_forget(stream);
    const size_t ranks = (size_t)segment->symbol_count + 2; /* as many as can be decoded */
    if (segment->directory.features & WH_FEATURE_COMPOUNDS) {
        stream->edges = wh_region_new(ranks, WH_REGION_SPARSE);
        if (!stream->edges) return wh_fail_nomem();
    }
    stream->segment = segment->index;
    stream->known = wh_region_new(ranks * sizeof *stream->known, WH_REGION_DENSE);
    return stream->known ? WH_OK : wh_fail_nomem();
}

static wh_status need_entry(wh_word_stream *stream, uint32_t rank, uint64_t *entry)
{
    const wh_segment *const segment = stream->reader.segment;
    *entry = wh_known_entry(segment->spellings, rank);
    return *entry ? WH_OK : wh_resolve(&stream->reader.access, segment, rank, entry);
}

static uint64_t entry_of(const wh_word_stream *stream, uint32_t token)
{
    return wh_known_entry(stream->reader.segment->spellings, token);
}

static wh_text text_of(const wh_word_stream *stream, uint32_t token)
{
    return wh_entry_text(stream->reader.segment->spellings, entry_of(stream, token));
}

static bool is_tail(const wh_word_stream *stream, uint32_t token)
{
    return wh_entry_flags(entry_of(stream, token)) & WH_TOKEN_TAIL;
}

/* False for a tail, and for the join. */
static bool starts_text(uint64_t entry)
{
    return !(wh_entry_flags(entry) & WH_TOKEN_TAIL) && wh_entry_len(entry) > 0;
}

/* Appends the symbol's tokens, and makes their entries known. */
static wh_status open_symbol(wh_word_stream *stream, uint32_t rank, uint32_t depth, wh_numbers *out)
{
    const wh_segment *const segment = stream->reader.segment;
    uint32_t phrase = 0;
    if (rank < segment->symbol_count && wh_find_phrase(segment, rank, &phrase)) {
        if (depth == WH_MAX_PHRASE_DEPTH) return fail_damaged(stream);
        WH_TRY(open_symbol(stream, stream->phrases[phrase].left, depth + 1, out));
        return open_symbol(stream, stream->phrases[phrase].right, depth + 1, out);
    }
    if (stream->tokens_left-- == 0) return fail_damaged(stream);
    uint64_t entry = 0;
    WH_TRY(need_entry(stream, rank, &entry));
    return WH_PUSH(*out, rank);
}

/* Whether the block has a symbol at `place` that starts with a tail. */
static wh_status starts_with_tail(wh_word_stream *stream, uint32_t place, bool *answer)
{
    wh_reader *const reader = &stream->reader;
    *answer = false;
    if (!stream->edges || place == reader->block->symbols) return WH_OK;
    const uint32_t span = place >> reader->span_log;
    if (place == span << reader->span_log) WH_TRY(wh_reader_decode(reader, span, span + 1));
    uint8_t *const edge = &stream->edges[reader->ranks[place]];
    if (*edge == EDGE_UNKNOWN) {
        stream->following.count = 0;
        WH_TRY(open_symbol(stream, reader->ranks[place], 0, &stream->following));
        *edge = is_tail(stream, stream->following.items[0]) ? EDGE_TAIL : EDGE_PLAIN;
    }
    *answer = *edge == EDGE_TAIL;
    return WH_OK;
}

/* Adds the tails from `*at` on to the compound. */
static wh_status take_tails(wh_word_stream *stream, const wh_numbers *tokens, size_t *at)
{
    for (; *at < tokens->count && is_tail(stream, tokens->items[*at]); ++*at) {
        const wh_text tail = text_of(stream, tokens->items[*at]);
        if (stream->compound.len > WH_MAX_BLOCK_BYTES) return fail_damaged(stream);
        WH_TRY(wh_buffer_append(&stream->compound, tail.bytes, tail.len));
    }
    return WH_OK;
}

/* Gives the text of the word or separator that starts with token `at` of the symbol at `place`,
 * which is the one that is open. It is in `compound` only if it has tails. */
static wh_status whole_word(wh_word_stream *stream, uint32_t place, size_t at, wh_text *word)
{
    const wh_numbers *tokens = &stream->tokens;
    *word = text_of(stream, tokens->items[at++]);
    stream->compound.len = 0;
    while (stream->edges) {
        const bool is_past = at == tokens->count;
        bool goes_on = !is_past && is_tail(stream, tokens->items[at]);
        if (is_past) WH_TRY(starts_with_tail(stream, ++place, &goes_on));
        if (!goes_on) break;
        if (is_past) {
            tokens = &stream->following;
            at = stream->following.count = 0;
            WH_TRY(open_symbol(stream, stream->reader.ranks[place], 0, &stream->following));
        }
        if (stream->compound.len == 0)
            WH_TRY(wh_buffer_append(&stream->compound, word->bytes, word->len));
        WH_TRY(take_tails(stream, tokens, &at));
        *word = wh_buffer_text(&stream->compound);
    }
    return WH_OK;
}

static wh_status remember(wh_word_stream *stream, uint32_t rank, const wh_numbers *ids,
                          size_t first)
{
    wh_symbol_ids *const known = &stream->known[rank];
    wh_numbers *const lists = &stream->long_lists;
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

static wh_status recall(wh_word_stream *stream, uint32_t rank, wh_numbers *ids)
{
    const wh_symbol_ids *const known = &stream->known[rank];
    const size_t count = known->count_plus_one - 1;
    if (count > stream->tokens_left) return fail_damaged(stream);
    stream->tokens_left -= count;
    WH_TRY(WH_RESERVE(*ids, ids->count + count));
    if (count <= SHORT_LIST)
        memcpy(ids->items + ids->count, known, sizeof *known);
    else
        memcpy(ids->items + ids->count, stream->long_lists.items + known->ids[0],
               count * sizeof *ids->items);
    ids->count += count;
    return WH_OK;
}

/* Appends the ids of what starts with token `at` of the open symbol, and gives its length. */
static wh_status add_token(wh_word_stream *stream, uint32_t place, size_t at, wh_numbers *ids,
                           size_t *len)
{
    const uint32_t token = stream->tokens.items[at];
    wh_text word;
    WH_TRY(whole_word(stream, place, at, &word));
    *len = word.len;
    const bool is_alone = stream->compound.len == 0;
    if (is_alone && stream->known[token].count_plus_one) return recall(stream, token, ids);
    const size_t first = ids->count;
    const bool is_word = wh_entry_flags(entry_of(stream, token)) & WH_TOKEN_WORD;
    WH_TRY(stream->number(stream->context, word, is_word, ids));
    return is_alone ? remember(stream, token, ids, first) : WH_OK;
}

static wh_status add_symbol(wh_word_stream *stream, uint32_t place, wh_numbers *ids)
{
    const uint32_t rank = stream->reader.ranks[place];
    bool has_tail = false;
    WH_TRY(starts_with_tail(stream, place + 1, &has_tail));
    if (!has_tail && stream->known[rank].count_plus_one) return recall(stream, rank, ids);
    const size_t first = ids->count;
    stream->tokens.count = 0;
    WH_TRY(open_symbol(stream, rank, 0, &stream->tokens));
    for (size_t at = 0, len = 0; at < stream->tokens.count; at++)
        if (starts_text(entry_of(stream, stream->tokens.items[at])))
            WH_TRY(add_token(stream, place, at, ids, &len));
    if (has_tail || stream->known[rank].count_plus_one) return WH_OK;
    return remember(stream, rank, ids, first);
}

/* The inner loop of every study. It stops at a symbol that needs more than a copy. */
static WH_ALWAYS_INLINE uint32_t copy_known(const wh_word_stream *stream, uint32_t place,
                                            uint32_t end, bool has_tails, wh_numbers *ids)
{
    const uint32_t *const ranks = stream->reader.ranks;
    const wh_symbol_ids *const known = stream->known;
    const uint8_t *const edges = stream->edges;
    uint32_t *out = ids->items + ids->count;
    for (; place + has_tails < end; place++) {
        const wh_symbol_ids *const symbol = &known[ranks[place]];
        const uint32_t count = symbol->count_plus_one - 1;
        if (WH_UNLIKELY(count > SHORT_LIST)) break;
        if (has_tails && WH_UNLIKELY(edges[ranks[place + 1]] != EDGE_PLAIN)) break;
        memcpy(out, symbol, sizeof *symbol);
        out += count;
    }
    ids->count = (size_t)(out - ids->items);
    return place;
}

static wh_status add_symbols(wh_word_stream *stream, uint32_t place, uint32_t end, wh_numbers *ids)
{
    while (place < end) {
        WH_TRY(WH_RESERVE(*ids, ids->count + (size_t)SHORT_LIST * (end - place)));
        place = stream->edges ? copy_known(stream, place, end, true, ids)
                              : copy_known(stream, place, end, false, ids);
        if (place < end) WH_TRY(add_symbol(stream, place++, ids));
    }
    return WH_OK;
}

/* ---- Blocks ---------------------------------------------------------------------------------- */

static wh_status set_places(wh_word_list *list, wh_word_place place)
{
    while (list->has_places && list->places.count < list->ids.count)
        WH_TRY(WH_PUSH(list->places, place));
    return WH_OK;
}

static wh_status add_break(wh_word_list *list, uint64_t byte)
{
    if (list->ids.count > 0 && list->ids.items[list->ids.count - 1] == WH_BREAK) return WH_OK;
    WH_TRY(WH_PUSH(list->ids, WH_BREAK));
    return set_places(list, (wh_word_place){byte, byte});
}

/* A symbol of the block in hand, and where in the stream it starts. */
typedef struct position {
    uint32_t place;
    uint64_t byte;
    uint32_t flags_before; /* `byte` still counts the space that the symbol before may add */
} position;

/* Adds those words of a symbol that start in `range`. */
static wh_status add_symbol_part(wh_word_stream *stream, position at, wh_word_place range,
                                 wh_word_list *list)
{
    stream->tokens.count = 0;
    WH_TRY(open_symbol(stream, stream->reader.ranks[at.place], 0, &stream->tokens));
    for (size_t i = 0, len = 0; i < stream->tokens.count; i++) {
        const uint64_t entry = entry_of(stream, stream->tokens.items[i]);
        const uint64_t start = at.byte - wh_dropped_space(at.flags_before, wh_entry_flags(entry));
        if (start >= range.end) break;
        at.byte = start + wh_entry_len(entry);
        at.flags_before = wh_entry_flags(entry);
        if (start < range.start || !starts_text(entry)) continue;
        WH_TRY(add_token(stream, at.place, i, &list->ids, &len));
        WH_TRY(set_places(list, (wh_word_place){start, start + len}));
    }
    return WH_OK;
}

/* Moves up to the symbol that reaches the end of `range`, or to the symbol `end`. */
static wh_status walk_span(wh_word_stream *stream, position *at, uint32_t end, wh_word_place range,
                           wh_word_list *list)
{
    for (; at->place < end; at->place++) {
        uint64_t entry = 0;
        WH_TRY(need_entry(stream, stream->reader.ranks[at->place], &entry));
        const uint64_t start = at->byte - wh_dropped_space(at->flags_before, wh_entry_flags(entry));
        const uint64_t next = start + wh_entry_len(entry);
        if (start >= range.end) break;
        if (start >= range.start && next < range.end && !list->has_places)
            WH_TRY(add_symbol(stream, at->place, &list->ids));
        else if (next >= range.start)
            WH_TRY(add_symbol_part(stream, *at, range, list));
        if (next > range.end) break; /* the next may start a byte earlier, in place of a space */
        at->byte = next;
        at->flags_before = wh_entry_flags(entry);
    }
    return WH_OK;
}

/* `at` is where an earlier range of the block left off, which spares walking its span again. */
static wh_status add_range(wh_word_stream *stream, position *at, wh_word_place range,
                           wh_word_list *list)
{
    wh_reader *const reader = &stream->reader;
    const wh_sync_point *const points = reader->points;
    const uint64_t base = reader->first_byte;
    size_t first = 0, end = 0;
    WH_PARTITION_POINT(first, reader->span_count, base + points[first + 1].byte <= range.start);
    WH_PARTITION_POINT(end, reader->span_count, base + points[end].byte < range.end);
    if (first >= end) return WH_OK;
    WH_TRY(wh_reader_decode(reader, (uint32_t)first, (uint32_t)end));
    for (uint32_t span = (uint32_t)first; span < end; span++) {
        const uint32_t place = span << reader->span_log;
        const uint32_t next = WH_MIN(place + (1U << reader->span_log), reader->block->symbols);
        const wh_word_place whole = {base + points[span].byte, base + points[span + 1].byte};
        const wh_word_stretch stretch = {
            list->ids.count, {WH_MAX(whole.start, range.start), WH_MIN(whole.end, range.end)}};
        if (!list->has_places && whole.start >= range.start && whole.end <= range.end) {
            WH_TRY(add_symbols(stream, place, next, &list->ids));
        } else {
            if (at->place <= place) *at = (position){place, whole.start, 0};
            WH_TRY(walk_span(stream, at, next, range, list));
        }
        if (!list->has_places && list->ids.count > stretch.first)
            WH_TRY(WH_PUSH(list->stretches, stretch));
    }
    return WH_OK;
}

static wh_status enter_block(wh_word_stream *stream, uint32_t block)
{
    WH_TRY(wh_reader_enter_block(&stream->reader, stream->reader.segment->index, block));
    return learn_segment(stream);
}

/* A token may be opened for itself, as a tail and for its edge, and gives an id for each byte at
 * most. Each range may open the symbols at its ends again. */
static void allow_tokens(wh_word_stream *stream)
{
    const wh_block_entry *const block = stream->reader.block;
    stream->tokens_left = 8 * ((size_t)(block[1].byte - block->byte) + 2);
}

/* `range` lies in one block. */
static wh_status read_block(wh_word_stream *stream, uint32_t block, wh_word_place range,
                            wh_word_list *list)
{
    const wh_archive *const archive = stream->source->archive;
    const wh_segment *const segment = stream->reader.segment;
    const uint64_t base = segment->row->first_byte;
    const wh_piece_entry *const pieces = segment->directory.pieces.items;
    const uint32_t piece_count = wh_piece_count(&segment->directory);
    const bool is_raw = segment->directory.blocks.items[block].flags & WH_BLOCK_RAW;
    position at = {0};
    for (uint32_t piece = wh_piece_at(segment, range.start - base);
         piece < piece_count && base + pieces[piece].byte < range.end; piece++) {
        const wh_word_place whole = {base + pieces[piece].byte, base + pieces[piece + 1].byte};
        const wh_word_place part = {WH_MAX(whole.start, range.start), WH_MIN(whole.end, range.end)};
        if (is_raw || !wh_source_has_piece(stream->source, segment->row, piece)) {
            WH_TRY(add_break(list, part.start));
            continue;
        }
        if (part.start == whole.start &&
            (piece > 0 || !wh_segment_continues(archive, segment->index)))
            WH_TRY(add_break(list, part.start));
        WH_TRY(enter_block(stream, block));
        allow_tokens(stream);
        WH_TRY(add_range(stream, &at, part, list));
    }
    return WH_OK;
}

uint64_t wh_archive_text_bytes(const wh_archive *archive)
{
    if (wh_segment_count(archive) == 0) return 0;
    const wh_segment_row *const last = wh_row_of(archive, wh_segment_count(archive) - 1);
    return last->first_byte + last->text_bytes;
}

wh_status wh_stream_read(wh_word_stream *stream, uint64_t from, uint64_t to, wh_word_list *list)
{
    const wh_archive *const archive = stream->source->archive;
    for (to = WH_MIN(to, wh_archive_text_bytes(archive)); from < to;) {
        WH_TRY(wh_reader_enter_segment(&stream->reader, wh_segment_at(archive, from)));
        const wh_segment *const segment = stream->reader.segment;
        const uint64_t base = segment->row->first_byte;
        const uint32_t block = wh_block_at(segment, from - base);
        const uint64_t end = WH_MIN(to, base + segment->directory.blocks.items[block + 1].byte);
        if (end <= from) return wh_fail_damaged(archive->db, "the table of segments");
        WH_TRY(read_block(stream, block, (wh_word_place){from, end}, list));
        from = end;
    }
    return WH_OK;
}

wh_status wh_stream_locate(wh_word_stream *stream, const wh_word_list *list, size_t index,
                           wh_word_place *place)
{
    const wh_word_stretch *const stretches = list->stretches.items;
    size_t at = 0;
    WH_PARTITION_POINT(at, list->stretches.count - 1, stretches[at + 1].first <= index);
    const wh_word_place range = stretches[at].range;
    wh_word_list *const located = &stream->located;
    if (range.start != stream->located_range.start || range.end != stream->located_range.end) {
        stream->located_range = (wh_word_place){0};
        wh_word_list_restart(located, true);
        WH_TRY(wh_stream_read(stream, range.start, range.end, located));
        stream->located_range = range;
    }
    /* Reading it again may add a break in front. */
    index =
        index - stretches[at].first + (located->ids.count > 0 && located->ids.items[0] == WH_BREAK);
    if (index >= located->ids.count)
        return wh_fail_damaged(stream->source->archive->db, "its coded text");
    *place = located->places.items[index];
    return WH_OK;
}

static bool has_break(const wh_numbers *ids, size_t first)
{
    for (size_t i = first; i < ids->count; i++)
        if (ids->items[i] == WH_BREAK) return true;
    return false;
}

wh_status wh_stream_read_on(wh_word_stream *stream, uint64_t byte, size_t count, wh_word_list *list)
{
    const size_t known = list->ids.count, last = known - (known > 0);
    for (uint64_t step = BYTES_A_WORD * (count + 1);
         list->ids.count < known + count && !has_break(&list->ids, last);
         step = WH_MIN(2 * step, MAX_STEP_BYTES)) {
        if (byte >= wh_archive_text_bytes(stream->source->archive)) return add_break(list, byte);
        WH_TRY(wh_stream_read(stream, byte, byte + step, list));
        byte += step;
    }
    return WH_OK;
}

static void put_in_front(void *items, size_t bytes, const void *front, size_t front_bytes)
{
    memmove((uint8_t *)items + front_bytes, items, bytes);
    memcpy(items, front, front_bytes);
}

wh_status wh_stream_read_back(wh_word_stream *stream, uint64_t byte, size_t count,
                              wh_word_list *list)
{
    wh_word_list *const earlier = &stream->earlier;
    const size_t wanted = list->ids.count + count;
    for (uint64_t step = BYTES_A_WORD * (count + 1); byte > 0 && list->ids.count < wanted;
         step = WH_MIN(2 * step, MAX_STEP_BYTES)) {
        const uint64_t from = byte - WH_MIN(step, byte);
        wh_word_list_restart(earlier, list->has_places);
        WH_TRY(wh_stream_read(stream, from, byte, earlier));
        byte = from;
        const size_t added = earlier->ids.count, held = list->ids.count;
        if (added == 0) continue;
        WH_TRY(WH_RESERVE(list->ids, held + added));
        put_in_front(list->ids.items, held * sizeof(uint32_t), earlier->ids.items,
                     added * sizeof(uint32_t));
        list->ids.count += added;
        if (list->has_places) {
            WH_TRY(WH_RESERVE(list->places, held + added));
            put_in_front(list->places.items, held * sizeof(wh_word_place), earlier->places.items,
                         added * sizeof(wh_word_place));
            list->places.count += added;
        }
        if (has_break(&earlier->ids, 0)) break;
    }
    return WH_OK;
}

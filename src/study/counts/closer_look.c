#include "study/counts/closer_look.h"

#include "base/sort.h"
#include "text/unicode/utf8.h"

#include <stdlib.h>

enum {
    /* Beyond the letters on either side of a match: enough for a colour sequence, and for all that
     * decides whether there is a boundary. */
    MARGIN_BYTES = 96,
    MOST_MATCHERS = 1024,
    MOST_REACH_BYTES = 256 << 20
};

static void free_matchers(wh_closer_look *look)
{
    for (size_t i = 0; i < look->with_matchers.count; i++) {
        const uint32_t phrase = look->with_matchers.items[i];
        look->set->phrases.items[phrase].query->methods->matcher_free(look->matchers[phrase]);
        look->matchers[phrase] = NULL;
    }
    look->with_matchers.count = 0;
}

void wh_closer_look_clear(wh_closer_look *look)
{
    free_matchers(look);
    free(look->matchers);
    free(look->with_matchers.items);
    wh_buffer_free(&look->stored);
    wh_view_clear(&look->view);
    wh_skeleton_clear(&look->skeleton);
    wh_buffer_free(&look->excerpt);
    free(look->matches.items);
    *look = (wh_closer_look){0};
}

/* ---- The text ---- */

static wh_status find_document(wh_closer_look *look, uint64_t byte)
{
    wh_reader *const reader = &look->stream->reader;
    const wh_archive *const archive = reader->access.archive;
    const size_t own = wh_segment_at(archive, byte);
    WH_TRY(wh_reader_enter_segment(reader, own));
    const wh_segment *const segment = reader->segment;
    const uint64_t base = segment->row->first_byte;
    const uint32_t piece = wh_piece_at(segment, byte - base);
    const wh_piece_entry *const entry = &segment->directory.pieces.items[piece];
    const uint64_t id = segment->row->first_document + piece;
    const uint64_t before = piece == 0 ? WH_MIN(segment->directory.before.byte, base) : 0;
    look->held = (wh_word_place){0};
    look->document = (wh_word_place){base + entry->byte - before, base + entry[1].byte};
    look->syntax = wh_syntax_at(segment, piece);
    size_t last = own;
    while (last + 1 < wh_segment_count(archive) &&
           wh_row_of(archive, last + 1)->first_document == id)
        last++;
    if (last == own) return WH_OK;
    wh_segment *end = NULL;
    WH_TRY(wh_segment_hold(&reader->access, last, &end));
    look->document.end = end->row->first_byte + end->directory.pieces.items[1].byte;
    wh_segment_release(end);
    return WH_OK;
}

static wh_status load(wh_closer_look *look, wh_word_place range)
{
    wh_reader *const reader = &look->stream->reader;
    wh_view *const view = &look->view;
    wh_skeleton *const skeleton = &look->skeleton;
    look->held = (wh_word_place){0};
    look->stored.len = skeleton->letters.len = skeleton->places.count = 0;
    wh_view_reset(view);
    view->options.fields = look->stream->source->fields;
    WH_TRY(wh_widen_for_view(reader, look->syntax, look->document, &range));
    WH_TRY(wh_extend_view(reader, look->syntax, (wh_stream_range){range.start, range.end},
                          &look->stored, view));
    size_t done = 0;
    for (size_t i = 0; i < view->walls.count; done = view->walls.items[i++]) {
        if (view->walls.items[i] == done) continue;
        WH_TRY(wh_skeleton_add(skeleton, view->text.bytes, (wh_range){done, view->walls.items[i]}));
        WH_TRY(wh_buffer_append(&skeleton->letters, "", 1));
        WH_TRY(WH_PUSH(skeleton->places, view->walls.items[i] - 1)); /* which is white space */
    }
    WH_TRY(wh_skeleton_add(skeleton, view->text.bytes, (wh_range){done, view->text.len}));
    look->held = range;
    return WH_OK;
}

static bool is_wall(const wh_closer_look *look, size_t letter)
{
    return look->skeleton.letters.bytes[letter] == 0;
}

/* The first byte of the skeleton that comes from this byte of the stream or a later one. */
static size_t letter_at(const wh_closer_look *look, uint64_t byte)
{
    const wh_numbers *const places = &look->skeleton.places;
    const size_t place = wh_view_start(&look->view, (size_t)(byte - look->held.start));
    size_t letter = 0;
    WH_PARTITION_POINT(letter, places->count, places->items[letter] < place);
    return letter;
}

static bool reaches_back(const wh_closer_look *look, uint64_t byte)
{
    if (look->held.start > byte || look->held.end < byte) return false;
    const size_t letter = letter_at(look, byte);
    return look->held.start <= look->document.start ||
           (letter > 0 &&
            (is_wall(look, letter - 1) || look->skeleton.places.items[letter - 1] >= MARGIN_BYTES));
}

static bool reaches_on(const wh_closer_look *look, uint64_t byte, size_t letters)
{
    if (look->held.start > byte || look->held.end < byte) return false;
    const wh_numbers *const places = &look->skeleton.places;
    const size_t first = letter_at(look, byte), after = first + letters;
    for (size_t letter = first; letter <= after && letter < places->count; letter++)
        if (is_wall(look, letter)) return true;
    return look->held.end >= look->document.end ||
           (after < places->count && places->items[after] + MARGIN_BYTES <= look->view.text.len);
}

/* Loads the zone, with a letter before it and so many after. */
static wh_status surround(wh_closer_look *look, wh_word_place zone, size_t letters)
{
    if (zone.start < look->document.start || zone.start >= look->document.end)
        WH_TRY(find_document(look, zone.start));
    uint64_t before = MARGIN_BYTES / 4 * 3, after = letters + MARGIN_BYTES / 4 * 3;
    for (bool is_first = true;; is_first = false) {
        const bool has_before = reaches_back(look, zone.start);
        const bool has_after = reaches_on(look, zone.end, letters);
        if (has_before && has_after) return WH_OK;
        if (is_first || !has_before) before *= 2;
        if (is_first || !has_after) after *= 2;
        if (before + after > MOST_REACH_BYTES) return WH_ERR_LIMIT;
        WH_TRY(load(look,
                    (wh_word_place){zone.start - WH_MIN(before, zone.start - look->document.start),
                                    WH_MIN(zone.end + after, look->document.end)}));
    }
}

wh_status wh_reach_next_letter(wh_closer_look *look, wh_word_place *zone)
{
    WH_TRY(surround(look, *zone, 1));
    const size_t letter = letter_at(look, zone->end);
    if (letter < look->skeleton.places.count)
        zone->end =
            look->held.start + wh_stored_end(&look->view, look->skeleton.places.items[letter] + 1);
    return WH_OK;
}

/* ---- Matching ---- */

static wh_status need_matcher(wh_closer_look *look, uint32_t phrase)
{
    if (!look->matchers) look->matchers = calloc(look->set->phrases.count, sizeof(wh_matcher *));
    if (!look->matchers) return wh_fail_nomem();
    if (look->matchers[phrase]) return WH_OK;
    if (look->with_matchers.count == MOST_MATCHERS) free_matchers(look);
    const wh_query *const query = look->set->phrases.items[phrase].query;
    WH_TRY(WH_RESERVE(look->with_matchers, look->with_matchers.count + 1));
    WH_TRY(query->methods->matcher_new(query, &look->matchers[phrase]));
    return WH_PUSH(look->with_matchers, phrase);
}

typedef struct match_visitor {
    wh_phrase_match_fn visit;
    void *context;
} match_visitor;

/* The text has the phrase's skeleton from `letter` on. */
static wh_status try_phrase(wh_closer_look *look, uint32_t number, size_t letter,
                            const match_visitor *given)
{
    const wh_listed_phrase *const phrase = &look->set->phrases.items[number];
    const wh_numbers *const places = &look->skeleton.places;
    const size_t first = places->items[letter], after = letter + phrase->letter_count;
    const size_t earliest = letter > 0 ? places->items[letter - 1] + 1 : 0;
    const bool is_after_wall = letter > 0 && is_wall(look, letter - 1);
    const size_t start = is_after_wall ? earliest : earliest - WH_MIN(earliest, MARGIN_BYTES);
    size_t end = look->view.text.len;
    if (after < places->count)
        end = WH_MIN(end,
                     (size_t)places->items[after] + (is_wall(look, after) ? 0 : MARGIN_BYTES / 4));
    WH_TRY(need_matcher(look, number));
    wh_buffer *const excerpt = &look->excerpt;
    excerpt->len = look->matches.count = 0;
    WH_TRY(wh_buffer_append(excerpt, look->view.text.bytes + start, end - start));
    WH_TRY(wh_buffer_append(excerpt, "\n", 1));
    const wh_range anchor = {0, end - start};
    const wh_archive *const archive = look->stream->source->archive;
    const wh_match_task task = {
        .text = excerpt->bytes,
        .len = excerpt->len,
        .anchors = &anchor,
        .anchor_count = 1,
        .locale = wh_row_of(archive, wh_segment_at(archive, look->held.start))->locale};
    phrase->query->methods->begin(look->matchers[number], &task);
    for (bool has_more = true; has_more;)
        WH_TRY(phrase->query->methods->resume(look->matchers[number], &look->matches, &has_more));
    for (size_t i = 0; i < look->matches.count; i++) {
        const wh_range match = {start + look->matches.items[i].start,
                                start + look->matches.items[i].end};
        if (match.start < earliest || match.start > first || match.end <= first) continue;
        const uint64_t base = look->held.start;
        WH_TRY(given->visit(given->context, number,
                            (wh_word_place){base + wh_stored_start(&look->view, match.start),
                                            base + wh_stored_end(&look->view, match.end)}));
    }
    return WH_OK;
}

static wh_status try_letter(wh_closer_look *look, size_t letter, uint32_t only,
                            const match_visitor *given)
{
    const wh_phrase_set *const set = look->set;
    const wh_buffer *const letters = &look->skeleton.letters;
    if (only != WH_ANY_PHRASE) {
        const wh_listed_phrase *const phrase = &set->phrases.items[only];
        const bool is_there =
            letters->len - letter >= phrase->letter_count &&
            memcmp(letters->bytes + letter, set->skeletons.letters.bytes + phrase->first_letter,
                   phrase->letter_count) == 0;
        return is_there ? try_phrase(look, only, letter, given) : WH_OK;
    }
    size_t at = letter;
    for (uint32_t node = letters->bytes[at]; node;
         node = ++at < letters->len ? wh_trie_child(&set->by_letters, node, letters->bytes[at])
                                    : 0) {
        for (uint32_t next = set->letter_ends[node]; next;
             next = set->phrases.items[next - 1].next_with_letters)
            WH_TRY(try_phrase(look, next - 1, letter, given));
    }
    return WH_OK;
}

/* No match starts inside a character, or between two letters of ASCII. */
static bool may_start(const wh_closer_look *look, size_t letter)
{
    const uint32_t *const places = look->skeleton.places.items;
    if (letter == 0 || is_wall(look, letter - 1)) return true;
    const uint8_t *const before = look->view.text.bytes + places[letter - 1];
    return places[letter] > places[letter - 1] + 1 ||
           (places[letter] > places[letter - 1] && before[1] >= 0x80);
}

wh_status wh_look_closer(wh_closer_look *look, wh_word_place zone, uint32_t phrase,
                         wh_phrase_match_fn visit, void *context)
{
    if (zone.start >= zone.end) return WH_OK;
    const wh_phrase_set *const set = look->set;
    WH_TRY(surround(look, zone,
                    phrase == WH_ANY_PHRASE ? set->most_letters
                                            : set->phrases.items[phrase].letter_count));
    const match_visitor given = {visit, context};
    const size_t end = letter_at(look, zone.end);
    for (size_t letter = letter_at(look, zone.start); letter < end; letter++)
        if (may_start(look, letter)) WH_TRY(try_letter(look, letter, phrase, &given));
    return WH_OK;
}

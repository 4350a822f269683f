/* Matches a phrase at one place. A piece can end at several places, so the search carries all of
 * them forward together and never backtracks. */
#include "query/language/matcher.h"
#include "query/language/units.h"

#include <stdlib.h>
#include <string.h>

static inline wh_status add_place(wh_language_matcher *matcher, size_t at, uint32_t edits)
{
    return WH_PUSH(matcher->next_places, (wh_place){at, edits});
}

static bool follows_unspaced(const uint8_t *text, size_t at)
{
    if (at == 0 || text[at - 1] < 0x80) return false;
    wh_char_class before = WH_CHAR_MARK;
    while (before == WH_CHAR_MARK && at > 0) before = wh_classify(wh_previous_char(text, &at));
    return before == WH_CHAR_UNSPACED;
}

/* ---- Literals ---- */

/* Sets `*end` past the units from `at` that fold to as many bytes as the literal has, if there are
 * such units. An accent that is an atom, and is being ignored, goes with the character before. */
static wh_status fold_units(wh_language_matcher *matcher, const wh_piece *piece, size_t at,
                            size_t *end)
{
    const uint8_t *text = matcher->text;
    wh_buffer *folded = &matcher->folded;
    folded->len = 0;
    for (bool after_unspaced = false; at < matcher->len;) {
        const size_t done = folded->len;
        const bool is_unspaced = wh_class_at(text, matcher->len, at) == WH_CHAR_UNSPACED;
        const bool may_vanish = after_unspaced && is_unspaced && (piece->fold & WH_FOLD_ACCENTS);
        if (done == piece->len && !may_vanish) break;
        const size_t next = wh_unit_end(text, matcher->len, at);
        WH_TRY(wh_fold(text + at, next - at, piece->fold, folded));
        if (folded->len == done && !may_vanish) break;
        if (folded->len > piece->len ||
            (!piece->may_reorder &&
             memcmp(folded->bytes + done, piece->text + done, folded->len - done) != 0)) {
            folded->len = done;
            break;
        }
        after_unspaced = is_unspaced;
        at = next;
    }
    if (folded->len == piece->len) *end = at;
    return WH_OK;
}

static wh_status try_any_literal(wh_language_matcher *matcher, const wh_piece *piece, wh_place from)
{
    size_t end = from.at;
    WH_TRY(fold_units(matcher, piece, from.at, &end));
    if (end == from.at) return WH_OK;
    if (piece->may_reorder) {
        matcher->folded.len = 0;
        WH_TRY(wh_fold(matcher->text + from.at, end - from.at, piece->fold, &matcher->folded));
        if (memcmp(matcher->folded.bytes, piece->text, piece->len) != 0) return WH_OK;
    }
    return add_place(matcher, end, from.edits);
}

/* No literal holds an LF, and the text ends with one, which stops the loop. */
static inline wh_status try_literal(wh_language_matcher *matcher, const wh_piece *piece,
                                    wh_place from)
{
    const uint8_t *text = matcher->text + from.at;
    const uint32_t case_bit = piece->fold & WH_FOLD_CASE ? 0x20 : 0;
    size_t i = 0;
    for (; i < piece->len && text[i] < 0x80; i++) {
        const uint32_t byte = text[i];
        if ((byte | (byte - 'A' < 26 ? case_bit : 0)) != piece->text[i]) return WH_OK;
    }
    if (text[i] >= 0x80) return try_any_literal(matcher, piece, from);
    if (!piece->closes_outside && wh_class_at(text, i + 1, i) != WH_CHAR_OTHER) return WH_OK;
    return add_place(matcher, from.at + i, from.edits);
}

/* ---- Patterns ---- */

static wh_status try_pattern(wh_language_matcher *matcher, const wh_piece *piece, wh_place from)
{
    if (piece->may_be_empty) WH_TRY(add_place(matcher, from.at, from.edits));
    const uint8_t *text = matcher->text;
    wh_buffer *word = &matcher->pattern.word;
    word->len = 0;
    size_t at = from.at;
    for (size_t atoms = 0; atoms < piece->atoms; atoms++) {
        if (wh_class_at(text, matcher->len, at) == WH_CHAR_OTHER) break;
        if (atoms > 0 && !wh_pattern_may_grow(piece, word->bytes, word->len)) break;
        const size_t end = wh_unit_end(text, matcher->len, at);
        WH_TRY(wh_buffer_reserve(word, 0));
        WH_TRY(wh_pattern_add_text(&matcher->pattern, text + at, end - at, piece->fold));
        at = end;

        uint32_t left = piece->edits - from.edits;
        bool passed = false;
        WH_TRY(wh_pattern_test(piece, &matcher->pattern, word->bytes, word->len, &left, &passed));
        if (passed) WH_TRY(add_place(matcher, at, piece->edits - left));
    }
    return WH_OK;
}

static inline wh_status try_piece(wh_language_matcher *matcher, const wh_piece *piece,
                                  wh_place from)
{
    return piece->kind == WH_PIECE_LITERAL ? try_literal(matcher, piece, from)
                                           : try_pattern(matcher, piece, from);
}

/* ---- Spaces ---- */

/* Tries the piece after each stretch of non-word characters that starts at `at`. Remembering where
 * that failed keeps a query such as `- x` linear on a line of dashes. */
static wh_status try_after_space(wh_language_matcher *matcher, const wh_piece *piece, size_t at)
{
    const uint8_t *text = matcher->text;
    const size_t len = matcher->len, known = matcher->next_places.count;
    size_t first = at;
    const wh_char_class next = wh_take_class(text, len, &first);
    if (next == WH_CHAR_UNSPACED || follows_unspaced(text, at))
        WH_TRY(try_piece(matcher, piece, (wh_place){at, 0}));
    if (next != WH_CHAR_OTHER) return WH_OK;

    wh_barren *barren = &matcher->barren[piece->id];
    if (barren->call != matcher->call || first < barren->stretch.start ||
        first > barren->stretch.end)
        *barren = (wh_barren){matcher->call, {first, first}};
    for (at = barren->stretch.end; at < len;) {
        if (piece->is_punctuation && matcher->next_places.count > known) break;
        const wh_place here = {at, 0};
        if (wh_take_class(text, len, &at) != WH_CHAR_OTHER) return try_piece(matcher, piece, here);
        if (piece->opens_outside) WH_TRY(try_piece(matcher, piece, here));
        if (matcher->next_places.count == known) barren->stretch.end = at;
    }
    return WH_OK;
}

/* ---- Phrases ---- */

static int compare_places(const void *a, const void *b)
{
    const wh_place *left = a, *right = b;
    if (left->at != right->at) return left->at < right->at ? -1 : 1;
    return (left->edits > right->edits) - (left->edits < right->edits);
}

/* Makes the next places the current ones, keeping only the cheapest way to each. */
static inline void advance(wh_language_matcher *matcher)
{
    wh_place_list next = matcher->next_places;
    if (next.count > 1) {
        qsort(next.items, next.count, sizeof *next.items, compare_places);
        size_t kept = 1;
        for (size_t i = 1; i < next.count; i++)
            if (next.items[i].at != next.items[kept - 1].at) next.items[kept++] = next.items[i];
        next.count = kept;
    }
    matcher->next_places = matcher->places;
    matcher->places = next;
}

wh_status wh_match_phrase(wh_language_matcher *matcher, const wh_node *phrase, size_t start)
{
    matcher->places.count = matcher->next_places.count = 0;
    WH_TRY(try_piece(matcher, phrase->pieces[0], (wh_place){start, 0}));
    for (size_t i = 1; matcher->next_places.count > 0; i++) {
        advance(matcher);
        if (i == phrase->piece_count) return WH_OK;
        const wh_piece *piece = phrase->pieces[i];
        matcher->next_places.count = 0;
        for (size_t way = 0; way < matcher->places.count; way++) {
            const wh_place from = matcher->places.items[way];
            WH_TRY(piece->starts_word ? try_after_space(matcher, piece, from.at)
                                      : try_piece(matcher, piece, from));
        }
    }
    matcher->places.count = 0;
    return WH_OK;
}

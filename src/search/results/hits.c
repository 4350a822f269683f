/* Hits one by one, with the words around them. */
#include "search/results/search.h"

#include "base/lines.h"
#include "text/unicode/colour.h"

enum {
    RUNS_A_WORD = 3 /* allows for apostrophes */
};

/* For context, a word is an atom, and takes in those that an apostrophe ties to it, and the marks
 * that are atoms of their own in unspaced scripts. */
static bool is_apostrophe(const uint8_t *gap, size_t len)
{
    return (len == 1 && gap[0] == '\'') || (len == 3 && memcmp(gap, "\xe2\x80\x99", 3) == 0);
}

static bool is_mark(const uint8_t *text, wh_range atom)
{
    return wh_starts_with_mark(text + atom.start, atom.end - atom.start);
}

/* The digits and letter of a colour sequence are no word, though they may be the start of an atom.
 */
static bool is_colour(const uint8_t *text, size_t len, wh_range atom)
{
    return wh_leave_colour(text, len, atom.start) >= atom.end;
}

static size_t skip_words_forward(const uint8_t *text, size_t len, size_t at, uint32_t words)
{
    wh_range atom;
    size_t from = at;
    for (uint64_t most = (uint64_t)words * RUNS_A_WORD;
         most > 0 && wh_next_atom(text, len, from, &atom); from = atom.end) {
        if (is_colour(text, len, atom)) continue;
        most--;
        const bool is_tied = is_mark(text, atom) || is_apostrophe(text + at, atom.start - at);
        if (!is_tied && words-- == 0) break;
        at = atom.end;
    }
    return at;
}

static size_t skip_words_back(const uint8_t *text, size_t len, size_t at, uint32_t words)
{
    wh_range atom = {at, at};
    for (uint64_t most = (uint64_t)words * RUNS_A_WORD;
         most > 0 && wh_previous_atom(text, atom.start, &atom);) {
        if (is_colour(text, len, atom)) continue;
        most--;
        if (is_mark(text, atom)) continue;
        if (!is_apostrophe(text + atom.end, at - atom.end) && words-- == 0) break;
        at = wh_leave_colour(text, len, atom.start);
    }
    return at;
}

static wh_text text_between(const uint8_t *text, size_t start, size_t end)
{
    return (wh_text){(const char *)text + start, end - start};
}

/* Sets the hit's text and its context, which stops at a wall. */
static void show_in(wh_hit *hit, const uint8_t *text, size_t len, wh_range match, uint32_t words,
                    bool has_walls)
{
    size_t start = skip_words_back(text, len, match.start, words),
           end = skip_words_forward(text, len, match.end, words);
    if (has_walls) {
        const uint8_t *const before = memrchr(text + start, WH_SHOWN_WALL, match.start - start);
        const uint8_t *const after = memchr(text + match.end, WH_SHOWN_WALL, end - match.end);
        /* It ends at a word there, as it does when the excerpt itself ends at the wall. */
        const size_t floor = before ? (size_t)(before - text) + 1 : 0;
        if (before)
            start = floor + skip_words_back(text + floor, len - floor, match.start - floor, words);
        if (after) end = skip_words_forward(text, (size_t)(after - text), match.end, words);
    }
    hit->left = text_between(text, start, match.start);
    hit->text = text_between(text, match.start, match.end);
    hit->right = text_between(text, match.end, end);
}

static size_t unseen_length(wh_text text, size_t at, bool has_joints)
{
    if (has_joints && text.len - at >= WH_SOFT_JOINT_BYTES &&
        memcmp(text.bytes + at, WH_SOFT_JOINT, WH_SOFT_JOINT_BYTES) == 0)
        return WH_SOFT_JOINT_BYTES;
    return wh_colour_length((const uint8_t *)text.bytes, text.len, at);
}

/* A reader sees neither colour sequences nor the joints that stand for tags. */
static wh_status drop_unseen(wh_hit *hit, bool has_joints, wh_buffer *room)
{
    const size_t total = hit->left.len + hit->text.len + hit->right.len;
    if (!has_joints && !memchr(hit->left.bytes, WH_ESCAPE, total)) return WH_OK;
    wh_text *const parts[] = {&hit->left, &hit->text, &hit->right};
    room->len = 0;
    WH_TRY(wh_buffer_reserve(room, total));
    for (size_t i = 0; i < WH_COUNT(parts); i++) {
        const wh_text part = *parts[i];
        const size_t start = room->len;
        for (size_t at = 0; at < part.len;) {
            const size_t unseen = unseen_length(part, at, has_joints);
            if (unseen == 0) room->bytes[room->len++] = (uint8_t)part.bytes[at++];
            at += unseen;
        }
        *parts[i] = text_between(room->bytes, start, room->len);
    }
    return WH_OK;
}

static wh_status next_hit(wh_search *search)
{
    const uint32_t words = search->options.context_words;
    WH_TRY(wh_search_run(search, (wh_goal){.wants_text = true,
                                           .wants_text_as_read = true,
                                           .extra_runs = (size_t)words * RUNS_A_WORD}));
    WH_TRY(wh_search_peek(search));
    search->has_hit = false;
    const wh_found *const found = search->hit.found;
    const wh_excerpt *const excerpt = search->hit.excerpt;
    const uint8_t *const text = search->hit.text;
    WH_TRY(wh_search_load_document(search, excerpt->document.id));

    const size_t len = (size_t)(excerpt->end - excerpt->start);
    const size_t start = (size_t)(found->start - excerpt->start),
                 end = (size_t)(found->end - excerpt->start);
    if (search->known_excerpt_end != excerpt->end || search->known_line_end < found->start) {
        search->known_excerpt_end = excerpt->end;
        search->known_line_end = excerpt->start + wh_line_end(text, len, start);
    }
    const size_t line_start = (size_t)(found->line_start - excerpt->start);
    size_t line_end = (size_t)(search->known_line_end - excerpt->start);
    line_end -= wh_ends_in_cr(text_between(text, line_start, line_end));
    search->given_hit = (wh_hit){.document = &search->kept.row.about,
                                 .line = found->line - excerpt->document.line + 1,
                                 .start = wh_search_offset(search, excerpt->document, found->start),
                                 .end = wh_search_offset(search, excerpt->document, found->end),
                                 .match = text_between(text, start, end),
                                 .line_text = text_between(text, line_start, line_end)};
    search->latest = (wh_result_place){excerpt->document.id, found->start, excerpt->syntax};
    wh_hit *const hit = &search->given_hit;
    const uint8_t *const read = search->hit.text_as_read;
    if (read)
        show_in(hit, read, excerpt->read_len, (wh_range){found->read_start, found->read_end}, words,
                wh_is_json(excerpt->syntax));
    else
        show_in(hit, text, len, (wh_range){start, end}, words, false);
    return drop_unseen(hit, read && excerpt->syntax == WH_SYNTAX_MARKUP, &search->shown_text);
}

wh_status wh_search_next_hit(wh_search *search, const wh_hit **out)
{
    WH_TRY(wh_search_outcome(search, next_hit(search)));
    *out = &search->given_hit;
    return WH_OK;
}

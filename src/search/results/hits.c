/* Hits one by one, with the words around them. */
#include "search/results/search.h"

#include "base/lines.h"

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

static size_t skip_words_forward(const uint8_t *text, size_t len, size_t at, uint32_t words)
{
    wh_range atom;
    for (uint64_t most = (uint64_t)words * RUNS_A_WORD;
         most > 0 && wh_next_atom(text, len, at, &atom); most--) {
        const bool is_tied = is_mark(text, atom) || is_apostrophe(text + at, atom.start - at);
        if (!is_tied && words-- == 0) break;
        at = atom.end;
    }
    return at;
}

static size_t skip_words_back(const uint8_t *text, size_t at, uint32_t words)
{
    wh_range atom = {at, at};
    for (uint64_t most = (uint64_t)words * RUNS_A_WORD;
         most > 0 && wh_previous_atom(text, atom.start, &atom); most--) {
        if (is_mark(text, atom)) continue;
        if (!is_apostrophe(text + atom.end, at - atom.end) && words-- == 0) break;
        at = atom.start;
    }
    return at;
}

static wh_text text_between(const uint8_t *text, size_t start, size_t end)
{
    return (wh_text){(const char *)text + start, end - start};
}

static wh_status next_hit(wh_search *search)
{
    const uint32_t words = search->options.context_words;
    WH_TRY(wh_search_run(search,
                         (wh_goal){.wants_text = true, .extra_runs = (size_t)words * RUNS_A_WORD}));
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
    search->given_hit =
        (wh_hit){.document = &search->kept.row.about,
                 .line = found->line - excerpt->document.line + 1,
                 .start = wh_search_offset(search, excerpt->document, found->start),
                 .end = wh_search_offset(search, excerpt->document, found->end),
                 .match = text_between(text, start, end),
                 .line_text = text_between(text, line_start, line_end),
                 .left = text_between(text, skip_words_back(text, start, words), start),
                 .right = text_between(text, end, skip_words_forward(text, len, end, words))};
    return WH_OK;
}

wh_status wh_search_next_hit(wh_search *search, const wh_hit **out)
{
    WH_TRY(wh_search_outcome(search, next_hit(search)));
    *out = &search->given_hit;
    return WH_OK;
}

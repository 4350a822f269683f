/* The query parsers, and the matchers that they make. An input is a kind of query, the query, a NUL
 * and a text. */
#include "fuzz/fuzzer.h"

#include "query/query.h"

#include <stdlib.h>

void start_target(void)
{
    add_query_seeds("", 0);
}

/* The engine runs these tests on the vocabulary. */
static void run_clue(const wh_clue *clue, wh_matcher *matcher)
{
    static const char atom[WH_SLACK] = "whale";
    if (clue->kind == WH_CLUE_ATOM_TEST) {
        const wh_text text = {atom, strlen(atom)};
        bool accepted = false;
        const wh_status status = clue->accepts(clue, matcher, text, text, &accepted);
        CHECK(status == WH_OK || status == WH_ERR_LIMIT);
    }
    for (size_t i = 0; i < clue->child_count; i++) run_clue(clue->children[i], matcher);
}

static void check_marks(const wh_query *query, wh_matcher *matcher, const uint8_t *line, size_t len)
{
    CHECK(memchr(line, '\n', len + 1) == line + len);
    wh_match_list marks = {0};
    const wh_status status = query->methods->mark(matcher, line, len + 1, &marks);
    CHECK(status == WH_OK || status == WH_ERR_LIMIT);
    for (size_t i = 0, taken = 0; status == WH_OK && i < marks.count; i++) {
        const wh_match mark = marks.items[i];
        CHECK(taken <= mark.start && mark.start < mark.end && mark.end <= len);
        taken = mark.end;
    }
    free(marks.items);
}

static void check_matches(const wh_query *query, wh_matcher *matcher, const wh_buffer *text)
{
    wh_match_list matches = {0};
    const wh_status status = query->methods->match(matcher, text->bytes, text->len,
                                                   &(wh_range){0, text->len}, 1, &matches);
    CHECK(status == WH_OK || status == WH_ERR_LIMIT);
    for (size_t i = 0; status == WH_OK && i < matches.count; i++) {
        const wh_match match = matches.items[i];
        CHECK(match.start <= match.end && match.end <= text->len);
        CHECK(match.term < query->term_count);
        CHECK(i == 0 || matches.items[i - 1].start <= match.start);
        if (query->is_grep)
            check_marks(query, matcher, text->bytes + match.start, match.end - match.start);
    }
    free(matches.items);
}

void run_target(wh_cursor *in)
{
    const uint8_t kind = take_byte(in);
    wh_query *const query = compile_query(kind, take_until_nul(in));
    if (!query) return;
    wh_buffer text = {0};
    CHECK_OK(wh_buffer_append(&text, in->at, wh_cursor_left(in)));
    CHECK_OK(wh_buffer_append(&text, "\n", 1));
    wh_matcher *matcher = NULL;
    CHECK_OK(query->methods->matcher_new(query, &matcher));
    run_clue(query->clue, matcher);
    check_matches(query, matcher, &text);
    query->methods->matcher_free(matcher);
    wh_buffer_free(&text);
    wh_query_free(query);
}

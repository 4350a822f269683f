/* Random queries on random texts: the matcher against the naive search, and the clue, reach and
 * rings against the matcher. */
#include "base/bytes.h"
#include "support/text_search.h"

#define SEEDS 4
#define CASES_A_SEED 2500

typedef struct trial {
    test_random random;
    naive_query naive;
    wh_query *query;
    wh_matcher *matcher;
    wh_buffer text, key, masked, glueless;
    const uint8_t *seen; /* the text, masked */
    range_list expected, found, anchors;
} trial;

static void require_expected(const trial *test, const char *how)
{
    const range_list *expected = &test->expected, *found = &test->found;
    for (size_t i = 0; i < WH_MAX(expected->count, found->count); i++) {
        const wh_range none = {0, 0};
        const wh_range want = i < expected->count ? expected->items[i] : none;
        const wh_range got = i < found->count ? found->items[i] : none;
        REQUIRE(want.start == got.start && want.end == got.end,
                "%s, flags %u, query <%s>: expected %zu-%zu but found %zu-%zu in\n%.*s", how,
                test->naive.flags, test->naive.typed, want.start, want.end, got.start, got.end,
                (int)test->text.len, test->text.bytes);
    }
}

static bool key_holds(const wh_buffer *key, const wh_clue *clue)
{
    return memmem(key->bytes, key->len, clue->key, clue->key_len) != NULL;
}

static bool is_wanted(trial *test, const wh_clue *clue, wh_range part, bool is_form)
{
    const uint8_t *bytes = test->seen + part.start;
    wh_buffer *key = &test->key;
    key->len = 0;
    test->glueless.len = 0;
    if (is_form) {
        ASSERT_OK(wh_append_form(bytes, part.end - part.start, &test->glueless));
        bytes = test->glueless.bytes;
        part = (wh_range){0, test->glueless.len};
    }
    ASSERT_OK(wh_fold(bytes, part.end - part.start, WH_FOLD_LOOSE_KEY, key));
    if (clue->kind == WH_CLUE_ATOM)
        return wh_compare_bytes(key->bytes, key->len, clue->key, clue->key_len) == 0;
    bool accepted = key_holds(key, clue);
    if (accepted && clue->kind == WH_CLUE_ATOM_TEST)
        ASSERT_OK(clue->accepts(clue, test->matcher,
                                (wh_text){(const char *)bytes, part.end - part.start},
                                (wh_text){(const char *)key->bytes, key->len}, &accepted));
    return accepted;
}

/* As little as will do: the part itself, or an empty anchor anywhere in it or at its edge. */
static void add_anchor(trial *test, wh_range part)
{
    if (random_below(&test->random, 2))
        part.end = part.start += random_below(&test->random, (uint32_t)(part.end - part.start + 1));
    ASSERT_OK(WH_PUSH(test->anchors, part));
}

static void add_anchors(trial *test, const wh_clue *clue)
{
    const wh_buffer *text = &test->text;
    wh_range part = {0, 0};
    if (clue->kind == WH_CLUE_ANYTHING) {
        ASSERT_OK(WH_PUSH(test->anchors, (wh_range){0, text->len}));
    } else if (clue->kind == WH_CLUE_ALL) {
        add_anchors(test, clue->children[random_below(&test->random, (uint32_t)clue->child_count)]);
    } else if (clue->kind == WH_CLUE_ANY) {
        for (size_t i = 0; i < clue->child_count; i++) add_anchors(test, clue->children[i]);
    } else if (clue->kind == WH_CLUE_CHARACTER) {
        for (; part.end < text->len; part.start = part.end) {
            wh_next_char(text->bytes, text->len, &part.end);
            if (is_wanted(test, clue, part, false)) add_anchor(test, part);
        }
    } else {
        while (wh_next_atom(test->seen, text->len, part.end, &part))
            if (is_wanted(test, clue, part, false)) add_anchor(test, part);
        wh_forms forms = {.text = test->seen, .len = text->len};
        while (wh_next_form(&forms))
            if (is_wanted(test, clue, forms.form, true)) add_anchor(test, forms.form);
        if (forms.is_tangled) ASSERT_OK(WH_PUSH(test->anchors, (wh_range){0, text->len}));
    }
}

static int by_start(const void *a, const void *b)
{
    const wh_range *left = a, *right = b;
    return (left->start > right->start) - (left->start < right->start);
}

static void choose_anchors(trial *test)
{
    range_list *anchors = &test->anchors;
    anchors->count = 0;
    ASSERT_OK(wh_mask_colours(test->text.bytes, test->text.len, &test->masked, &test->seen));
    add_anchors(test, test->query->clue);
    if (anchors->count == 0) return;
    qsort(anchors->items, anchors->count, sizeof *anchors->items, by_start);
    wh_range *last = anchors->items;
    for (size_t i = 1; i < anchors->count; i++) {
        if (anchors->items[i].start >= last->end)
            *++last = anchors->items[i];
        else
            last->end = WH_MAX(last->end, anchors->items[i].end);
    }
    anchors->count = (size_t)(last - anchors->items) + 1;
}

static void require_hit_within_bounds(const trial *test, wh_range hit)
{
    const wh_query *query = test->query;
    const uint8_t *const text = test->text.bytes;
    const char *typed = test->naive.typed;
    size_t atoms = 0, runs = query->reach;
    for (wh_range word = {0, hit.start}; wh_next_seen_word(text, hit.end, word.end, &word);)
        atoms++;
    const size_t reached = wh_skip_runs_forward(text, hit.end, hit.start, &runs);
    REQUIRE(wh_skip_gap(text, hit.end, reached) == hit.end, "<%s> goes past its reach", typed);
    for (size_t at = hit.start; query->rings == 0 && at < hit.end; at++)
        REQUIRE(text[at] != '\n' || wh_line_runs_on(text, at), "<%s> leaves its line", typed);
    /* A side of NEAR that any word may match is left out of the clue, and so of its bound. */
    const bool may_be_partial = strstr(typed, "NEAR") && strpbrk(typed, "*~");
    if (query->term_count == 1 && query->clue->within_atoms > 0 && !may_be_partial)
        REQUIRE(atoms <= query->clue->within_atoms, "<%s> has too many atoms", typed);
    if (query->matches_single_atoms && test->text.bytes[hit.start] != 0xe1) /* but Burmese UU */
        REQUIRE(atoms <= 1, "<%s> is not in one word", typed);
}

static void check_at_anchors(trial *test)
{
    ASSERT_OK(test->query->methods->matcher_new(test->query, &test->matcher));
    static const size_t batches[] = {1, 3, 1000};
    for (size_t i = 0; i < WH_COUNT(batches); i++) {
        choose_anchors(test);
        ASSERT_OK(
            search_at_anchors(test->query, &test->text, &test->anchors, batches[i], &test->found));
        require_expected(test, "at the clue's anchors");
    }
    test->query->methods->matcher_free(test->matcher);
}

static void free_trial(trial *test)
{
    wh_buffer_free(&test->text);
    wh_buffer_free(&test->key);
    wh_buffer_free(&test->masked);
    wh_buffer_free(&test->glueless);
    free(test->expected.items);
    free(test->found.items);
    free(test->anchors.items);
}

static void run_trial(trial *test)
{
    random_query(&test->random, &test->naive);
    random_search_text(&test->random, random_below(&test->random, 60), &test->text);
    ASSERT_OK(wh_buffer_append(&test->text, "\n", 1));
    naive_search(&test->naive, test->text.bytes, test->text.len, &test->expected);

    const char *typed = test->naive.typed;
    ASSERT_OK(wh_query_parse(typed, strlen(typed), test->naive.flags, &test->query));
    ASSERT_OK(search_whole_text(test->query, &test->text, &test->found));
    require_expected(test, "on the whole text");
    for (size_t i = 0; i < test->found.count; i++)
        require_hit_within_bounds(test, test->found.items[i]);
    check_at_anchors(test);
    wh_query_free(test->query);
}

START_TEST(every_way_of_matching_agrees_with_the_naive_search)
{
    trial test = {.random = {(uint64_t)_i}};
    size_t with_hits = 0;
    for (size_t i = 0; i < CASES_A_SEED; i++) {
        run_trial(&test);
        with_hits += test.expected.count > 0;
    }
    ck_assert_uint_gt(with_hits, CASES_A_SEED / 4);
    free_trial(&test);
}
END_TEST

/* Whatever is typed, it is refused with a caret or it runs, and its clue loses no hit. */
START_TEST(any_jumble_of_syntax_is_refused_or_understood)
{
    static const char *const scraps[] = {
        "(",      "(",   ")",       ")",      "\"",   "/",      "*",  "~",    "1",
        " ",      " ",   " ",       "a",      "red",  "京",     "\\", ".",    "\n",
        "OR",     "AND", "NOT",     "NEAR/2", " OR ", "\u0301", "-",  "\xc3", "\u0e49",
        "\u00ad", "ـ",   "\033[0m", "\033",   "ʼ",    "ﾞ"};
    trial test = {.random = {(uint64_t)_i}};
    wh_buffer typed = {0};
    size_t understood = 0;
    for (size_t i = 0; i < CASES_A_SEED; i++) {
        typed.len = 0;
        ASSERT_OK(wh_buffer_printf(&typed, "%s", ""));
        for (uint32_t left = 1 + random_below(&test.random, 9); left > 0; left--)
            ASSERT_OK(wh_buffer_printf(&typed, "%s", RANDOM_ITEM(&test.random, scraps)));
        memcpy(test.naive.typed, typed.bytes, typed.len + 1);
        test.naive.flags = random_below(&test.random, 16);
        if (wh_query_parse(test.naive.typed, typed.len, test.naive.flags, &test.query) != WH_OK) {
            const char *message = wh_last_error();
            REQUIRE(strchr(message, '^') || strstr(message, "empty"), "unclear: %s", message);
            continue;
        }
        understood++;
        random_search_text(&test.random, 10, &test.text);
        ASSERT_OK(wh_buffer_printf(&test.text, " %s\n", test.naive.typed));
        ASSERT_OK(search_whole_text(test.query, &test.text, &test.expected));
        check_at_anchors(&test);
        wh_query_free(test.query);
    }
    ck_assert_uint_gt(understood, CASES_A_SEED / 2);
    wh_buffer_free(&typed);
    free_trial(&test);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, any_jumble_of_syntax_is_refused_or_understood, 0, SEEDS);
    tcase_add_loop_test(tests, every_way_of_matching_agrees_with_the_naive_search, 0, SEEDS);
}

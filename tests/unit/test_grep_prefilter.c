/* The clues of grep queries: that they are as tight as expected, and never miss a line. */
#include "query/grep/syntax/chars.h"
#include "query/regex.h"
#include "support/grep_runner.h"
#include "support/naive_search.h"

#define SHARP_S 0xdf /* the lower case of U+1E9E, though not the other way round */

static void describe(const wh_clue *clue, wh_buffer *out)
{
    static const char *const openers[] = {"anything(", "atom(", "test(", "char(", "all(", "any("};
    ASSERT_OK(wh_buffer_printf(out, "%s", openers[clue->kind]));
    ASSERT_OK(wh_buffer_append(out, clue->key, clue->key_len));
    for (size_t i = 0; i < clue->child_count; i++) describe(clue->children[i], out);
    ASSERT_OK(wh_buffer_printf(out, ")"));
}

static const struct {
    uint32_t flags;
    const char *patterns, *clue;
} shapes[] = {
    {WH_GREP_BASIC, "", "any()"},
    {WH_GREP_BASIC, "Whale", "test(whale)"},
    {WH_GREP_LINE, "Café", "atom(cafe)"},
    {WH_GREP_INVERT, "whale", "anything()"},
    {WH_GREP_FIXED, "a white whale", "all(atom(white)test(whale))"},
    {WH_GREP_FIXED, "京都", "all(atom(京)test(都))"},
    {WH_GREP_FIXED, " 🦊 ", "char(🦊)"},
    {WH_GREP_FIXED, "  ", "anything()"},
    {WH_GREP_FIXED | WH_GREP_IGNORE_CASE, " whiten ", "test(ten)"},
    {WH_GREP_EXTENDED, "[0-9]{4}", "anything()"},
    {WH_GREP_EXTENDED, "whale|[0-9]{4}", "anything()"},
    {WH_GREP_EXTENDED, "\\s[Ww]hale\\s+", "atom(whale)"},
    {WH_GREP_EXTENDED, "gr[ae]y", "any(test(gray)test(grey))"},
    {WH_GREP_EXTENDED, "harpoon.*(line|rope)", "all(test(harpoon)any(test(line)test(rope)))"},
    {WH_GREP_EXTENDED, "\\b(a|b|c|d|e|f|g|h|i)\\b", "test()"},
    {WH_GREP_FIXED, "a\nb\nc\nd\ne\nf\ng\nh\n++", "any(char(+)test())"},
    {WH_GREP_PERL, "(?<=Captain )\\w+", "test(captain)"},
    {WH_GREP_PERL, "(?!whale)\\d+\\Qboat\\E", "test(boat)"},
    {WH_GREP_PERL, "(?x) wha le", "anything()"},
};

START_TEST(derives_the_expected_clue)
{
    grep_runner runner = grep_start(shapes[_i].patterns, shapes[_i].flags);
    describe(runner.query->clue, &runner.shown);
    ck_assert_str_eq((const char *)runner.shown.bytes, shapes[_i].clue);
    grep_finish(&runner);
}
END_TEST

static bool passes_leaf(grep_runner *runner, const wh_clue *clue, wh_text stretch)
{
    wh_buffer *key = &runner->shown;
    key->len = 0;
    ASSERT_OK(wh_fold((const uint8_t *)stretch.bytes, stretch.len, WH_FOLD_KEY, key));
    bool passed = memmem(key->bytes, key->len, clue->key, clue->key_len) != NULL;
    if (clue->kind == WH_CLUE_ATOM) return passed && key->len == clue->key_len;
    if (clue->kind == WH_CLUE_CHARACTER) return passed && stretch.bytes[0] != ' ';
    const wh_text folded = {(const char *)key->bytes, key->len};
    if (passed) ASSERT_OK(clue->accepts(clue, runner->matcher, stretch, folded, &passed));
    return passed;
}

static bool passes(grep_runner *runner, const wh_clue *clue, const char *line, size_t len)
{
    if (clue->kind == WH_CLUE_ANYTHING) return true;
    if (clue->kind == WH_CLUE_ALL || clue->kind == WH_CLUE_ANY) {
        size_t passed = 0;
        for (size_t i = 0; i < clue->child_count; i++)
            passed += passes(runner, clue->children[i], line, len);
        return clue->kind == WH_CLUE_ALL ? passed == clue->child_count : passed > 0;
    }
    for (wh_range stretch = {0, 0}; stretch.end < len; stretch.start = stretch.end) {
        if (clue->kind == WH_CLUE_CHARACTER)
            wh_next_char((const uint8_t *)line, len, &stretch.end);
        else if (!wh_next_atom((const uint8_t *)line, len, stretch.end, &stretch))
            break;
        if (passes_leaf(runner, clue, (wh_text){line + stretch.start, stretch.end - stretch.start}))
            return true;
    }
    return false;
}

static bool passes_text(grep_runner *runner, const char *text)
{
    return passes(runner, runner->query->clue, text, strlen(text));
}

START_TEST(a_whole_word_may_end_at_an_accent)
{
    grep_runner runner = grep_start(_i ? "cafe\n1\n2\n3\n4\n5\n6\n7\n8" : "cafe", WH_GREP_WORD);
    ck_assert(passes_text(&runner, "CAFE"));
    ck_assert(passes_text(&runner, "cafe\u0301s"));
    ck_assert(!passes_text(&runner, "cafes decafe"));
    grep_finish(&runner);
}
END_TEST

START_TEST(ten_thousand_words_are_one_test)
{
    static const uint32_t flags[] = {0, WH_GREP_WORD, WH_GREP_IGNORE_CASE};
    wh_buffer words = {0};
    for (uint32_t i = 0; i < 10000; i++) ASSERT_OK(wh_buffer_printf(&words, "in%ux\n", 7 * i));
    grep_runner runner = grep_start((const char *)words.bytes, WH_GREP_FIXED | flags[_i]);
    ck_assert_int_eq(runner.query->clue->kind, WH_CLUE_ATOM_TEST);
    ck_assert(passes_text(&runner, "in69993x"));
    ck_assert(!passes_text(&runner, "in8x"));
    ck_assert(passes_text(&runner, "win7xs") == (flags[_i] != WH_GREP_WORD));
    ck_assert(passes_text(&runner, "ın7x") == (flags[_i] == WH_GREP_IGNORE_CASE));
    ck_assert_str_eq(grep_marks(&runner, "in8x in14x\nin0x\n"), "in14x|in0x|");
    grep_finish(&runner);
    wh_buffer_free(&words);
}
END_TEST

static void require_no_miss(grep_runner *runner, const wh_buffer *text, const wh_buffer *patterns)
{
    ASSERT_OK(grep_select(runner, text->bytes, text->len));
    for (size_t i = 0; i < runner->lines.count; i++) {
        const wh_match found = runner->lines.items[i];
        const char *line = (const char *)text->bytes + found.start;
        const size_t len = found.end - found.start;
        REQUIRE(passes(runner, runner->query->clue, line, len), "<%s> misses <%.*s>",
                patterns->bytes, (int)len, line);
    }
}

/* Every character that has another case, each also on a line between an unspaced one and a letter.
 */
static wh_buffer cased_characters(wh_buffer *lines)
{
    grep_chars chars = {0};
    wh_buffer cased = {0};
    ASSERT_OK(wh_grep_chars_open(&chars));
    for (wint_t c = 0; c < WH_CODE_POINTS; c++) {
        if (towupper_l(c, chars.locale) == c && towlower_l(c, chars.locale) == c && c != SHARP_S)
            continue;
        char bytes[WH_MAX_CHAR_BYTES + 1] = {0};
        wh_encode_char((int32_t)c, (uint8_t *)bytes);
        ASSERT_OK(wh_buffer_printf(&cased, "%s", bytes));
        ASSERT_OK(wh_buffer_printf(lines, "京%sx\n", bytes));
    }
    wh_grep_chars_close(&chars);
    return cased;
}

static size_t count_perl_matches(const wh_buffer *pattern, const wh_buffer *text)
{
    wh_regex *regex;
    wh_regex_scratch *scratch;
    size_t offset, count = 0;
    ASSERT_OK(
        wh_regex_compile(pattern->bytes, pattern->len, WH_REGEX_IGNORE_CASE, &regex, &offset));
    ASSERT_OK(wh_regex_scratch_new(&scratch));
    bool found = true;
    for (wh_range where = {0, 0}; found; count += found)
        ASSERT_OK(wh_regex_find(regex, scratch, text->bytes, text->len, where.end, &found, &where));
    wh_regex_scratch_free(scratch);
    wh_regex_free(regex);
    return count;
}

START_TEST(no_pair_of_cases_is_missed)
{
    wh_buffer lines = {0}, pattern = {0};
    wh_buffer cased = cased_characters(&lines);
    ck_assert_uint_gt(cased.len, 5000);
    for (wh_range c = {0, 0}; c.end < cased.len; c.start = c.end) {
        wh_next_char(cased.bytes, cased.len, &c.end);
        pattern.len = 0;
        ASSERT_OK(
            wh_buffer_printf(&pattern, "京%.*sx", (int)(c.end - c.start), cased.bytes + c.start));
        grep_runner runner = grep_start((const char *)pattern.bytes,
                                        WH_GREP_IGNORE_CASE | (_i ? WH_GREP_PERL : WH_GREP_FIXED));
        require_no_miss(&runner, &lines, &pattern);
        REQUIRE(_i ? runner.lines.count == count_perl_matches(&pattern, &lines)
                   : runner.lines.count > 0,
                "<%s> selects too few lines", pattern.bytes);
        grep_finish(&runner);
    }
    wh_buffer_free(&cased);
    wh_buffer_free(&lines);
    wh_buffer_free(&pattern);
}
END_TEST

/* Some characters of the text, with operators thrown in, so that it is likely to match. */
static void add_random_pattern(test_random *random, const wh_buffer *text, wh_buffer *patterns)
{
    static const char *const operators[] = {
        "?",   "*",   "+",     "{2}",  "{1,3}",  "\\b",  "\\b", ".",   ".*",    "\\s",     "\\s+",
        "\\W", "\\w", "[a-c]", "[ ,]", "(e|s|)", "[Bb]", "$",   "|^r", "(at)+", "(o|ol?)", "\\B"};
    size_t at = random_below(random, (uint32_t)text->len);
    while (at < text->len && wh_is_continuation(text->bytes[at])) at++;
    for (uint32_t left = 1 + random_below(random, 10); left && at < text->len; left--) {
        const int32_t c = wh_next_char(text->bytes, text->len, &at);
        if (c == '\n') break;
        ASSERT_OK(wh_grep_put_char(patterns, c == '+' || c == '[' || c == '(' || c < 0 ? '.' : c));
        if (random_below(random, 6) == 0)
            ASSERT_OK(wh_buffer_printf(patterns, "%s", RANDOM_ITEM(random, operators)));
    }
}

START_TEST(random_patterns_miss_nothing)
{
    static const uint32_t extents[] = {0, 0, 0, WH_GREP_WORD, WH_GREP_WORD, WH_GREP_LINE};
    static const uint32_t counts[] = {1, 1, 1, 2, 12};
    test_random random = {1};
    wh_buffer text = {0}, patterns = {0};
    size_t selected = 0;
    for (size_t trial = 0; trial < 3000; trial++) {
        random_search_text(&random, 60, &text);
        ASSERT_OK(wh_buffer_append(&text, "\n", 1));
        patterns.len = 0;
        for (uint32_t left = RANDOM_ITEM(&random, counts); left; left--) {
            add_random_pattern(&random, &text, &patterns);
            ASSERT_OK(wh_buffer_printf(&patterns, left > 1 ? "|" : "\n"));
        }
        const uint32_t flags = (trial % 3 ? WH_GREP_EXTENDED : WH_GREP_PERL) |
                               (trial % 2 ? WH_GREP_IGNORE_CASE : 0) |
                               RANDOM_ITEM(&random, extents);
        grep_runner runner = grep_start((const char *)patterns.bytes, flags);
        require_no_miss(&runner, &text, &patterns);
        if (runner.query->clue->kind != WH_CLUE_ANYTHING) selected += runner.lines.count;
        grep_finish(&runner);
    }
    ck_assert_uint_gt(selected, 1000);
    wh_buffer_free(&text);
    wh_buffer_free(&patterns);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, derives_the_expected_clue, 0, WH_COUNT(shapes));
    tcase_add_loop_test(tests, a_whole_word_may_end_at_an_accent, 0, 2);
    tcase_add_loop_test(tests, ten_thousand_words_are_one_test, 0, 3);
    tcase_add_loop_test(tests, no_pair_of_cases_is_missed, 0, 2);
    tcase_add_test(tests, random_patterns_miss_nothing);
}

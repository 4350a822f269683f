/* What grep's patterns select and mark. Apart from CRLF, the answers are those of GNU grep. */
#include "support/grep_runner.h"

enum {
    G = WH_GREP_BASIC,
    F = WH_GREP_FIXED,
    E = WH_GREP_EXTENDED,
    P = WH_GREP_PERL,
    ICASE = WH_GREP_IGNORE_CASE,
    WORD = WH_GREP_WORD,
    LINE = WH_GREP_LINE,
    INVERT = WH_GREP_INVERT
};

typedef struct example {
    uint32_t flags;
    const char *patterns, *text, *expected;
} example;

static const example selections[] = {
    {G, "", "a\n\n", ""},
    {G | INVERT, "", "a\n\n", "1|2|"},
    {G | WH_GREP_KEEP_CR, "a$", "a\r\na\n", "2|"},
    {P | WH_GREP_KEEP_CR, "a$", "a\r\na\n", "2|"},
    /* GNU grep 3.8 misses all but the ASCII in these, through a fault of PCRE2's JIT. */
    {P, "^\\S+$", "café\nпривет\nabc\na b\n", "1|2|3|"},
    {P, "^\\D+$", "café\nпривет\nabc\na1\n", "1|2|3|"},
    {P, "^\\W+$", "é\nпривет\n!\nabc\n", "1|2|3|"},
    {P, "^[\\S]\\S{2}?\\Q\\S\\E\\\\S$", "東京é\\S\\S\n東京éxx\n", "1|"},
    {P | ICASE, "(?x) (?<=\\D) \\W + # \\S", "éé\n1é\n", "1|"},
    {G, "\n", "a\n\n", "1|2|"},
    {G | LINE, "\n", "a\n\n", "2|"},
    {F, "a.c\n[", "abc\na.c\nx[\n", "2|3|"},
    {G | INVERT, "a\nb", "a\nc\nb\n\nab\n", "2|4|"},
    /* Operators with nothing to repeat, and anchors in odd places */
    {G, "*a", "a\n*a\n", "2|"},
    {G, "^*a\\|\\(*b\\)", "*a\nx*a\nb\n*b\n", "1|4|"},
    {G, "\\{1\\}a", "a\n{1}a\n", "2|"},
    {E, "*a", "a\nb\n", "1|"},
    {E, "a{1\n{x\na)", "a\na{1\n{x\na)\n", "2|3|4|"},
    {G, "a^b\nc$d", "a^b\nc$d\nab\n", "1|2|"},
    {E, "a^b\nc$d", "a^b\nc$d\nab\n", ""},
    {G, "\\(^a\\|b$\\)", "ax\nxa\nbx\nxb\n", "1|4|"},
    {G | LINE, "a\\{,2\\}b\\+c\\?", "b\naabbc\naaab\nac\n", "1|2|"},
    {E | LINE, "(a|)(|b)()", "\na\nb\nab\nba\n", "1|2|3|4|"},
    /* Brackets and classes */
    {G | LINE, "[]a-c-]", "]\nb\n-\nd\n", "1|2|3|"},
    {G | LINE, "[^]\\]", "]\n\\\né\n\n", "3|"},
    {G | LINE, "[[.-.][=a=][:digit:]]", "-\na\n7\n٣\n", "1|2|3|"},
    {G | LINE, "[[:upper:]]\\w\\s\\W\\S", "É京 -x\né京 -x\n", "1|"},
    /* Case */
    {F | ICASE, "i", "I\nı\nİ\n", "1|2|"},
    {G | ICASE, "[r-t]k", "ſK\ns\u212a\n", "1|"},
    {G | ICASE | LINE, "[[:upper:]]", "a\n京\n1\n", "1|2|"},
    {P | ICASE, "ik", "I\u212a\nık\n", "1|"},
    {P, "a(?i)[^b]k", "aBk\nacK\nAck\n", "2|"},
    /* Words */
    {F | WORD, "cat", "cats cat\ncat_\nécat\n(cat)\ncat\u0301s\n", "1|4|5|"},
    {E | WORD, "a.*b", "a b bc\na bc\n", "1|"},
    {F | WORD, "-x", "a-x\n -x\n", "2|"},
    {G, "\\<a\\B.\\>", "ab\nabc\nbab\na-\n", "1|"},
    {P | WORD, "caf", "café\ncafe\n", "1|"},
    /* Back-references are numbered in each pattern by itself */
    {G, "\\(a\\)\\1\n\\(b\\)\\(c\\)\\2\nz", "aa\nbcc\nbcb\nz\naaz\n", "1|2|4|5|"},
    {E | ICASE | WORD, "(\\w+) \\1", "The the\nthe them\n", "1|"},
    {E | LINE, "(a)?b\\1", "b\naba\n", "2|"},
    {E | LINE, "(a*)*b\\1", "b\naaba\nabaa\n", "1|2|"},
    /* Stray bytes */
    {G, "a.z", "a\xffz\naéz\n", "2|"},
    {G, "a[^b]*z", "a\xffz\naz\n", "2|"},
    {G, "l\xe9 *x", "ol\xe9 x\nolé x\n", "1|"},
    {F, "\xc3", "é\ne\n\xc3\n", "1|3|"},
    {F | LINE, "\xff", "\xff\n\xff\xff\n", "1|"},
    {F | WORD, "z", "\xffz\n", "1|"},
    {G, "\\<z", "\xffz\n\xd7z\n", "2|"},
    {P, "z$", "\xffz\nz\xff\n", "1|"},
    /* CRLF */
    {G, "a$", "a\r\na\rb\na\r\r\na\n", "1|4|"},
    {F | LINE, "a", "a\r\nab\r\n", "1|"},
    {G, "^$", "\r\n \r\n", "1|"},
    {G, "a\r$", "a\r\na\n", "1|"},
    {E | LINE, "(a)\\1", "aa\r\n", "1|"},
    {P | LINE, "a|b", "a\r\nab\r\nb\n", "1|3|"},
    /* Perl */
    {P, "(?<=a)b(?=c)", "abc\nab\nbc\n", "1|"},
    {P, "(?<=a){2}b", "ab\nb\n", "1|"},
    {P | WORD, "(?<=-)b", "a-b\nb\n", "1|"},
    {P, "(?x) a b # c", "ab\na b\n", "1|"},
    {P, "a\\sb", "a\nb\na b\n", "3|"},
    {P | LINE, "(\\((?1)*\\))", "(()())\n(()\n", "1|"},
};

static const example markings[] = {
    {E, "a|ab|abc", "abcab\n", "abc|ab|"},
    {P, "a|ab|abc", "abcab\n", "a|a|"},
    {F, "b\nabc\nab", "abcab b\n", "abc|ab|b|"},
    {E, "(a|ab)(c|bcd)?", "abcd\n", "abcd|"},
    {G, "b*", "abbéb\n", "bb|b|"},
    {P, "b*", "abbéb\n", "bb|b|"},
    {G, "^a", "aaa\n", "a|"},
    {E | WORD, "ab|ab c", "ab cd ab c\n", "ab|ab c|"},
    {E, "(a|ab)\\1\nabab.", "aa abab\nababc\n", "aa|abab|ababc|"},
    {E, "a.{0,2}b", "aaaaab abb\n", "aaab|abb|"},
    {P, "a\\Kb", "abab\n", "b|b|"},
    {F, "\xa9\nf", "café\n", "f|\xa9|"},
    {G, "a.*", "ab\r\n", "ab\r|"},
    {G, "[a-z]*$", "a bc\r\n", "bc|"},
    {P, "\\w+$", "a bc\r\n", "bc|"},
};

/* Here `expected` is a part of the message. */
static const example mistakes[] = {
    {G, "ok\na\\(b", NULL, "pattern 'a\\(b', at byte 4: unmatched \\("},
    {G, "a\\)", NULL, "unmatched \\)"},
    {E, "(a", NULL, "unmatched ("},
    {G, "a\\", NULL, "trailing backslash"},
    {G, "[a", NULL, "unmatched ["},
    {G, "[[:alpha:", NULL, "unmatched ["},
    {G, "[b-a]", NULL, "invalid range end"},
    {G, "[a-b-c]", NULL, "invalid range end"},
    {G, "[[:alpha:]-z]", NULL, "invalid range end"},
    {G, "[a-é]", NULL, "use WH_GREP_PERL"},
    {G, "[[.space.]]", NULL, "invalid collation character"},
    {G, "[[:word:]]", NULL, "invalid character class name"},
    {G, "[:alpha:]", NULL, "[[:space:]], not [:space:]"},
    {G, "a\\{1", NULL, "invalid interval"},
    {E, "a{2,1}", NULL, "invalid interval"},
    {E, "a{}", NULL, "invalid interval"},
    {E, "a{99999999999}", NULL, "above 32767"},
    {E, "(a\\1)", NULL, "invalid back reference"},
    {E, "(a)|\\1", NULL, "invalid back reference"},
    {E, "(a)\n\\1", NULL, "invalid back reference"},
    {P | WORD, "ab[", NULL, "at byte 3: missing terminating ]"},
    {P, "a\nb", NULL, "single pattern"},
};

START_TEST(selects_lines)
{
    grep_runner runner = grep_start(selections[_i].patterns, selections[_i].flags);
    ck_assert_str_eq(grep_line_numbers(&runner, selections[_i].text), selections[_i].expected);
    grep_finish(&runner);
}
END_TEST

START_TEST(marks_matches)
{
    grep_runner runner = grep_start(markings[_i].patterns, markings[_i].flags);
    ck_assert_str_eq(grep_marks(&runner, markings[_i].text), markings[_i].expected);
    grep_finish(&runner);
}
END_TEST

static void require_refusal(const char *patterns, uint32_t flags, wh_status status,
                            const char *message)
{
    wh_query *query = NULL;
    ck_assert_int_eq(wh_query_grep(patterns, strlen(patterns), flags, &query), status);
    ck_assert_ptr_null(query);
    ck_assert_msg(strstr(wh_last_error(), message), "the message is: %s", wh_last_error());
}

START_TEST(explains_mistakes)
{
    require_refusal(mistakes[_i].patterns, mistakes[_i].flags, WH_ERR_QUERY, mistakes[_i].expected);
}
END_TEST

/* `count` copies of `unit`, then `tail`. */
static char *repeated(const char *unit, size_t count, const char *tail)
{
    const size_t len = strlen(unit);
    wh_buffer text = {0};
    ASSERT_OK(wh_buffer_reserve(&text, len * count));
    for (; text.len < len * count; text.len++) text.bytes[text.len] = (uint8_t)unit[text.len % len];
    ASSERT_OK(wh_buffer_printf(&text, "%s", tail));
    return (char *)text.bytes;
}

START_TEST(refuses_what_is_too_big)
{
    char *parentheses = repeated("(", 101, "");
    char *many = repeated("a", (size_t)1 << 26, "\n");
    require_refusal(parentheses, E, WH_ERR_LIMIT, "more than 100 deep");
    require_refusal(many, F, WH_ERR_LIMIT, "64 MiB");
    memset(many + 1, '*', 1000);
    many[1001] = '\0';
    require_refusal(many, E, WH_ERR_LIMIT, "nest more than");
    require_refusal("((){32767}){32767}", E, WH_ERR_LIMIT, "too big");
    require_refusal("a", 64, WH_ERR_ARGUMENT, "flags");
    free(parentheses);
    free(many);
}
END_TEST

START_TEST(a_long_line_takes_linear_time)
{
    static const example slow_elsewhere[] = {
        {E, "(a*)*c", NULL, ""},    {E, "(a|aa)+$", NULL, ""},   {E, "a.*b.*c", NULL, ""},
        {P, "(a*)*c", NULL, ""},    {E, "(a*)*\\1c", NULL, ""},  {E, "a.*c|b", NULL, "b|"},
        {E | WORD, "a+", NULL, ""}, {E, "a.{0,500}c", NULL, ""},
    };
    char *line = repeated("a", 300000, "b\n");
    for (size_t i = 0; i < WH_COUNT(slow_elsewhere); i++) {
        grep_runner runner = grep_start(slow_elsewhere[i].patterns, slow_elsewhere[i].flags);
        ck_assert_str_eq(grep_marks(&runner, line), slow_elsewhere[i].expected);
        grep_finish(&runner);
    }
    free(line);
}
END_TEST

/* A back-reference and a stray byte each have a finder of their own. */
START_TEST(a_match_is_whole_after_that_of_another_finder)
{
    static const example rivals[] = {{E, "(a)\\1\nx+", "aa ", "aa|"},
                                     {E, "(a)\\1x\nx+", "aax", "aax|"},
                                     {E, "\xa9\nx+", "\xa9 ", "\xa9|"}};
    char *run = repeated("x", 200, "\n"), *mark = repeated("x", 200, "|");
    char *line = repeated(rivals[_i].text, 1, run), *marks = repeated(rivals[_i].expected, 1, mark);
    grep_runner runner = grep_start(rivals[_i].patterns, rivals[_i].flags);
    ck_assert_str_eq(grep_marks(&runner, line), marks);
    grep_finish(&runner);
    free(run);
    free(mark);
    free(line);
    free(marks);
}
END_TEST

/* The back-reference would take 45 billion steps, if it were sought anew after each mark. */
START_TEST(a_finder_that_has_no_match_searches_a_line_once)
{
    char *line = repeated("a", 300000, "\n"), *marks = repeated("a|", 300000, "");
    grep_runner runner = grep_start("a\n(b)\\1", E);
    ck_assert(strcmp(grep_marks(&runner, line), marks) == 0);
    grep_finish(&runner);
    free(line);
    free(marks);
}
END_TEST

START_TEST(finds_a_very_long_word)
{
    char *word = repeated("a", 70000, "\n"), *longer = repeated("a", 140000, "\n");
    grep_runner runner = grep_start(word, WORD);
    ck_assert_str_eq(grep_line_numbers(&runner, word), "1|");
    ck_assert_str_eq(grep_line_numbers(&runner, longer), "");
    grep_finish(&runner);
    free(word);
    free(longer);
}
END_TEST

START_TEST(runaway_backtracking_is_an_error)
{
    char *line = repeated("a", 60, "bac\n");
    grep_runner runner = grep_start("^(a|aa)+(a|aa)+(b)\\3c", _i ? P : E);
    ck_assert_int_eq(grep_select(&runner, line, strlen(line)), WH_ERR_LIMIT);
    ck_assert_ptr_nonnull(strstr(wh_last_error(), "backtracking budget"));
    ck_assert_str_eq(grep_line_numbers(&runner, "aabbc\n"), "1|");
    grep_finish(&runner);
    free(line);
}
END_TEST

START_TEST(a_line_matcher_takes_one_line_at_a_time)
{
    wh_query *query;
    wh_line_matcher *matcher;
    ASSERT_OK(wh_query_grep("b.c\n", 4, WH_GREP_NULL_DATA | (_i ? E : G), &query));
    ASSERT_OK(wh_line_matcher_new(query, &matcher));
    bool selected;
    ASSERT_OK(wh_line_matcher_test(matcher, (wh_text){NULL, 0}, &selected));
    ck_assert(!selected);
    const wh_text line = {"ab\ncd", 5};
    ASSERT_OK(wh_line_matcher_test(matcher, line, &selected));
    ck_assert(selected);
    const wh_mark *marks;
    size_t count;
    ASSERT_OK(wh_line_matcher_mark(matcher, line, &marks, &count));
    ck_assert(count == 1 && marks[0].start == 1 && marks[0].end == 4);
    ck_assert_int_eq(wh_line_matcher_test(matcher, (wh_text){"b\0c", 3}, &selected),
                     WH_ERR_ARGUMENT);
    wh_line_matcher_free(matcher);
    wh_query_free(query);

    ASSERT_OK(wh_query_parse("b", 1, 0, &query));
    ck_assert_int_eq(wh_line_matcher_new(query, &matcher), WH_ERR_ARGUMENT);
    wh_query_free(query);
}
END_TEST

START_TEST(looks_only_at_lines_that_anchors_touch)
{
    static const uint8_t text[16 + WH_SLACK] = "a0\na1\na2\nb3\na4\n";
    const wh_range anchors[] = {{4, 4}, {4, 5}, {10, 13}, {15, 15}};
    grep_runner runner = grep_start("a", G);
    ASSERT_OK(runner.query->methods->match(runner.matcher, text, 15, anchors, WH_COUNT(anchors),
                                           &runner.lines));
    ck_assert_uint_eq(runner.lines.count, 2);
    ck_assert_uint_eq(runner.lines.items[0].start, 3);
    ck_assert_uint_eq(runner.lines.items[1].start, 12);
    grep_finish(&runner);
}
END_TEST

/* The pattern has a state for each way to fill 40 places, so its automaton must start over. The
 * letters that it lists widen the table's rows, which brings that about sooner. */
START_TEST(an_automaton_that_outgrows_its_memory_stays_right)
{
    enum {
        LINE_BYTES = 64,
        GAP = 40
    };
    test_random random = {1};
    wh_buffer text = {0};
    size_t expected = 0;
    for (size_t i = 0; i < 4000; i++) {
        uint8_t line[LINE_BYTES];
        for (size_t at = 0; at < LINE_BYTES; at++) line[at] = random_below(&random, 2) ? 'a' : 'b';
        line[LINE_BYTES - 1] = '\n';
        expected += line[LINE_BYTES - GAP - 2] == 'a';
        ASSERT_OK(wh_buffer_append(&text, line, sizeof line));
    }
    grep_runner runner = grep_start(
        "a.{40}$|(-*)*=|0123456789cdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ", E);
    /* By the second time, backtracking has taken over. */
    for (int time = 0; time < 2; time++) {
        ASSERT_OK(grep_select(&runner, text.bytes, text.len));
        ck_assert_uint_eq(runner.lines.count, expected);
    }
    for (size_t i = 0; i < expected; i++) {
        const wh_match line = runner.lines.items[i];
        runner.marks.count = 0;
        ASSERT_OK(runner.query->methods->mark(runner.matcher, text.bytes + line.start, LINE_BYTES,
                                              &runner.marks));
        REQUIRE(runner.marks.count == 1 && runner.marks.items[0].start == LINE_BYTES - GAP - 2,
                "wrong mark in the line at %zu", line.start);
    }
    /* It hands back a line on which it would take too long. */
    ck_assert_str_eq(grep_line_numbers(&runner, "--------------------\n--------------------=\n"),
                     "2|");
    grep_finish(&runner);
    wh_buffer_free(&text);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, selects_lines, 0, WH_COUNT(selections));
    tcase_add_loop_test(tests, marks_matches, 0, WH_COUNT(markings));
    tcase_add_loop_test(tests, explains_mistakes, 0, WH_COUNT(mistakes));
    tcase_add_loop_test(tests, a_line_matcher_takes_one_line_at_a_time, 0, 2);
    tcase_add_test(tests, refuses_what_is_too_big);
    tcase_add_test(tests, a_long_line_takes_linear_time);
    tcase_add_loop_test(tests, a_match_is_whole_after_that_of_another_finder, 0, 3);
    tcase_add_test(tests, a_finder_that_has_no_match_searches_a_line_once);
    tcase_add_test(tests, finds_a_very_long_word);
    tcase_add_loop_test(tests, runaway_backtracking_is_an_error, 0, 2);
    tcase_add_test(tests, looks_only_at_lines_that_anchors_touch);
    tcase_add_test(tests, an_automaton_that_outgrows_its_memory_stays_right);
}

#include "support/harness.h"
#include "text/tokenizer/tokenizer.h"
#include "text/unicode/colour.h"
#include "text/unicode/unicode.h"
#include "text/unicode/utf8.h"

#include <stdio.h>
#include <unicode/ubrk.h>
#include <unicode/uchar.h>
#include <unicode/utext.h>

#define WORD_BREAK_TEST "/usr/share/unicode/auxiliary/WordBreakTest.txt"

typedef WH_ARRAY(wh_token) token_list;

/* Every way to tokenize in one locale, and ICU's own iterator to judge them by. */
typedef struct panel {
    wh_tokenizer *tokenizers[WH_CPU_AVX512 + 2];
    size_t count;
    UBreakIterator *iterator;
    wh_buffer text, masked;
    const uint8_t *seen; /* the text, masked */
    token_list expected;
} panel;

static panel open_panel(const char *locale)
{
    panel all = {0};
    for (uint32_t cpu = 0; cpu <= wh_cpu_level(); cpu++)
        ASSERT_OK(wh_tokenizer_new(locale, (wh_cpu)cpu, false, &all.tokenizers[all.count++]));
    ASSERT_OK(wh_tokenizer_new(locale, WH_CPU_PORTABLE, true, &all.tokenizers[all.count++]));
    UErrorCode error = U_ZERO_ERROR;
    static const UChar japanese[] = {0x305f, 0x3063};
    all.iterator = ubrk_open(UBRK_WORD, locale, japanese, WH_COUNT(japanese), &error);
    ck_assert(U_SUCCESS(error));
    ubrk_next(all.iterator);
    ASSERT_OK(wh_buffer_reserve(&all.text, 0));
    return all;
}

static void close_panel(panel *all)
{
    for (size_t i = 0; i < all->count; i++) wh_tokenizer_free(all->tokenizers[i]);
    ubrk_close(all->iterator);
    wh_buffer_free(&all->text);
    wh_buffer_free(&all->masked);
    free(all->expected.items);
}

static void add_text(panel *all, const char *text)
{
    ASSERT_OK(wh_buffer_append(&all->text, text, strlen(text)));
}

static void add_char(panel *all, int32_t character)
{
    uint8_t bytes[WH_MAX_CHAR_BYTES];
    ASSERT_OK(wh_buffer_append(&all->text, bytes, wh_encode_char(character, bytes)));
}

/* ICU's words in `part` of the text, straight from its UTF-8. */
static void list_words(panel *all, wh_range part, token_list *words)
{
    const size_t len = part.end - part.start;
    uint8_t *text = malloc(len + 1);
    REQUIRE(text, "out of memory");
    ASSERT_OK(wh_mask_colours(all->text.bytes, all->text.len, &all->masked, &all->seen));
    memcpy(text, all->seen + part.start, len);
    for (size_t at = 0; at < len;) /* so that ICU takes each stray byte by itself */
        if (wh_next_char(text, len, &at) < 0) text[at - 1] = 0xff;
    for (size_t at = 0; at < len; at++)
        if (text[at] == WH_MASK) text[at] = '\v';
    UErrorCode error = U_ZERO_ERROR;
    UText *view = utext_openUTF8(NULL, (const char *)text, (int64_t)len, &error);
    ubrk_setUText(all->iterator, view, &error);
    REQUIRE(U_SUCCESS(error), "%s", u_errorName(error));
    for (size_t start = 0, at = 0; start < len; start = at) {
        const size_t end = (size_t)ubrk_next(all->iterator);
        uint32_t categories = 0;
        while (at < end) categories |= U_GET_GC_MASK(wh_next_char(text, len, &at));
        if (categories & (U_GC_L_MASK | U_GC_ND_MASK | U_GC_NL_MASK))
            ASSERT_OK(WH_PUSH(*words,
                              (wh_token){(uint32_t)(part.start + start), (uint32_t)(end - start)}));
    }
    utext_close(view);
    free(text);
}

static void expect(panel *all, uint32_t start, uint32_t end, bool joined)
{
    if (joined || !wh_is_boundary(all->seen, all->text.len, start))
        ASSERT_OK(WH_PUSH(all->expected, (wh_token){start, 0}));
    ASSERT_OK(WH_PUSH(all->expected, (wh_token){start, end - start}));
}

/* The rules in tokenizer.h, one word at a time. */
static void derive_tokens(panel *all)
{
    const uint8_t *text = all->text.bytes;
    token_list words = {0};
    list_words(all, (wh_range){0, all->text.len}, &words);
    all->expected.count = 0;
    uint32_t done = 0, previous = 0;
    for (size_t i = 0; i < words.count; i++) {
        const wh_token word = words.items[i];
        const uint32_t flags = wh_token_flags(text + word.start, word.len), gap = word.start - done;
        const bool spaced = (previous & WH_TOKEN_SPACED_END) && (flags & WH_TOKEN_SPACED_START);
        if (gap && !(spaced && gap == 1 && text[done] == ' ')) expect(all, done, word.start, false);
        expect(all, word.start, word.start + word.len, spaced && !gap);
        done = word.start + word.len;
        previous = flags;
    }
    if (done < all->text.len) expect(all, done, (uint32_t)all->text.len, false);
    free(words.items);
}

/* Rebuilds the text as a reader does, from the tokens' bytes alone. */
static void check_lossless(const panel *all)
{
    const uint8_t *text = all->text.bytes;
    size_t at = 0;
    uint32_t previous = 0;
    for (size_t i = 0; i < all->expected.count; i++) {
        const wh_token token = all->expected.items[i];
        const uint32_t flags = wh_token_flags(text + token.start, token.len);
        if ((previous & WH_TOKEN_SPACED_END) && (flags & WH_TOKEN_SPACED_START))
            REQUIRE(text[at++] == ' ', "a space is wrongly implied before %u", token.start);
        REQUIRE(token.start == at, "bytes are lost before %u", token.start);
        at += token.len;
        previous = flags;
    }
    REQUIRE(at == all->text.len, "the end is lost");
}

/* Checks the panel's text, and empties it. */
static void check_text(panel *all)
{
    derive_tokens(all);
    check_lossless(all);
    /* What follows the text must not count, though it would finish a character or a word. */
    memset(all->text.bytes + all->text.len, all->text.len % 2 ? 0xa9 : 'a', WH_SLACK);
    for (size_t i = 0; i < all->count; i++) {
        const wh_token *tokens;
        size_t count;
        ASSERT_OK(wh_tokenize(all->tokenizers[i], all->text.bytes, all->text.len, &tokens, &count));
        for (size_t k = 0; k < WH_MIN(count, all->expected.count); k++) {
            const wh_token want = all->expected.items[k];
            REQUIRE(tokens[k].start == want.start && tokens[k].len == want.len,
                    "tokenizer %zu has %u+%u for %u+%u, at: %.*s", i, tokens[k].start,
                    tokens[k].len, want.start, want.len,
                    (int)WH_MIN(40, all->text.len - want.start), all->text.bytes + want.start);
        }
        REQUIRE(count == all->expected.count, "tokenizer %zu has %zu tokens", i, count);
    }
    all->text.len = 0;
}

/* What a new tokenizer makes of `text`, with a bar around each token. */
static wh_buffer show_tokens(const char *locale, const char *text)
{
    wh_tokenizer *tokenizer;
    wh_buffer copy = {0}, shown = {0};
    const wh_token *tokens;
    size_t count;
    ASSERT_OK(wh_tokenizer_new(locale, wh_cpu_level(), false, &tokenizer));
    ASSERT_OK(wh_buffer_printf(&copy, "%s", text));
    ASSERT_OK(wh_tokenize(tokenizer, copy.bytes, copy.len, &tokens, &count));
    ASSERT_OK(wh_buffer_printf(&shown, "|"));
    for (size_t i = 0; i < count; i++)
        ASSERT_OK(wh_buffer_printf(&shown, "%.*s|", (int)tokens[i].len, text + tokens[i].start));
    wh_buffer_free(&copy);
    wh_tokenizer_free(tokenizer);
    return shown;
}

static void assert_tokens(const char *locale, const char *text, const char *expected)
{
    wh_buffer shown = show_tokens(locale, text);
    ck_assert_str_eq((const char *)shown.bytes, expected);
    wh_buffer_free(&shown);
}

START_TEST(words_separators_and_joins)
{
    assert_tokens(NULL, "", "|");
    assert_tokens(NULL, " one two  three, four ", "| |one|two|  |three|, |four| |");
    assert_tokens(NULL, "won’t _go_ db.acme 1,234.5 ___ x", "|won’t|_go_|db.acme|1,234.5| ___ |x|");
    assert_tokens(NULL, "重启redis 服务", "|重|启|redis| |服务|");
    assert_tokens(NULL, "2020년 봄", "|2020||년|봄|");
    assert_tokens(NULL, "-\u0301a", "|-\u0301||a|");
    assert_tokens(NULL, "ol\xe9 mango", "|ol|\xe9 |mango|");
}
END_TEST

START_TEST(a_locale_changes_the_rules_and_an_unknown_one_is_refused)
{
    assert_tokens("sv", "S:t a.b", "|S:t|a.b|");
    assert_tokens("en_US_POSIX", "a.b 1.5", "|a|.|b|1.5|");
    wh_tokenizer *tokenizer;
    ck_assert_int_eq(wh_tokenizer_new("klingon", WH_CPU_PORTABLE, false, &tokenizer),
                     WH_ERR_ARGUMENT);
    ck_assert_ptr_nonnull(strstr(wh_last_error(), "'klingon'"));
}
END_TEST

START_TEST(flags_follow_the_first_character_and_the_last_atom)
{
    enum {
        WORD = WH_TOKEN_WORD,
        START = WH_TOKEN_SPACED_START,
        END = WH_TOKEN_SPACED_END
    };
    static const struct {
        const char *text;
        uint32_t flags;
    } cases[] = {{"", 0},
                 {", _", 0},
                 {"\u0301", 0},
                 {"a", WORD | START | END},
                 {"Ⅳ", WORD | START | END},
                 {"京", WORD},
                 {"_カ", WORD | START},
                 {"カ\u3099_", WORD},
                 {"กa", WORD | END},
                 {"a\u0301", WORD | START | END}};
    for (size_t i = 0; i < WH_COUNT(cases); i++)
        ck_assert_uint_eq(wh_token_flags((const uint8_t *)cases[i].text, strlen(cases[i].text)),
                          cases[i].flags);
}
END_TEST

/* The first call is what loads ICU's dictionary into this test's process. */
START_TEST(japanese_is_cut_alike_whatever_the_process_has_seen)
{
    wh_buffer first = show_tokens(NULL, "ージョン");
    assert_tokens(NULL, "ージョン", (const char *)first.bytes);
    wh_buffer_free(&first);
}
END_TEST

START_TEST(the_strings_of_unicodes_word_break_test)
{
    FILE *file = fopen(WORD_BREAK_TEST, "r");
    ck_assert_msg(file, "install unicode-data for " WORD_BREAK_TEST);
    panel all = open_panel("");
    size_t strings = 0;
    for (char line[2048]; fgets(line, sizeof line, file);) {
        line[strcspn(line, "#")] = '\0';
        for (char *at = line; (at = strpbrk(at, "0123456789ABCDEF")) != NULL;)
            add_char(&all, (int32_t)strtol(at, &at, 16));
        strings += all.text.len > 0;
        check_text(&all);
    }
    ck_assert_uint_gt(strings, 1000);
    ck_assert_int_eq(fclose(file), 0);
    close_panel(&all);
}
END_TEST

/* A sample stands for the million that are unassigned or private. */
static bool is_worth_trying(int32_t character)
{
    const uint32_t category = U_GET_GC_MASK(character);
    if (category & U_GC_CS_MASK) return false;
    return !(category & (U_GC_CN_MASK | U_GC_CO_MASK)) || character % 251 == 0;
}

START_TEST(every_character_among_letters_digits_and_punctuation)
{
    static const char *const around[] = {"a",      "b ",   " 1", "2.", ",3 א",
                                         "\"א 가", "_ x'", "東", "\n"};
    panel all = open_panel("");
    for (int32_t character = 0; character < WH_CODE_POINTS; character++) {
        if (!is_worth_trying(character)) continue;
        for (size_t i = 0; i < WH_COUNT(around); i++) {
            if (i > 0) add_char(&all, character);
            add_text(&all, around[i]);
        }
        if (all.text.len > 30000) check_text(&all);
    }
    check_text(&all);
    close_panel(&all);
}
END_TEST

/* Commoner kinds come first, so that a prefix of this makes text with less for ICU to do. */
static const char *const fragments[] = {
    "a",        " ",        "_",
    ".",        "7",        "'",
    ",",        "@",        ":",
    ";",        "\"",       "-",
    "\n",       "\r",       "word",
    "’",        "é",        "·",
    "“",        "слово",    "λόγος",
    "\u0301",   "हिन्दी",    "عربي",
    "٣",        "٬",        "\u00ad",
    "\u200c",   "א",        "״",
    "한국어",   "\u1100",   "Ⅳ",
    "ⓐ",        "‿",        "\u202f",
    "\u3000",   "\xc2\x85", "\ufeff",
    "\xff",     "\xe2\x80", "\xc3",
    "\xa9",     "𝐀",        "\u200d",
    "🦊",     "ℹ",        "\ufe0f",
    "🇧",        "東京都",   "に住む",
    "カタカナ", "ー",       "゛",
    "\u3099",   "ﾞ",        "々",
    "〇",       "。",       "，",
    "ภาษาไทย",  "\u0e31",   "๑",
    "ພາສາລາວ",  "ភាសាខ្មែរ", "မြန်မာ",
    "ᥐ",        "𗀀",     "________________________________________________________________"};

static void add_random_text(panel *all, test_random *random, uint32_t max_fragments)
{
    const char *chosen[12];
    const uint32_t reach = 2 + random_below(random, 2 * WH_COUNT(fragments));
    const uint32_t kinds = 2 + random_below(random, WH_COUNT(chosen) - 1);
    for (uint32_t i = 0; i < kinds; i++)
        chosen[i] = fragments[random_below(random, (uint32_t)WH_MIN(reach, WH_COUNT(fragments)))];
    for (uint32_t left = random_below(random, max_fragments); left > 0; left--)
        add_text(all, chosen[random_below(random, kinds)]);
}

static const char *const locales[] = {"", "sv", "en_US_POSIX", "ja"};

START_TEST(random_text_in_many_scripts)
{
    panel all = open_panel(locales[_i]);
    test_random random = {(uint64_t)_i};
    for (int round = 0; round < 4000; round++) {
        add_random_text(&all, &random, 150);
        check_text(&all);
    }
    close_panel(&all);
}
END_TEST

START_TEST(random_bytes)
{
    panel all = open_panel("");
    test_random random = {5};
    for (int round = 0; round < 1000; round++) {
        for (uint32_t left = random_below(&random, 1000); left > 0; left--)
            add_char(&all, -(int32_t)random_below(&random, 256));
        check_text(&all);
    }
    close_panel(&all);
}
END_TEST

START_TEST(the_longest_text_of_one_fragment)
{
    static const char *const repeated[] = {"a", "_", "a-", "\u0301", "a가"};
    panel all = open_panel("");
    for (size_t i = 0; i < WH_COUNT(repeated); i++) {
        while (all.text.len < WH_MAX_TOKENIZED_BYTES) add_text(&all, repeated[i]);
        check_text(&all);
    }
    close_panel(&all);
}
END_TEST

static void check_cut(panel *all, size_t cut)
{
    token_list whole = {0}, parts = {0};
    REQUIRE(wh_is_boundary(all->text.bytes, all->text.len, cut), "%zu is inside an atom", cut);
    list_words(all, (wh_range){0, all->text.len}, &whole);
    list_words(all, (wh_range){0, cut}, &parts);
    list_words(all, (wh_range){cut, all->text.len}, &parts);
    REQUIRE(wh_compare_bytes(whole.items, whole.count * sizeof(wh_token), parts.items,
                             parts.count * sizeof(wh_token)) == 0,
            "a cut at %zu changes the words of: %.*s", cut, (int)all->text.len, all->text.bytes);
    free(whole.items);
    free(parts.items);
}

START_TEST(a_safe_cut_keeps_the_words_whatever_is_around_it)
{
    panel all = open_panel(locales[_i]);
    test_random random = {(uint64_t)_i};
    size_t found = 0;
    for (int round = 0; round < 15000; round++) {
        all.text.len = 0;
        add_random_text(&all, &random, 16);
        const size_t end = random_below(&random, (uint32_t)all.text.len + 1);
        const size_t start = random_below(&random, (uint32_t)end + 1);
        const size_t cut = wh_find_safe_cut(all.text.bytes + start, end - start);
        if (!cut) continue;
        REQUIRE(cut < end - start, "a cut at the end");
        check_cut(&all, start + cut);
        found++;
    }
    ck_assert_uint_gt(found, 3000);
    close_panel(&all);
}
END_TEST

START_TEST(safe_cuts_are_found_without_spaces)
{
    static const char *const cases[][2] = {
        {"one two ", "three"}, {"{\"a\":", "1"},    {"a,b,", "c"},       {"你好，", "世界"},
        {"住む。", "東京都"},  {"ภาษาไทย(", "ง่าย"}, {"one\n", "\u0301"}, {"", "1,234.5"},
        {"", "東京都に住む"},  {"", "ab\xcc"}};
    for (size_t i = 0; i < WH_COUNT(cases); i++) {
        wh_buffer text = {0};
        ASSERT_OK(wh_buffer_printf(&text, "%s%s", cases[i][0], cases[i][1]));
        ck_assert_uint_eq(wh_find_safe_cut(text.bytes, text.len), strlen(cases[i][0]));
        wh_buffer_free(&text);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, japanese_is_cut_alike_whatever_the_process_has_seen);
    tcase_add_test(tests, words_separators_and_joins);
    tcase_add_test(tests, a_locale_changes_the_rules_and_an_unknown_one_is_refused);
    tcase_add_test(tests, flags_follow_the_first_character_and_the_last_atom);
    tcase_add_test(tests, the_strings_of_unicodes_word_break_test);
    tcase_add_test(tests, every_character_among_letters_digits_and_punctuation);
    tcase_add_loop_test(tests, random_text_in_many_scripts, 0, WH_COUNT(locales));
    tcase_add_test(tests, random_bytes);
    tcase_add_test(tests, the_longest_text_of_one_fragment);
    tcase_add_loop_test(tests, a_safe_cut_keeps_the_words_whatever_is_around_it, 0,
                        WH_COUNT(locales));
    tcase_add_test(tests, safe_cuts_are_found_without_spaces);
}

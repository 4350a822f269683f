#include "support/harness.h"
#include "text/unicode/glue.h"
#include "text/unicode/unicode.h"
#include "text/unicode/utf8.h"

#include <unicode/uchar.h>
#include <unicode/unorm2.h>
#include <unicode/ustring.h>
#include <unicode/utf8.h>

#define BYTES(text) ((const uint8_t *)(text))
#define ROOM 512

typedef struct short_text {
    uint8_t bytes[ROOM];
    size_t len;
} short_text;

static void add_char(short_text *text, int32_t character)
{
    text->len += wh_encode_char(character, text->bytes + text->len);
}

static bool holds(const wh_buffer *buffer, const uint8_t *bytes, size_t len)
{
    return wh_compare_bytes(buffer->bytes, buffer->len, bytes, len) == 0;
}

static void random_text(test_random *random, bool strays, short_text *text)
{
    static const int32_t characters[] = {
        'a',    'I',    'S',    ' ',    '\'',   '7',    0x2019,  0xdf,    0x130,  0x131,
        0xe9,   0x1ea1, 0x301,  0x307,  0x323,  0x327,  0x344,   0x345,   0x3b1,  0x3b9,
        0x3c2,  0x3a3,  0x1fb4, 0x1f8f, 0x390,  0x149,  0x212b,  0xac01,  0xac00, 0x1100,
        0x1161, 0x11a8, 0x304b, 0x304c, 0x3099, 0x4eac, 0xe01,   0xe48,   0xf73,  0xf71,
        0xb47,  0xb3e,  0xfe0f, 0xfb03, 0x958,  0x93c,  0x1d160, 0x10400, 0};
    static const int32_t stray_bytes[] = {-0x80, -0x81, -0xa0, -0xc3, -0xcc,
                                          -0xe2, -0xed, -0xf0, -0xf4, -0xff};
    text->len = 0;
    for (uint32_t left = random_below(random, 12); left > 0; left--)
        add_char(text, strays && random_below(random, 3) == 0 ? RANDOM_ITEM(random, stray_bytes)
                                                              : RANDOM_ITEM(random, characters));
}

START_TEST(characters_read_the_same_both_ways_and_as_icu_reads_them)
{
    test_random random = {1};
    for (int round = 0; round < 50000; round++) {
        short_text text;
        random_text(&random, true, &text);
        for (size_t at = 0; at < text.len;) {
            const size_t start = at;
            const int32_t character = wh_next_char(text.bytes, text.len, &at);
            size_t back = at;
            REQUIRE(wh_previous_char(text.bytes, &back) == character && back == start, "round %d",
                    round);
            int32_t expected;
            U8_NEXT(text.bytes, back, text.len, expected);
            REQUIRE(character == (expected < 0 ? -text.bytes[start] : expected), "round %d", round);
        }
    }
}
END_TEST

START_TEST(classes)
{
    static const int32_t members[][10] = {
        [WH_CHAR_OTHER] = {'_', '\'', -0xe9, 0xb2, 0x2163, 0x3002, 0x30fb, 0x200d, 0x1f98a, 0x3007},
        [WH_CHAR_SPACED] = {'a', 'Z', '7', 0xe9, 0x2bc, 0x5d0, 0x663, 0xac00, 0xff21, 0x10400},
        [WH_CHAR_MARK] = {0x301, 0x345, 0x5b4, 0x93e, 0x94d, 0x20e3, 0x302a, 0x3099, 0xfe0f,
                          0xe0100},
        [WH_CHAR_UNSPACED] = {0x4eac, 0x3005, 0x3042, 0x30fc, 0xff9e, 0xe31, 0xe51, 0xe81, 0x1780,
                              0x1000}};
    for (size_t kind = 0; kind < WH_COUNT(members); kind++)
        for (size_t i = 0; i < WH_COUNT(members[0]); i++)
            ck_assert_msg(wh_classify(members[kind][i]) == kind, "U+%04X", members[kind][i]);
}
END_TEST

START_TEST(atoms)
{
    static const char text[] = "_ab\u0301c's 東か\u3099x1\xff\u0301y";
    wh_buffer shown = {0};
    for (wh_range atom = {0, 0}; wh_next_atom(BYTES(text), sizeof text - 1, atom.end, &atom);)
        ASSERT_OK(
            wh_buffer_printf(&shown, "%.*s|", (int)(atom.end - atom.start), text + atom.start));
    ck_assert_str_eq((const char *)shown.bytes, "ab\u0301c|s|東|か\u3099|x1|\u0301y|");
    wh_buffer_free(&shown);
}
END_TEST

START_TEST(atoms_hold_only_the_bytes_that_are_word_characters)
{
    for (int32_t byte = 0; byte < 256; byte++) {
        uint8_t text[20] = {0};
        memset(text + 3, byte, 12);
        wh_range atom = {0, 0};
        const bool is_word_char = byte < 0x80 && u_isalnum(byte);
        ck_assert_int_eq(wh_next_atom(text, sizeof text, 0, &atom), is_word_char);
        ck_assert(!is_word_char || (atom.start == 3 && atom.end == 15));
        text[2] = 'a';
        ck_assert(wh_next_atom(text, sizeof text, 0, &atom));
        ck_assert_uint_eq(atom.end, is_word_char ? 15 : 3);
    }
}
END_TEST

START_TEST(boundaries_are_the_places_outside_atoms_and_characters)
{
    test_random random = {2};
    for (int round = 0; round < 30000; round++) {
        short_text text;
        random_text(&random, true, &text);
        bool expected[ROOM] = {true};
        for (size_t at = 0; at < text.len; expected[at] = true)
            wh_next_char(text.bytes, text.len, &at);
        for (wh_range atom = {0, 0}; wh_next_atom(text.bytes, text.len, atom.end, &atom);)
            for (size_t at = atom.start + 1; at < atom.end; at++) expected[at] = false;
        for (size_t at = 0; at <= text.len; at++)
            REQUIRE(wh_is_boundary(text.bytes, text.len, at) == expected[at], "round %d", round);
    }
}
END_TEST

START_TEST(skipping_runs)
{
    static const char text[] = "(one, twö three) ";
    size_t runs = 1;
    ck_assert_uint_eq(wh_skip_runs_forward(BYTES(text), sizeof text - 1, 2, &runs), 10);
    ck_assert_uint_eq(runs, 0);
    runs = 5;
    ck_assert_uint_eq(wh_skip_runs_forward(BYTES(text), sizeof text - 1, 4, &runs),
                      sizeof text - 1);
    ck_assert_uint_eq(runs, 3);
    runs = 2;
    ck_assert_uint_eq(wh_skip_runs_back(BYTES(text), 13, &runs), 1);
    ck_assert_uint_eq(runs, 0);
    runs = 3;
    ck_assert_uint_eq(wh_skip_runs_back(BYTES(text), 11, &runs), 0);
    ck_assert_uint_eq(runs, 1);
}
END_TEST

/* Folds or composes valid text in whole-string steps, with ICU's own normalizer. */
static void transform_plainly(const short_text *text, uint32_t flags, bool compose, short_text *out)
{
    UChar a[ROOM], b[ROOM];
    UChar32 characters[ROOM];
    int32_t len = 0;
    UErrorCode error = U_ZERO_ERROR;
    const UNormalizer2 *form =
        compose ? unorm2_getNFCInstance(&error) : unorm2_getNFDInstance(&error);
    u_strFromUTF8(a, ROOM, &len, (const char *)text->bytes, (int32_t)text->len, &error);
    len = unorm2_normalize(form, a, len, b, ROOM, &error);
    if (flags & WH_FOLD_CASE) {
        len = u_strFoldCase(a, ROOM, b, len, U_FOLD_CASE_DEFAULT, &error);
        len = unorm2_normalize(form, a, len, b, ROOM, &error);
    }
    u_strToUTF32(characters, ROOM, &len, b, len, &error);
    REQUIRE(U_SUCCESS(error), "%s", u_errorName(error));
    out->len = 0;
    for (int32_t i = 0; i < len; i++) {
        const int32_t character = characters[i];
        if ((flags & WH_FOLD_ACCENTS) && u_getCombiningClass(character) && character != 0x345)
            continue;
        add_char(out, character == 0x2019 && !compose ? '\'' : character);
    }
}

/* Reused, since these checks run millions of times. */
typedef struct scratch {
    wh_buffer key, folded, again;
} scratch;

static void free_scratch(scratch *room)
{
    wh_buffer_free(&room->key);
    wh_buffer_free(&room->folded);
    wh_buffer_free(&room->again);
}

static void refold(const uint8_t *text, size_t len, uint32_t flags, wh_buffer *out)
{
    out->len = 0;
    ASSERT_OK(wh_fold(text, len, flags, out));
}

static void check_folds(const short_text *text, scratch *room)
{
    short_text expected;
    refold(text->bytes, text->len, WH_FOLD_KEY, &room->key);
    for (uint32_t flags = 0; flags <= WH_FOLD_KEY; flags++) {
        refold(text->bytes, text->len, flags, &room->folded);
        transform_plainly(text, flags, false, &expected);
        REQUIRE(holds(&room->folded, expected.bytes, expected.len), "fold %u of %.*s", flags,
                (int)text->len, text->bytes);
        /* The key follows from the folded text, so texts that fold alike have one key. */
        refold(room->folded.bytes, room->folded.len, WH_FOLD_KEY, &room->again);
        REQUIRE(holds(&room->again, room->key.bytes, room->key.len), "key of %.*s", (int)text->len,
                text->bytes);
    }
    room->folded.len = 0;
    ASSERT_OK(wh_compose(text->bytes, text->len, &room->folded));
    transform_plainly(text, 0, true, &expected);
    REQUIRE(holds(&room->folded, expected.bytes, expected.len), "NFC of %.*s", (int)text->len,
            text->bytes);
}

static void check_key_is_made_of_its_characters(const short_text *text, scratch *room)
{
    short_text joined = {.len = 0};
    for (size_t at = 0; at < text->len;)
        joined.len +=
            wh_char_key(wh_next_char(text->bytes, text->len, &at), joined.bytes + joined.len);
    refold(text->bytes, text->len, WH_FOLD_KEY, &room->key);
    REQUIRE(holds(&room->key, joined.bytes, joined.len), "%.*s", (int)text->len, text->bytes);
}

START_TEST(every_character_folds_as_icu_has_it)
{
    scratch room = {0};
    for (int32_t character = 0; character < WH_CODE_POINTS; character++) {
        if (U_GET_GC_MASK(character) & (U_GC_CS_MASK | U_GC_CN_MASK | U_GC_CO_MASK)) continue;
        short_text text = {.len = 0};
        const int32_t around[] = {0x1fb3, character, 0x323, character};
        for (size_t i = 0; i < WH_COUNT(around); i++) add_char(&text, around[i]);
        check_folds(&text, &room);
        check_key_is_made_of_its_characters(&text, &room);
    }
    free_scratch(&room);
}
END_TEST

START_TEST(random_text_folds_as_icu_has_it)
{
    scratch room = {0};
    test_random random = {3};
    for (int round = 0; round < 50000; round++) {
        short_text text;
        random_text(&random, false, &text);
        check_folds(&text, &room);
        random_text(&random, true, &text);
        check_key_is_made_of_its_characters(&text, &room);
    }
    free_scratch(&room);
}
END_TEST

START_TEST(folding_appends_and_keeps_stray_bytes)
{
    static const char text[] = "\u0323@AZ[`az{ WON’T Straße İ ΛΌΓΟΣ\xff\u0301\xc3";
    static const char expected[] =
        "\u0301\u0323@az[`az{ won't strasse i\u0307 λο\u0301γοσ\xff\u0301\xc3";
    wh_buffer out = {0};
    ASSERT_OK(wh_buffer_append(&out, "\u0301", 2));
    ASSERT_OK(wh_fold(BYTES(text), sizeof text - 1, WH_FOLD_CASE, &out));
    ck_assert(holds(&out, BYTES(expected), sizeof expected - 1));
    out.len = 0;
    ASSERT_OK(wh_compose(BYTES("e\u0301e\xff\u0301"), 7, &out));
    ck_assert(holds(&out, BYTES("ée\xff\u0301"), 6));
    wh_buffer_free(&out);
}
END_TEST

/* A quadratic sort would outlast the test's time limit. */
START_TEST(megabytes_of_marks_are_sorted)
{
    enum {
        PAIRS = 1 << 20
    };
    wh_buffer text = {0}, sorted = {0}, out = {0};
    for (size_t i = 0; i < PAIRS; i++) {
        ASSERT_OK(wh_buffer_append(&text, "\u0301\u0323", 4));
        ASSERT_OK(wh_buffer_append(&sorted, i < PAIRS / 2 ? "\u0323\u0323" : "\u0301\u0301", 4));
    }
    ASSERT_OK(wh_fold(text.bytes, text.len, 0, &out));
    ck_assert(holds(&out, sorted.bytes, sorted.len));
    out.len = 0;
    ASSERT_OK(wh_compose(text.bytes, text.len, &out));
    ck_assert(holds(&out, sorted.bytes, sorted.len));
    wh_buffer_free(&text);
    wh_buffer_free(&sorted);
    wh_buffer_free(&out);
}
END_TEST

START_TEST(display_widths)
{
    static const struct {
        const char *text;
        size_t width;
    } cases[] = {{"", 0},     {"a b", 3},          {"e\u0301é", 2},           {"東京", 4},
                 {"🦊", 2}, {"\xff\xe2\x80", 3}, {"\u1100\u1161\u11a8", 2}, {"a\u200db", 2},
                 {"ｶ", 1}};
    for (size_t i = 0; i < WH_COUNT(cases); i++)
        ck_assert_uint_eq(wh_display_width(cases[i].text, strlen(cases[i].text)), cases[i].width);
}
END_TEST

static int compare(const char *left, const char *right, bool backwards)
{
    char a[32] = {0}, b[sizeof a] = {0};
    const wh_text text = {left, strlen(left)};
    ck_assert_uint_eq(wh_sort_key(text, backwards, a, sizeof a),
                      wh_sort_key(text, backwards, NULL, 0));
    wh_sort_key((wh_text){right, strlen(right)}, backwards, b, sizeof b);
    return memcmp(a, b, sizeof a);
}

START_TEST(words_are_compared_in_turn_from_either_end)
{
    for (int backwards = 0; backwards < 2; backwards++) {
        ck_assert_int_eq(compare("“Élan,  Straße!", "elan strasse", backwards), 0);
        ck_assert_int_lt(compare("", "a", backwards), 0);
        ck_assert_int_lt(compare("éa", "Eb", backwards), 0);
        ck_assert_int_gt(compare("a a", "a", backwards), 0);
    }
    ck_assert_int_lt(compare("a z", "ab c", false), 0);
    ck_assert_int_gt(compare("a z", "ab c", true), 0);
    ck_assert_int_lt(compare("z az", "a za", true), 0);
    ck_assert_int_lt(compare("二一", "一二", true), 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, characters_read_the_same_both_ways_and_as_icu_reads_them);
    tcase_add_test(tests, classes);
    tcase_add_test(tests, atoms);
    tcase_add_test(tests, atoms_hold_only_the_bytes_that_are_word_characters);
    tcase_add_test(tests, boundaries_are_the_places_outside_atoms_and_characters);
    tcase_add_test(tests, skipping_runs);
    tcase_add_test(tests, every_character_folds_as_icu_has_it);
    tcase_add_test(tests, random_text_folds_as_icu_has_it);
    tcase_add_test(tests, folding_appends_and_keeps_stray_bytes);
    tcase_add_test(tests, megabytes_of_marks_are_sorted);
    tcase_add_test(tests, display_widths);
    tcase_add_test(tests, words_are_compared_in_turn_from_either_end);
}

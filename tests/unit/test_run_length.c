#include "study/compare/run_length.h"
#include "support/harness.h"

static wh_status collect(void *buffer, const void *bytes, size_t len)
{
    return wh_buffer_append(buffer, bytes, len);
}

/* Encodes and decodes `step` bytes at a time, and checks that the text comes back. */
static wh_buffer round_trip(const uint8_t *text, size_t len, size_t step)
{
    wh_run_encoder encoder = {0};
    wh_buffer code = {0}, decoded = {0};
    for (size_t at = 0; at < len; at += step)
        ASSERT_OK(wh_run_encode(&encoder, text + at, WH_MIN(step, len - at), false, &code));
    ASSERT_OK(wh_run_encode(&encoder, NULL, 0, true, &code));
    wh_run_decoder decoder = {0};
    for (size_t at = 0; at < code.len; at += step)
        ASSERT_OK(wh_run_decode(&decoder, code.bytes + at, WH_MIN(step, code.len - at), collect,
                                &decoded));
    REQUIRE(decoded.len == len && (len == 0 || memcmp(decoded.bytes, text, len) == 0), "changed");
    wh_buffer_free(&decoded);
    return code;
}

START_TEST(a_count_comes_before_a_run_and_an_escape_before_a_digit)
{
    static const char *const cases[][2] = {
        {"KKKKZTT", "4KZ2T"},       {"MM77777@", "2M5@7@@"}, {"", ""},
        {"aaaaaaaaaaaa0", "12a@0"}, {"@@", "2@@"},           {"a1", "a@1"}};
    for (size_t i = 0; i < WH_COUNT(cases); i++) {
        wh_buffer code = round_trip((const uint8_t *)cases[i][0], strlen(cases[i][0]), 100);
        ck_assert_uint_eq(code.len, strlen(cases[i][1]));
        ck_assert_mem_eq(code.bytes, cases[i][1], code.len);
        wh_buffer_free(&code);
    }
}
END_TEST

START_TEST(the_code_is_the_same_wherever_the_text_is_cut)
{
    static const uint8_t alphabet[] = {'a', 'b', '0', '9', '@', 0, 0xff};
    static uint8_t text[40000];
    test_random random = {3};
    for (int round = 0; round < 100; round++) {
        const size_t len = random_below(&random, sizeof text);
        const uint32_t longest_run = 1U << random_below(&random, 16);
        for (size_t at = 0; at < len;) {
            const size_t wanted = 1 + random_below(&random, longest_run);
            const size_t run = WH_MIN(wanted, len - at);
            memset(text + at, RANDOM_ITEM(&random, alphabet), run);
            at += run;
        }
        wh_buffer whole = round_trip(text, len, sizeof text);
        wh_buffer cut = round_trip(text, len, 1 + random_below(&random, 9));
        REQUIRE(whole.len == cut.len && memcmp(whole.bytes, cut.bytes, cut.len) == 0, "differs");
        wh_buffer_free(&whole);
        wh_buffer_free(&cut);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_count_comes_before_a_run_and_an_escape_before_a_digit);
    tcase_add_test(tests, the_code_is_the_same_wherever_the_text_is_cut);
}

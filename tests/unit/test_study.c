/* What only a caller of the library can reach; tests/cli covers the figures. */
#include "base/buffer.h"
#include "support/harness.h"

#include <stdio.h>
#include <unistd.h>

static char folder[sizeof "/tmp/wordhuff-test-XXXXXX"];
static char input[sizeof folder + sizeof "/input"];

static void make_input(void)
{
    memcpy(folder, "/tmp/wordhuff-test-XXXXXX", sizeof folder);
    ck_assert_ptr_nonnull(mkdtemp(folder));
    ck_assert_int_eq(setenv("TMPDIR", folder, 1), 0);
    snprintf(input, sizeof input, "%s/input", folder);
    FILE *file = fopen(input, "w");
    ck_assert_ptr_nonnull(file);
    for (int line = 0; line < 12; line++) fprintf(file, "row %d has a red kite\n", line);
    ck_assert_int_eq(fclose(file), 0);
}

/* Removing the folder fails if anything was left in it. */
static void remove_input(void)
{
    ck_assert_int_eq(unlink(input), 0);
    ck_assert_int_eq(rmdir(folder), 0);
}

static wh_status measure_growth(const wh_compare_options *options, wh_growth *growth)
{
    wh_corpus *corpus = NULL;
    wh_status status = wh_corpus_open((const char *const[]){input}, 1, options, &corpus);
    if (status == WH_OK) status = wh_compare_growth(corpus, growth);
    wh_corpus_free(corpus);
    return status;
}

START_TEST(no_options_means_every_method)
{
    make_input();
    static wh_growth growth;
    ASSERT_OK(measure_growth(NULL, &growth));
    ck_assert_uint_eq(growth.count, 2);
    ck_assert_uint_eq(growth.points[0].original_bytes, 128);
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++)
        ck_assert(growth.points[1].methods[method].measured !=
                  growth.points[1].methods[method].missing);
    ck_assert_ptr_null(wh_method_name(WH_METHOD_COUNT));
    remove_input();
}
END_TEST

static bool count_down(void *calls_left, uint64_t done, uint64_t total)
{
    REQUIRE(total == 0 || done <= total, "progress passes its total");
    return (*(int *)calls_left)-- > 0;
}

START_TEST(cancelling_at_any_point_leaves_nothing_behind)
{
    make_input();
    int allowed = 0;
    for (;; allowed++) {
        int calls_left = allowed;
        const wh_compare_options options = {
            .pack.observer = {.progress = count_down, .context = &calls_left},
            .methods = (2U << WH_METHOD_GZIP) - 1};
        static wh_growth growth;
        const wh_status status = measure_growth(&options, &growth);
        ck_assert_int_eq(status, calls_left < 0 ? WH_ERR_CANCELLED : WH_OK);
        if (status == WH_OK) break;
    }
    ck_assert_int_gt(allowed, 10);
    remove_input();
}
END_TEST

static wh_status collect_bits(void *bits, const wh_code_entry *entry)
{
    return wh_buffer_append(bits, entry->bits, entry->length);
}

START_TEST(a_text_is_spelled_in_the_fewest_bits_even_where_greed_would_fail)
{
    const wh_text names[] = {{"a", 1}, {"ab", 2}, {"bc", 2}, {"abcabc", 6}};
    wh_codes *codes;
    ASSERT_OK(wh_codes_of_weights((const uint64_t[]){8, 4, 2, 1}, names, 4, &codes));
    static const char *const cases[][2] = {{"abc", "0110"}, {"abcabc", "111"}, {"aba", "100"}};
    for (size_t i = 0; i < WH_COUNT(cases); i++) {
        wh_buffer bits = {0};
        const wh_text text = {cases[i][0], strlen(cases[i][0])};
        ASSERT_OK(wh_codes_encode(codes, &text, collect_bits, &bits));
        ck_assert_uint_eq(bits.len, strlen(cases[i][1]));
        ck_assert_mem_eq(bits.bytes, cases[i][1], bits.len);
        wh_buffer_free(&bits);
    }
    ck_assert_int_eq(wh_codes_encode(codes, &(wh_text){"ac", 2}, collect_bits, NULL),
                     WH_ERR_NOT_FOUND);
    wh_codes_free(codes);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, no_options_means_every_method);
    tcase_add_test(tests, cancelling_at_any_point_leaves_nothing_behind);
    tcase_add_test(tests, a_text_is_spelled_in_the_fewest_bits_even_where_greed_would_fail);
}

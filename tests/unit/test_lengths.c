#include "base/buffer.h"
#include "huffman/align.h"
#include "huffman/lengths.h"
#include "support/harness.h"

enum {
    UNLIMITED = 255,
    MOST = 64
};

/* The cost of the code, once it is known to be complete, within its limit and in weight order. */
static uint64_t checked_cost(const uint64_t *weights, size_t count, uint32_t limit,
                             uint8_t *lengths)
{
    ASSERT_OK(wh_code_lengths(weights, count, limit, lengths));
    size_t of_length[UNLIMITED + 1] = {0};
    uint64_t cost = 0;
    for (size_t i = 0; i < count; i++) {
        REQUIRE(lengths[i] <= limit && !lengths[i] == !weights[i], "length %u", lengths[i]);
        for (size_t j = i > MOST ? i - MOST : 0; j < i; j++)
            REQUIRE(weights[j] < weights[i] || !weights[i] || lengths[j] <= lengths[i], "order");
        of_length[lengths[i]]++;
        cost += weights[i] * lengths[i];
    }
    size_t nodes = 0;
    for (size_t length = UNLIMITED; length > 0; length--) {
        nodes += of_length[length];
        REQUIRE(nodes % 2 == 0, "a node at depth %zu has no sibling", length);
        nodes /= 2;
    }
    REQUIRE(nodes == 1, "%zu roots", nodes);
    return cost;
}

static int falling(const void *left, const void *right)
{
    const uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a < b) - (a > b);
}

/* Tries every rising list of lengths that Kraft's inequality allows, for falling weights. */
static uint64_t cheapest(const uint64_t *weights, size_t count, uint32_t shortest, uint32_t limit,
                         uint64_t room)
{
    if (count == 0 || weights[0] == 0) return 0;
    uint64_t best = UINT64_MAX / 2;
    for (uint32_t length = shortest; length <= limit; length++) {
        const uint64_t share = UINT64_C(1) << (limit - length);
        if (share > room) continue;
        const uint64_t rest = cheapest(weights + 1, count - 1, length, limit, room - share);
        best = WH_MIN(best, weights[0] * length + rest);
    }
    return best;
}

START_TEST(textbook_weights_have_their_known_costs)
{
    static const struct {
        uint64_t weights[8], cost;
    } cases[] = {{{45, 13, 12, 16, 9, 5}, 224},
                 {{3, 4, 9, 3, 2}, 45},
                 {{1, 6, 2, 1, 1, 9, 2, 3}, 65},
                 {{1, 1, 2, 3, 5, 8, 13, 21}, 132},
                 {{1, 1, 1, 1, 1, 1}, 16}};
    uint8_t lengths[8];
    for (size_t i = 0; i < WH_COUNT(cases); i++)
        ck_assert_uint_eq(checked_cost(cases[i].weights, 8, UNLIMITED, lengths), cases[i].cost);
    checked_cost(cases[1].weights, 5, UNLIMITED, lengths);
    ck_assert_mem_eq(lengths, "\3\3\1\3\3", 5);
}
END_TEST

START_TEST(costs_equal_a_brute_force_optimum_under_every_limit)
{
    test_random random = {1};
    for (int round = 0; round < 3000; round++) {
        const size_t count = 2 + random_below(&random, 9);
        const uint32_t spread = 1 + random_below(&random, 16);
        uint64_t weights[MOST], sorted[MOST];
        for (size_t i = 0; i < count; i++) {
            const uint32_t bound = 2U << random_below(&random, spread);
            sorted[i] = weights[i] = random_below(&random, bound) + (i < 2);
        }
        qsort(sorted, count, sizeof *sorted, falling);
        uint32_t limit = 1 + random_below(&random, 7);
        while (count > 1U << limit) limit++;
        uint8_t lengths[MOST];
        const uint64_t best = cheapest(sorted, count, 1, limit, UINT64_C(1) << limit);
        REQUIRE(checked_cost(weights, count, limit, lengths) == best, "round %d", round);
    }
}
END_TEST

START_TEST(fibonacci_weights_go_as_deep_as_they_may)
{
    uint64_t weights[60] = {1, 1};
    for (size_t i = 2; i < 60; i++) weights[i] = weights[i - 1] + weights[i - 2];
    uint8_t lengths[60];
    const uint64_t optimum = checked_cost(weights, 60, UNLIMITED, lengths);
    ck_assert_uint_eq(lengths[0], 59);
    ck_assert_uint_gt(checked_cost(weights, 60, 28, lengths), optimum);
    ck_assert_uint_eq(lengths[0], 28);
}
END_TEST

START_TEST(a_tighter_limit_never_makes_a_large_vocabulary_cheaper)
{
    enum {
        COUNT = 20000
    };
    static uint64_t weights[COUNT];
    static uint8_t lengths[COUNT];
    for (size_t i = 0; i < COUNT; i++) weights[i * 7919 % COUNT] = 1 + 900000 / ((i + 1) * (i + 1));
    uint64_t looser = checked_cost(weights, COUNT, UNLIMITED, lengths);
    for (uint32_t limit = 22; limit >= 15; limit--) {
        const uint64_t cost = checked_cost(weights, COUNT, limit, lengths);
        ck_assert_uint_ge(cost, looser);
        looser = cost;
    }
}
END_TEST

START_TEST(edge_cases_get_a_code_or_a_refusal)
{
    uint8_t lengths[3];
    ASSERT_OK(wh_code_lengths((const uint64_t[]){0, 7, 0}, 3, 28, lengths));
    ck_assert_mem_eq(lengths, "\0\1\0", 3);
    ASSERT_OK(wh_code_lengths((const uint64_t[]){0, 0, 0}, 3, 28, lengths));
    ck_assert_mem_eq(lengths, "\0\0\0", 3);
    ASSERT_OK(wh_code_lengths(NULL, 0, 28, lengths));
    ck_assert_int_eq(wh_code_lengths((const uint64_t[]){1, 1, 1}, 3, 1, lengths), WH_ERR_LIMIT);
    const uint64_t heavy[] = {UINT64_C(1) << 55, UINT64_C(1) << 55, UINT64_MAX};
    ck_assert_int_eq(wh_code_lengths(heavy, 2, 28, lengths), WH_ERR_LIMIT);
    ck_assert_int_eq(wh_code_lengths(heavy + 1, 2, 28, lengths), WH_ERR_LIMIT);
}
END_TEST

static uint64_t sum_of_first(const void *weights, size_t count)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) sum += ((const uint64_t *)weights)[i];
    return sum;
}

static uint64_t cost_of(const uint64_t *weights, const uint8_t *lengths, size_t count,
                        wh_code *code)
{
    uint32_t counts[WH_MAX_CODE_BITS + 1] = {0};
    uint64_t cost = 0;
    for (size_t i = 0; i < count; i++) {
        counts[lengths[i]]++;
        cost += weights[i] * lengths[i];
    }
    REQUIRE(wh_code_init(code, counts), "the lengths make no code");
    return cost;
}

/* Where the limit is a head's length, every code is aligned. Else one may do better. */
START_TEST(an_aligned_code_costs_between_the_best_and_the_best_of_seven_bits)
{
    test_random random = {9};
    for (int round = 0; round < 40; round++) {
        uint64_t weights[WH_HEADS], bits = 0;
        uint8_t lengths[WH_HEADS];
        size_t counts[WH_MAX_ALIGNED_BITS + 1], at = 0;
        const size_t count = 2 + random_below(&random, WH_HEADS - 1);
        for (size_t i = 0; i < count; i++)
            weights[i] =
                1 + random_below(&random, 1U << random_below(&random, 2 + (uint32_t)round / 2));
        qsort(weights, count, sizeof *weights, falling);
        ASSERT_OK(wh_count_aligned_lengths(count, sum_of_first, weights, counts, &bits));
        ck_assert_uint_ge(bits, checked_cost(weights, count, UNLIMITED, lengths));
        ck_assert_uint_le(bits, checked_cost(weights, count, WH_HEAD_BITS, lengths));
        for (uint8_t length = 1; length <= WH_MAX_ALIGNED_BITS; at += counts[length++]) {
            ck_assert_uint_le(at + counts[length], count);
            memset(lengths + at, length, counts[length]);
        }
        wh_code code;
        ck_assert_uint_eq(at, count);
        ck_assert_uint_eq(cost_of(weights, lengths, count, &code), bits);
        ck_assert(code.is_aligned);
    }
}
END_TEST

START_TEST(a_code_is_aligned_where_that_costs_next_to_nothing)
{
    enum {
        WORDS = 100003
    };
    static uint64_t weights[WORDS];
    static uint8_t lengths[WORDS];
    wh_code code;
    for (size_t i = 0; i < WORDS; i++) weights[i] = WORDS / (i + 1);
    ASSERT_OK(wh_code_lengths(weights, WORDS, WH_MAX_CODE_BITS, lengths));
    const uint64_t least = cost_of(weights, lengths, WORDS, &code);
    ck_assert(!code.is_aligned);
    ASSERT_OK(wh_quick_code_lengths(weights, WORDS, lengths));
    ck_assert_uint_le(cost_of(weights, lengths, WORDS, &code), least + least / 2000);
    ck_assert(code.is_aligned);

    /* Here each weight is half the one before, which only Huffman's own code suits. */
    for (size_t i = 0; i < 20; i++) weights[i] = 1U << (20 - i);
    ASSERT_OK(wh_quick_code_lengths(weights, 20, lengths));
    ck_assert_uint_eq(lengths[18], 19);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, an_aligned_code_costs_between_the_best_and_the_best_of_seven_bits);
    tcase_add_test(tests, a_code_is_aligned_where_that_costs_next_to_nothing);
    tcase_add_test(tests, textbook_weights_have_their_known_costs);
    tcase_add_test(tests, costs_equal_a_brute_force_optimum_under_every_limit);
    tcase_add_test(tests, fibonacci_weights_go_as_deep_as_they_may);
    tcase_add_test(tests, a_tighter_limit_never_makes_a_large_vocabulary_cheaper);
    tcase_add_test(tests, edge_cases_get_a_code_or_a_refusal);
}

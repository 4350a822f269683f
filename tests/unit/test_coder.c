#include "base/buffer.h"
#include "huffman/decode_loops.h"
#include "huffman/lengths.h"
#include "huffman/scan.h"
#include "huffman/sieve.h"
#include "huffman/walk.h"
#include "support/harness.h"

enum {
    MAX_SYMBOLS = 3000,
    MAX_STREAMS = 170,
    MAX_PER_STREAM = 48
};

#ifdef WH_X86
#define TOP_CPU_LEVEL WH_CPU_AVX512
#elif defined(WH_AARCH64)
#define TOP_CPU_LEVEL WH_CPU_NEON
#else
#define TOP_CPU_LEVEL WH_CPU_PORTABLE
#endif

#define SKIP_UNLESS_CPU_HAS(level)                                                                 \
    SKIP_UNLESS(wh_cpu_level() >= (level), (level) == WH_CPU_AVX2 ? "needs AVX2" : "needs AVX-512")

/* Weights that span many powers of two give every code length up to the limit. */
static void make_random_code(test_random *random, wh_code *code)
{
    static uint64_t weights[MAX_SYMBOLS];
    static uint8_t lengths[MAX_SYMBOLS];
    const uint32_t count = 1 + random_below(random, random_below(random, 2) ? 9 : MAX_SYMBOLS);
    const uint32_t spread = 1 + random_below(random, 40);
    for (uint32_t i = 0; i < count; i++) weights[i] = 1ULL << random_below(random, spread);
    ASSERT_OK(wh_code_lengths(weights, count, WH_MAX_CODE_BITS, lengths));
    uint32_t counts[WH_MAX_CODE_BITS + 1] = {0};
    for (uint32_t i = 0; i < count; i++) counts[lengths[i]]++;
    ck_assert(wh_code_init(code, counts));
}

/* Gives the heads out at random, to lengths that rise. */
static void make_aligned_code(test_random *random, wh_code *code, uint32_t longest)
{
    uint32_t counts[WH_MAX_CODE_BITS + 1] = {0}, length = 1 + random_below(random, 9);
    for (uint32_t heads = 0; heads < WH_HEADS;) {
        if (length < WH_HEAD_BITS) {
            counts[length]++;
            heads += WH_HEADS >> length;
        } else {
            counts[length] += 1U << (length - WH_HEAD_BITS);
            heads++;
        }
        if (length < WH_HEAD_BITS || random_below(random, 8) == 0)
            length = WH_MIN(length + 1 + random_below(random, 2), longest);
    }
    ck_assert(wh_code_init(code, counts) && code->is_aligned);
}

START_TEST(every_decoder_gives_back_what_was_encoded)
{
    const wh_cpu cpu = (wh_cpu)_i;
    SKIP_UNLESS_CPU_HAS(cpu);
    test_random random = {1};
    static uint32_t ranks[MAX_STREAMS * MAX_PER_STREAM], decoded[MAX_STREAMS * MAX_PER_STREAM];
    static uint8_t bytes[WH_DECODE_REACH(MAX_STREAMS * MAX_PER_STREAM) + WH_SLACK];
    for (int round = 0; round < 400; round++) {
        wh_code code;
        if (round % 3)
            make_random_code(&random, &code);
        else
            make_aligned_code(&random, &code, WH_MAX_ALIGNED_BITS);
        const uint32_t stream_count = 1 + random_below(&random, MAX_STREAMS);
        const uint32_t each = round & 1 ? 32 : 1 + random_below(&random, MAX_PER_STREAM);
        uint32_t starts[MAX_STREAMS + 1];
        wh_bit_writer out = wh_bit_writer_at(bytes);
        for (uint32_t i = 0; i < stream_count * each; i++) {
            if (i % each == 0) starts[i / each] = (uint32_t)wh_bits_written(&out);
            ranks[i] = random_below(&random, code.symbol_count);
            wh_put_codeword(&out, wh_codeword_of(&code, ranks[i]));
        }
        starts[stream_count] = (uint32_t)wh_bits_written(&out);

        wh_lane streams[MAX_STREAMS];
        for (uint32_t i = 0; i < stream_count; i++) streams[i] = (wh_lane){starts[i], i * each};
        memset(decoded, 0xff, sizeof decoded);
        wh_pick_decoder(cpu)(&code, bytes, streams, stream_count, each, decoded);
        REQUIRE(!memcmp(ranks, decoded, sizeof *ranks * stream_count * each), "cpu %d", cpu);
        for (uint32_t i = 0; i < stream_count; i++)
            REQUIRE(streams[i].bit == starts[i + 1], "cpu %d ends stream %u wrongly", cpu, i);
    }
}
END_TEST

static bool bits_match(const uint8_t *bytes, uint32_t start, wh_codeword word)
{
    for (uint32_t i = 0; i < word.length; i++) {
        const uint32_t bit = bytes[(start + i) / 8] >> (7 - (start + i) % 8) & 1U;
        if (bit != (word.bits >> (word.length - 1 - i) & 1)) return false;
    }
    return true;
}

START_TEST(every_scanner_finds_what_a_bit_by_bit_search_does)
{
    const wh_cpu cpu = (wh_cpu)_i;
    SKIP_UNLESS_CPU_HAS(cpu);
    test_random random = {7};
    static uint8_t bytes[300 + WH_SLACK];
    static uint32_t found[8 * 300];
    for (int round = 0; round < 1000; round++) {
        const uint32_t len = 1 + random_below(&random, 300);
        for (size_t i = 0; i < sizeof bytes; i++)
            bytes[i] = (uint8_t)(random_below(&random, 3) ? 0xff : random_next(&random));
        wh_codeword word = {0, 1 + random_below(&random, WH_MAX_CODE_BITS)};
        word.bits =
            (uint32_t)(wh_bits_at(bytes, random_below(&random, 8 * len)) >> (64 - word.length));
        wh_bit_pattern pattern;
        wh_bit_pattern_init(&pattern, word);
        const size_t count = wh_pick_scanner(cpu)(&pattern, bytes, len, found);
        size_t expected = 0;
        for (uint32_t bit = 0; bit < 8 * len; bit++) {
            if (!bits_match(bytes, bit, word)) continue;
            REQUIRE(expected < count && found[expected] == bit, "cpu %d misses %u", cpu, bit);
            expected++;
        }
        REQUIRE(count == expected && count > 0, "cpu %d finds too many", cpu);
    }
}
END_TEST

START_TEST(a_sieve_passes_every_rank_in_it_and_few_others)
{
    SKIP_UNLESS_CPU_HAS(WH_CPU_AVX512);
    const wh_sift_fn sift = wh_pick_sifter(WH_CPU_AVX512);
    REQUIRE(sift, "AVX-512 has no sifter");
    test_random random = {5};
    for (int round = 0; round < 200; round++) {
        static uint32_t ranks[3000 + WH_SLACK], places[3000 + WH_SLACK];
        const uint32_t count = 2000 + random_below(&random, 1000);
        wh_sieve sieve;
        wh_sieve_init(&sieve);
        for (uint32_t i = 0; i < count; i++) ranks[i] = random_below(&random, 1 << 22);
        const uint32_t stride = round % 2 ? 30 : 6;
        for (uint32_t i = count; i > 0; i -= WH_MIN(i, stride)) wh_sieve_add(&sieve, ranks[i - 1]);
        const size_t passed = sift(&sieve, ranks, count, places);
        REQUIRE(passed < 3 * count / (2 * stride) && places[passed - 1] == count - 1, "%zu passed",
                passed);
        size_t wanted = 0;
        for (size_t i = 0; i < passed; i++) wanted += (count - 1 - places[i]) % stride == 0;
        REQUIRE(wanted == (count + stride - 1) / stride, "a rank in the sieve did not pass");
    }
}
END_TEST

START_TEST(only_complete_codes_are_accepted)
{
    wh_code code;
    ck_assert(wh_code_init(&code, (uint32_t[WH_MAX_CODE_BITS + 1]){0, 1, 2}));
    ck_assert(wh_code_init(&code, (uint32_t[WH_MAX_CODE_BITS + 1]){0, 1}));
    ck_assert(!wh_code_init(&code, (uint32_t[WH_MAX_CODE_BITS + 1]){0, 1, 1}));
    ck_assert(!wh_code_init(&code, (uint32_t[WH_MAX_CODE_BITS + 1]){0, 2, 1}));
    ck_assert(!wh_code_init(&code, (uint32_t[WH_MAX_CODE_BITS + 1]){0, 0, 1}));
}
END_TEST

START_TEST(a_code_is_aligned_only_if_heads_tell_lengths_that_are_not_too_long)
{
    wh_code code;
    ck_assert(wh_code_init(&code, (uint32_t[WH_MAX_CODE_BITS + 1]){[7] = 127, [9] = 4}) &&
              code.is_aligned);
    ck_assert(wh_code_init(&code, (uint32_t[WH_MAX_CODE_BITS + 1]){[7] = 127, [8] = 1, [9] = 2}) &&
              !code.is_aligned);
    ck_assert(wh_code_init(&code, (uint32_t[WH_MAX_CODE_BITS + 1]){[7] = 127, [25] = 1 << 18}) &&
              !code.is_aligned);
}
END_TEST

START_TEST(integer_codes_round_trip)
{
    test_random random = {3};
    for (int round = 0; round < 20000; round++) {
        uint8_t bytes[48] = {0};
        const uint32_t value = (uint32_t)random_next(&random) >> random_below(&random, 32);
        const uint32_t order = random_below(&random, 16), bound = (value >> 1) + 1;
        const uint32_t small = random_below(&random, bound);
        wh_bit_writer out = wh_bit_writer_at(bytes);
        wh_put_golomb(&out, value, order);
        REQUIRE(wh_bits_written(&out) == wh_golomb_bits(value, order), "size of %u", value);
        wh_put_below(&out, small, bound);
        wh_bit_reader in = wh_bit_reader_over(bytes, wh_bytes_written(&out));
        REQUIRE(wh_take_golomb(&in, order) == value, "golomb %u of order %u", value, order);
        REQUIRE(wh_take_below(&in, bound) == small, "%u below %u", small, bound);
        REQUIRE(in.at == wh_bits_written(&out), "position after %u", value);
    }
}
END_TEST

/* Each code comes with the chance that its length stands for, or any alike. */
static uint32_t draw_rank(test_random *random, const wh_code *code, bool is_even)
{
    uint32_t rank = random_below(random, code->symbol_count);
    if (!is_even) wh_decode_one(code, random_next(random), &rank);
    return WH_MIN(rank, code->symbol_count - 1);
}

START_TEST(every_walker_finds_the_spans_with_a_wanted_code)
{
    const wh_cpu cpu = (wh_cpu)_i;
    SKIP_UNLESS_CPU_HAS(cpu);
    test_random random = {4};
    static uint8_t bytes[WH_DECODE_REACH(MAX_STREAMS * MAX_PER_STREAM + 4096)],
        marks[1 << WH_MAX_ALIGNED_BITS];
    size_t empty_spans = 0, needless = 0;
    for (int round = 0; round < 400; round++) {
        static wh_walker walker;
        wh_code code;
        make_aligned_code(&random, &code, round % 2 ? WH_MAX_ALIGNED_BITS : 16);
        uint32_t wanted[2 * WH_SIEVE_FEW], starts[MAX_STREAMS + 1];
        const uint32_t wanted_count = round % 5 ? 6 : WH_COUNT(wanted);
        for (size_t i = 0; i < wanted_count; i++)
            marks[wanted[i] = draw_rank(&random, &code, i > 0 || round % 3)] = 1;
        wh_walker_init(&walker, &code, marks, wanted, wanted_count);

        const wh_spans spans = {bytes, starts, 1 + random_below(&random, MAX_STREAMS),
                                2U << random_below(&random, 5)};
        uint8_t truth[MAX_STREAMS] = {0}, holds[MAX_STREAMS] = {0};
        wh_bit_writer out = wh_bit_writer_at(bytes);
        for (uint32_t i = 0; i < spans.count * spans.symbols - 1; i++) {
            if (i % spans.symbols == 0) starts[i / spans.symbols] = (uint32_t)wh_bits_written(&out);
            const uint32_t rank = random_below(&random, 99)
                                      ? draw_rank(&random, &code, round % 4 == 0)
                                      : wanted[random_below(&random, wanted_count)];
            truth[i / spans.symbols] |= marks[rank];
            wh_put_codeword(&out, wh_codeword_of(&code, rank));
        }
        starts[spans.count] = 8 * (uint32_t)wh_bytes_written(&out);
        wh_pick_walker(cpu)(&walker, &spans, holds);
        for (uint32_t span = 0; span < spans.count; span++) {
            REQUIRE(holds[span] >= truth[span], "round %d misses span %u", round, span);
            empty_spans += round % 4 && !truth[span];
            needless += round % 4 && holds[span] > truth[span];
        }
        for (size_t i = 0; i < wanted_count; i++) marks[wanted[i]] = 0;
    }
    ck_assert_uint_lt(needless, empty_spans / 10);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_walker_finds_the_spans_with_a_wanted_code, 0,
                        TOP_CPU_LEVEL + 1);
    tcase_add_loop_test(tests, every_decoder_gives_back_what_was_encoded, 0, TOP_CPU_LEVEL + 1);
    tcase_add_loop_test(tests, every_scanner_finds_what_a_bit_by_bit_search_does, 0,
                        TOP_CPU_LEVEL + 1);
    tcase_add_test(tests, a_sieve_passes_every_rank_in_it_and_few_others);
    tcase_add_test(tests, only_complete_codes_are_accepted);
    tcase_add_test(tests, a_code_is_aligned_only_if_heads_tell_lengths_that_are_not_too_long);
    tcase_add_test(tests, integer_codes_round_trip);
}

/* Each of the packer's fast paths against a plain way to get its result. */
#include "base/sort.h"
#include "pack/phrases/merge_table.h"
#include "pack/phrases/pair_gain.h"
#include "pack/repeats/greedy.h"
#include "pack/repeats/runs.h"
#include "pack/repeats/side.h"
#include "support/archives.h"
#include "support/forgery.h"

#define SEEDS 8
#define MOST 3000

/* Skewed like words, with stretches that come again. */
static uint32_t draw_symbols(test_random *random, uint32_t bound, uint32_t symbols[MOST])
{
    const uint32_t count = 1 + random_below(random, random_below(random, 3) ? MOST : 40);
    for (uint32_t at = 0; at < count;) {
        const uint32_t distance = 1 + random_below(random, at + 1);
        for (uint32_t left = random_below(random, 4) ? 0 : random_below(random, 30);
             left > 0 && distance <= at && at + 1 < count; left--, at++)
            symbols[at] = symbols[at - distance];
        symbols[at++] = random_below(random, bound) >> random_below(random, wh_bit_width(bound));
    }
    return count;
}

static const wh_pack_kernels *draw_kernels(test_random *random)
{
    return wh_pick_pack_kernels((wh_cpu)random_below(random, (uint32_t)wh_cpu_level() + 1));
}

START_TEST(the_cache_answers_for_just_the_tokens_that_it_has)
{
    test_random random = {(uint64_t)_i};
    static wh_token_cache cache;
    static uint8_t text[200 + WH_SLACK];
    for (size_t i = 0; i < sizeof text; i++) text[i] = RANDOM_ITEM(&random, "aa\x01\x0c\xff");
    static wh_token tokens[MOST], held[WH_COUNT(cache.entries)];
    static bool is_held[WH_COUNT(cache.entries)];
    static uint32_t numbers[MOST], places[MOST];
    for (size_t round = 0; round < 30; round++) {
        const size_t count = random_below(&random, MOST);
        for (size_t i = 0; i < count; i++)
            tokens[i] = (wh_token){random_below(&random, 180), random_below(&random, 20)};
        const size_t listed =
            draw_kernels(&random)->ask_cache(&cache, text, tokens, count, numbers, places);
        size_t next = 0;
        for (size_t i = 0; i < count; i++) {
            const wh_token token = tokens[i];
            const uint32_t place = wh_cache_place(
                wh_short_key(text + token.start, WH_MIN(token.len, WH_SHORT_TOKEN_BYTES)));
            if (is_held[place] && wh_compare_bytes(text + token.start, token.len,
                                                   text + held[place].start, held[place].len) == 0)
                REQUIRE(numbers[i] == place, "the number of token %zu", i);
            else
                REQUIRE(next < listed && places[next++] == i, "token %zu is not listed", i);
        }
        ck_assert_uint_eq(next, listed);
        for (size_t i = 0; i < count; i += 20) {
            if (tokens[i].len > WH_SHORT_TOKEN_BYTES) continue;
            const wh_token_key key = wh_short_key(text + tokens[i].start, tokens[i].len);
            const uint32_t place = wh_cache_place(key);
            cache.entries[place] = (wh_cached_token){key, place};
            held[place] = tokens[i];
            is_held[place] = true;
        }
    }
}
END_TEST

START_TEST(the_lexicon_gives_equal_tokens_one_number)
{
    test_random random = {(uint64_t)_i};
    static wh_token_cache cache;
    static uint8_t text[100 + WH_SLACK];
    static wh_token tokens[MOST];
    static uint32_t numbers[MOST];
    memset(&cache, 0, sizeof cache);
    for (size_t i = 0; i < sizeof text; i++) text[i] = RANDOM_ITEM(&random, "aaab");
    for (size_t i = 0; i < MOST; i++)
        tokens[i] = (wh_token){random_below(&random, 80), random_below(&random, 20)};
    wh_lexicon *lexicon = NULL;
    ASSERT_OK(wh_lexicon_new(MOST, (size_t)20 * MOST, WH_REGION_SPARSE, &lexicon));
    size_t tries = 0;
    do {
        ASSERT_OK(wh_lexicon_make_room(lexicon, 0));
        tries++;
    } while (!wh_lexicon_number(lexicon, &cache, text, tokens, MOST, numbers));
    ck_assert_uint_gt(tries, 1);
    const wh_token_list *const list = wh_lexicon_tokens(lexicon);
    uint32_t distinct = 0;
    for (size_t i = 0; i < MOST; i++) {
        const uint8_t *const own = text + tokens[i].start;
        const wh_spelling spelling = list->spellings[numbers[i]];
        REQUIRE(!wh_compare_bytes(own, tokens[i].len, list->text + spelling.offset, spelling.len),
                "token %zu", i);
        size_t first = 0;
        while (wh_compare_bytes(own, tokens[i].len, text + tokens[first].start, tokens[first].len))
            first++;
        distinct += first == i;
    }
    ck_assert_uint_eq(list->count, distinct);
    wh_lexicon_free(lexicon);
}
END_TEST

START_TEST(a_text_of_few_words_has_its_share_of_landmarks)
{
    enum {
        SYMBOLS = 1 << 16,
        SPARSENESS = 9
    };
    static uint32_t symbols[SYMBOLS + WH_LANDMARK_SYMBOLS], places[SYMBOLS];
    test_random random = {1};
    for (uint32_t first = 0; first < 20; first++) {
        for (size_t i = 0; i < WH_COUNT(symbols); i++)
            symbols[i] = first + random_below(&random, 8);
        const size_t listed =
            wh_pack_kernels_portable.list_landmarks(symbols, SYMBOLS, SPARSENESS, places);
        REQUIRE(listed > SYMBOLS >> (SPARSENESS + 1) && listed < SYMBOLS >> (SPARSENESS - 1),
                "%zu landmarks", listed);
    }
}
END_TEST

START_TEST(vector_passes_equal_the_plain_ones)
{
    test_random random = {(uint64_t)_i};
    const wh_pack_kernels *const plain = &wh_pack_kernels_portable;
    static uint32_t symbols[MOST], wanted[MOST], got[MOST], table[1000];
    for (size_t i = 0; i < WH_COUNT(table); i++) table[i] = (uint32_t)random_next(&random);
    for (size_t round = 0; round < 50; round++) {
        const wh_pack_kernels *const kernels = draw_kernels(&random);
        const uint32_t count = draw_symbols(&random, WH_COUNT(table), symbols),
                       sparseness = random_below(&random, 7);
        const size_t starts = count - WH_MIN(count, WH_LANDMARK_SYMBOLS - 1);
        const size_t listed = plain->list_landmarks(symbols, starts, sparseness, wanted);
        ck_assert_uint_eq(kernels->list_landmarks(symbols, starts, sparseness, got), listed);
        ck_assert_mem_eq(got, wanted, listed * sizeof *got);

        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            if (!(table[symbols[i]] & WH_GAP)) wanted[kept++] = table[symbols[i]];
        }
        kernels->renumber(symbols, count, table);
        ck_assert_uint_eq(kernels->close_gaps(symbols, count), kept);
        ck_assert_mem_eq(symbols, wanted, kept * sizeof *wanted);
    }
}
END_TEST

START_TEST(a_table_of_pairs_has_just_those_added)
{
    test_random random = {(uint64_t)_i};
    static uint32_t symbols[MOST], places[MOST], values[MOST];
    for (size_t round = 0; round < 20; round++) {
        const uint32_t count = draw_symbols(&random, WH_MAX_SYMBOLS, symbols);
        wh_merge_table table;
        wh_phrase added[200];
        ASSERT_OK(wh_merge_table_init(&table, WH_COUNT(added), 0));
        for (size_t i = 0; i < WH_COUNT(added) && i * 7 + 1 < count; i++) {
            /* Some differ from the text's in one bit. */
            const uint32_t flipped = i % 3 ? 0 : 1U << random_below(&random, WH_SYMBOL_BITS);
            const wh_phrase pair = added[table.count] =
                (wh_phrase){symbols[i * 7], symbols[i * 7 + 1] ^ flipped};
            size_t first = 0;
            while (memcmp(&added[first], &pair, sizeof pair) != 0) first++;
            if (first == table.count) wh_merge_table_add(&table, &(wh_candidate){pair, 0, 1});
        }
        const size_t listed =
            draw_kernels(&random)->list_pairs(&table.pairs, symbols, count - 1, places, values);
        size_t next = 0;
        for (uint32_t at = 0; at + 1 < count; at++) {
            for (uint32_t i = 0; i < table.count; i++) {
                if (added[i].left != symbols[at] || added[i].right != symbols[at + 1]) continue;
                REQUIRE(next < listed && places[next] == at && values[next] == (i << 8 | 1),
                        "the pair at %u", at);
                next++;
            }
        }
        ck_assert_uint_eq(next, listed);
        wh_merge_table_clear(&table);
    }
}
END_TEST

#define CENSUS_SYMBOLS 5000
#define CENSUS_BLOCKS 40

START_TEST(the_census_finds_the_pairs_that_sorting_does)
{
    test_random random = {(uint64_t)_i};
    static uint32_t symbols[CENSUS_BLOCKS][MOST];
    static wh_keyed pairs[CENSUS_BLOCKS * MOST];
    size_t pair_count = 0, wanted = 0;
    wh_draft draft = {0};
    for (size_t i = 0; i < CENSUS_SYMBOLS; i++)
        ASSERT_OK(WH_PUSH(draft.symbols, (wh_draft_symbol){0}));
    for (size_t i = 0; i < CENSUS_BLOCKS; i++) {
        const uint32_t count = draw_symbols(&random, CENSUS_SYMBOLS, symbols[i]);
        ASSERT_OK(
            WH_PUSH(draft.blocks, (wh_draft_block){.symbols = symbols[i], .symbol_count = count}));
        for (size_t at = 0; at + 1 < count; at++)
            pairs[pair_count++].key = wh_two_symbols(symbols[i] + at);
    }
    wh_pool *pool = NULL;
    wh_pair_census *census = NULL;
    wh_candidates found = {0};
    const uint32_t threads = 1 + (uint32_t)_i % 3;
    ASSERT_OK(wh_pool_new(threads, &pool));
    ASSERT_OK(wh_pair_census_new(&draft, &draft.blocks, 1, pool, &census));
    ASSERT_OK(wh_pair_census_count_symbols(census));
    const wh_pair_rules rules = {.min_count = 3, .min_gain = 15 * (uint32_t)_i};
    ASSERT_OK(wh_pair_census_find_pairs(census, &rules, &found));

    ASSERT_OK(wh_sort_keyed(pairs, pair_count));
    for (size_t first = 0, end = 0; first < pair_count; first = end) {
        while (end < pair_count && pairs[end].key == pairs[first].key) end++;
        if (end - first < 3) continue;
        const wh_phrase pair = {(uint32_t)pairs[first].key, (uint32_t)(pairs[first].key >> 32)};
        const uint64_t left = draft.counts.items[pair.left],
                       count =
                           pair.left == pair.right ? WH_MIN(end - first, left / 2) : end - first;
        const int64_t each = wh_gain_each(count, left, draft.counts.items[pair.right],
                                          wh_count_symbols(&draft.blocks));
        if (each * (int64_t)count < (int64_t)rules.min_gain * WH_ONE_BIT) continue;
        size_t at = 0;
        while (at < found.count && memcmp(&found.items[at].pair, &pair, sizeof pair) != 0) at++;
        REQUIRE(at < found.count && found.items[at].gain == (uint64_t)each * count / WH_ONE_BIT,
                "the pair %u, %u", pair.left, pair.right);
        wanted++;
    }
    ck_assert_uint_gt(wanted, 100);
    ck_assert_uint_eq(found.count, wanted);
    free(found.items);
    wh_pair_census_free(census);
    wh_pool_free(pool);
    wh_draft_clear(&draft);
}
END_TEST

#define PARSED_SYMBOLS 300

/* Reads each copy's shape as a decoder would. */
static size_t check_copies(const uint32_t *symbols, uint32_t count, const wh_steps *passages,
                           const wh_steps *steps)
{
    uint32_t latest = 1, earlier = 1, reached = 0;
    size_t next_passage = 0, copied = 0;
    for (size_t i = 0; i < steps->count; i++) {
        const wh_step step = steps->items[i];
        REQUIRE(step.start >= reached && step.start + step.length <= count, "step %zu overlaps", i);
        reached = step.start + step.length;
        if (step.distance == 0) {
            REQUIRE(!memcmp(&step, &passages->items[next_passage++], sizeof step), "passage %zu",
                    i);
            continue;
        }
        const wh_repeat copy = wh_copy_of_shape(step.repeat);
        REQUIRE(step.distance <= step.start &&
                    !memcmp(symbols + step.start - step.distance, symbols + step.start,
                            step.length * sizeof *symbols),
                "copy %zu differs", i);
        REQUIRE((step.length - copy.length) >> copy.length_bits == 0 &&
                    (copy.kind == WH_COPY
                         ? (step.distance - copy.from) >> copy.distance_bits == 0
                         : step.distance == (copy.kind == WH_COPY_OF_LATEST ? latest : earlier)),
                "the shape of copy %zu", i);
        if (copy.kind != WH_COPY_OF_LATEST) earlier = latest;
        latest = step.distance;
        copied += step.length;
    }
    ck_assert_uint_eq(next_passage, passages->count);
    return copied;
}

START_TEST(a_greedy_parse_stands_for_its_block)
{
    test_random random = {(uint64_t)_i};
    static uint32_t symbols[MOST];
    uint8_t of_symbols[PARSED_SYMBOLS];
    for (size_t i = 0; i < PARSED_SYMBOLS; i++) of_symbols[i] = (uint8_t)random_below(&random, 160);
    const wh_prices prices = {.symbols = of_symbols};
    wh_steps passages = {0}, steps = {0};
    size_t total = 0, copied = 0;
    for (size_t round = 0; round < 50; round++) {
        const uint32_t count = draw_symbols(&random, PARSED_SYMBOLS, symbols);
        passages.count = 0;
        for (uint32_t at = 0, length;
             (at += random_below(&random, 2) * random_below(&random, 3000)) < count; at += length) {
            length = 1 + random_below(&random, 300) % (count - at);
            ASSERT_OK(WH_PUSH(passages, (wh_step){at, length, 0, WH_COPY_SHAPES}));
        }
        ASSERT_OK(wh_parse_greedily(&prices,
                                    &(wh_draft_block){.symbols = symbols, .symbol_count = count},
                                    &passages, &steps));
        copied += check_copies(symbols, count, &passages, &steps);
        total += count;
    }
    ck_assert_uint_gt(copied, total / 3);
    free(passages.items);
    free(steps.items);
}
END_TEST

START_TEST(common_lengths_equal_the_plain_ones)
{
    test_random random = {(uint64_t)_i};
    for (size_t round = 0; round < 2000; round++) {
        uint32_t a[40] = {0}, b[40] = {0};
        const uint32_t first = random_below(&random, 40), most = random_below(&random, 41);
        b[first + random_below(&random, 40 - first)] = 1;
        b[first] = 1U << random_below(&random, WH_SYMBOL_BITS);
        REQUIRE(wh_common_length(a, b, most) == WH_MIN(first, most), "%u of %u", first, most);
    }
}
END_TEST

START_TEST(a_side_places_spans_as_adding_up_does)
{
    test_random random = {(uint64_t)_i};
    static uint32_t symbols[MOST];
    wh_draft draft = {.token_count = PARSED_SYMBOLS};
    for (size_t i = 0; i < PARSED_SYMBOLS; i++)
        ASSERT_OK(
            WH_PUSH(draft.symbols, (wh_draft_symbol){.bytes = 1 + random_below(&random, 560),
                                                     .lines = random_below(&random, 18),
                                                     .flags = (uint8_t)random_below(&random, 8)}));
    ASSERT_OK(WH_PUSH(draft.repeats, (wh_repeat){.length = 1, .kind = WH_PASSAGE}));
    uint16_t *const extents = wh_list_extents(&draft);
    wh_side_writer writer = {0};
    for (size_t round = 0; round < 20; round++) {
        const uint32_t count = draw_symbols(&random, PARSED_SYMBOLS, symbols),
                       span_log = 1 + random_below(&random, 8);
        static wh_sync_point wanted[MOST];
        for (uint32_t at = 0, byte = 0, line = 0, flags = 0; at < count; at++) {
            const wh_draft_symbol symbol = draft.symbols.items[symbols[at]];
            byte -= wh_dropped_space(flags, symbol.flags);
            wanted[at] = (wh_sync_point){byte, line};
            byte += symbol.bytes;
            line += symbol.lines;
            flags = symbol.flags;
        }
        /* With as many codes as symbols, the side's spans are twice the segment's. */
        wh_draft_block block = {.symbols = symbols, .symbol_count = count, .text_bytes = 1};
        const wh_steps steps = {&(wh_step){count - 1, 1, 0, 0}, 1, 1};
        ASSERT_OK(wh_apply_steps(&writer, &draft, extents, &steps, span_log - 1, &block));
        ck_assert_uint_eq(writer.points.count, wh_span_count(count, span_log));
        for (size_t span = 0; span < writer.points.count; span++)
            REQUIRE(!memcmp(&writer.points.items[span], &wanted[span << span_log], sizeof *wanted),
                    "span %zu", span);
        free(block.side);
    }
    wh_side_writer_clear(&writer);
    wh_region_free(extents);
    wh_draft_clear(&draft);
}
END_TEST

/* Enough symbols for the packer to be in haste, and enough compounds for several rounds of cuts. */
static void make_large_text(test_random *random, wh_buffer *text)
{
    while (text->len < 10 << 20) {
        ASSERT_OK(wh_buffer_printf(text, "\nreg_%u_field_%u_mask_%u", random_below(random, 99),
                                   random_below(random, 99), random_below(random, 99)));
        ASSERT_OK(wh_buffer_reserve(text, 400));
        for (size_t i = 0; i < 100; i++)
            text->bytes[text->len++] =
                (uint8_t)(i % 2 ? 'a' + random_below(random, 26) : '(' + random_below(random, 4));
        const size_t reach = random_below(random, 20) ? WH_MIN(text->len, 5000) : text->len;
        if (reach > 200)
            ASSERT_OK(wh_buffer_append(
                text, text->bytes + text->len - 80 - random_below(random, (uint32_t)reach - 80),
                80));
    }
}

START_TEST(a_large_draft_is_the_same_on_any_machine)
{
    document_list documents = {0};
    make_large_text(&(test_random){1}, put_document(&documents, "large"));
    ASSERT_OK(pack_documents("a.whf", &documents, (wh_pack_options){.threads = 3}));
    setenv("WORDHUFF_CPU", "portable", 1);
    ASSERT_OK(pack_documents("b.whf", &documents, (wh_pack_options){.threads = 1}));
    unsetenv("WORDHUFF_CPU");
    forgery first, second;
    ASSERT_OK(forgery_read("a.whf", &first));
    ASSERT_OK(forgery_read("b.whf", &second));
    const uint32_t features = WH_FEATURE_COPIES | WH_FEATURE_COMPOUNDS;
    ck_assert_uint_eq(first.segments.items[0].directory.features & features, features);
    ck_assert_uint_eq(first.segments.items[0].directory.phrase_bytes, 0);
    for (size_t i = 0; i <= FORGED_DIRECTORY; i++) {
        const wh_buffer *const section = &second.segments.items[0].sections[i];
        ck_assert(
            buffer_equals(&first.segments.items[0].sections[i], section->bytes, section->len));
    }
    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open("a.whf", NULL, &archive));
    ASSERT_OK(wh_archive_verify(archive, NULL));
    wh_archive_close(archive);
    forgery_clear(&first);
    forgery_clear(&second);
    free_documents(&documents);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_census_finds_the_pairs_that_sorting_does, 0, 3);
    if (THREADED_CASES_ONLY) return;
    tcase_add_loop_test(tests, the_cache_answers_for_just_the_tokens_that_it_has, 0, 1);
    tcase_add_loop_test(tests, the_lexicon_gives_equal_tokens_one_number, 0, SEEDS);
    tcase_add_test(tests, a_text_of_few_words_has_its_share_of_landmarks);
    tcase_add_loop_test(tests, vector_passes_equal_the_plain_ones, 0, SEEDS);
    tcase_add_loop_test(tests, a_table_of_pairs_has_just_those_added, 0, SEEDS);
    tcase_add_loop_test(tests, a_greedy_parse_stands_for_its_block, 0, SEEDS);
    tcase_add_loop_test(tests, common_lengths_equal_the_plain_ones, 0, SEEDS);
    tcase_add_loop_test(tests, a_side_places_spans_as_adding_up_does, 0, SEEDS);
    tcase_add_test(tests, a_large_draft_is_the_same_on_any_machine);
}

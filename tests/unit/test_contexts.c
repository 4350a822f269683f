/* Codes that depend on the symbol before: the decoder against the codewords that a shape describes,
 * tables that lie, and what the packer makes of them. Searches are in test_repeats.c and
 * test_search_property.c. */
#include "format/contexts.h"
#include "huffman/lengths.h"
#include "support/archives.h"
#include "support/forgery.h"

enum {
    MAX_SYMBOLS = 3000,
    MAX_LANES = 70,
    MAX_PER_LANE = 80
};

/* Weights that span many powers of two give every length up to the limit. */
static void draw_lengths(test_random *random, uint32_t count, uint32_t limit, uint8_t *lengths)
{
    static uint64_t weights[MAX_SYMBOLS];
    const uint32_t spread = 1 + random_below(random, 40);
    for (uint32_t i = 0; i < count; i++) weights[i] = 1ULL << random_below(random, spread);
    ASSERT_OK(wh_code_lengths(weights, count, limit, lengths));
}

static wh_two_step_shape *draw_shape(test_random *random, uint32_t symbols, uint32_t *places)
{
    static uint8_t lengths[MAX_SYMBOLS];
    wh_two_step_shape *shape = NULL;
    ASSERT_OK(wh_two_step_shape_new(symbols, &shape));
    const uint32_t groups = 1 + random_below(random, WH_MIN(symbols, WH_MAX_GROUPS));
    const uint32_t contexts =
        1 + random_below(random, random_below(random, 4) ? 9 : WH_MAX_CONTEXTS);
    shape->label_counts[WH_LABEL_GROUP] = groups;
    shape->label_counts[WH_LABEL_CONTEXT] = contexts;
    uint32_t sizes[WH_MAX_GROUPS] = {0};
    for (uint32_t rank = 0; rank < symbols; rank++) {
        const uint32_t group = rank < groups ? rank : random_below(random, groups / 8 + 1);
        shape->labels[WH_LABEL_GROUP][rank] = (uint8_t)group;
        shape->labels[WH_LABEL_CONTEXT][rank] = (uint8_t)random_below(random, contexts);
        places[rank] = sizes[group]++;
    }
    for (uint32_t context = 0; context < contexts; context++)
        draw_lengths(random, groups, WH_MAX_GROUP_BITS, shape->group_bits[context]);
    for (uint32_t group = 0; group < groups; group++) {
        draw_lengths(random, sizes[group], WH_MAX_MEMBER_BITS, lengths);
        for (uint32_t i = 0; i < sizes[group]; i++)
            shape->member_counts[group][sizes[group] > 1 ? lengths[i] : 0]++;
    }
    return shape;
}

static wh_two_step_shape *write_and_read(const wh_two_step_shape *shape, uint32_t symbols)
{
    const wh_classes classes = {.tokens = {[3] = symbols / 3, [9] = symbols - symbols / 3}};
    wh_buffer table = {0};
    wh_two_step_shape *read = NULL;
    ASSERT_OK(wh_two_step_shape_new(symbols, &read));
    ASSERT_OK(wh_contexts_write(shape, &classes, NULL, &table));
    ASSERT_OK(wh_contexts_read(table.bytes, table.len, &classes, NULL, read));
    wh_buffer_free(&table);
    return read;
}

START_TEST(the_decoder_gives_back_what_was_encoded)
{
    static uint32_t places[MAX_SYMBOLS], ranks[MAX_LANES * MAX_PER_LANE], decoded[WH_COUNT(ranks)];
    static uint8_t
        bytes[WH_COUNT(ranks) * WH_MAX_TWO_STEP_BITS / 8 + WH_DECODE_REACH(WH_TWO_STEP_OVERRUN)];
    static wh_codeword group_words[WH_MAX_CONTEXTS][WH_MAX_GROUPS];
    test_random random = {1};
    for (int round = 0; round < 120; round++) {
        const uint32_t symbols = 1 + random_below(&random, round % 2 ? 9 : MAX_SYMBOLS);
        wh_two_step_shape *const shape = draw_shape(&random, symbols, places);
        for (uint32_t context = 0; context < shape->label_counts[WH_LABEL_CONTEXT]; context++)
            wh_group_codewords(shape, context, group_words[context]);
        const uint32_t lane_count = 1 + random_below(&random, MAX_LANES),
                       each = 1 + random_below(&random, MAX_PER_LANE);
        wh_lane lanes[MAX_LANES] = {0};
        uint32_t ends[MAX_LANES] = {0};
        wh_bit_writer out = wh_bit_writer_at(bytes);
        for (uint32_t lane = 0; lane < lane_count; lane++) {
            lanes[lane] = (wh_lane){(uint32_t)wh_bits_written(&out), lane * each};
            for (uint32_t i = 0, context = 0; i < each; i++) {
                const uint32_t rank = ranks[lane * each + i] = random_below(&random, symbols);
                const uint32_t group = shape->labels[WH_LABEL_GROUP][rank];
                wh_put_codeword(&out, group_words[context][group]);
                wh_put_codeword(&out, wh_member_codeword(shape, group, places[rank]));
                context = shape->labels[WH_LABEL_CONTEXT][rank];
            }
            ends[lane] = (uint32_t)wh_bits_written(&out);
        }

        wh_two_step_shape *const read = write_and_read(shape, symbols);
        wh_two_step_decoder *decoder = NULL;
        ASSERT_OK(wh_two_step_decoder_new(read, symbols, &decoder));
        wh_two_step_decode(decoder, bytes, ends[lane_count - 1], lanes, lane_count, each, decoded);
        REQUIRE(memcmp(ranks, decoded, sizeof *ranks * lane_count * each) == 0, "round %d", round);
        for (uint32_t lane = 0; lane < lane_count; lane++)
            REQUIRE(lanes[lane].bit == ends[lane], "round %d", round);
        REQUIRE(wh_member_place(decoder, shape->labels[WH_LABEL_GROUP][ranks[0]], ranks[0]) ==
                    places[ranks[0]],
                "round %d", round);
        wh_two_step_decoder_free(decoder);
        wh_two_step_shape_free(read);
        wh_two_step_shape_free(shape);
    }
}
END_TEST

START_TEST(noise_decodes_to_ranks_and_stays_near_its_end)
{
    static uint32_t places[MAX_SYMBOLS], decoded[1U << WH_MAX_SPAN_LOG];
    test_random random = {2};
    const size_t len = 8 + WH_DECODE_REACH(WH_TWO_STEP_OVERRUN);
    uint8_t *const bytes = malloc(len); /* exactly, for the sanitizer to guard */
    for (int round = 0; round < 40; round++) {
        const uint32_t symbols = 1 + random_below(&random, round % 2 ? 3 : MAX_SYMBOLS);
        wh_two_step_shape *const shape = draw_shape(&random, symbols, places);
        wh_two_step_decoder *decoder = NULL;
        ASSERT_OK(wh_two_step_decoder_new(shape, symbols, &decoder));
        for (size_t i = 0; i < len; i++)
            bytes[i] = round % 4 ? (uint8_t)random_next(&random) : 0xff;
        wh_lane lane = {0, 0};
        wh_two_step_decode(decoder, bytes, 64, &lane, 1, WH_COUNT(decoded), decoded);
        ck_assert_uint_eq(lane.bit, 64);
        for (size_t i = 0; i < WH_COUNT(decoded); i++)
            REQUIRE(decoded[i] < symbols, "round %d", round);
        wh_two_step_decoder_free(decoder);
        wh_two_step_shape_free(shape);
    }
    free(bytes);
}
END_TEST

/* ---- Archives ---- */

static void pack_sentences(document_list *documents)
{
    wh_buffer *const text = put_document(documents, "text");
    append_sentences(&(test_random){3}, 4000, text);
    append_prose(&(test_random){3}, 600, text);
    ASSERT_OK(pack_documents("a.whf", documents,
                             (wh_pack_options){.level = WH_LEVEL_ULTRA, .span_symbols = 64}));
}

static void tell_lie(int lie, forged_segment *segment, wh_two_step_shape *shape)
{

    uint8_t *const group = shape->labels[WH_LABEL_GROUP];
    uint8_t *length = shape->group_bits[0];
    while (*length < 2) length++;
    if (lie == 0) ++*length;
    if (lie == 1) --*length;
    if (lie == 2) *length = WH_MAX_GROUP_BITS + 1;
    if (lie == 3) memset(shape->group_bits[1], 0, WH_MAX_GROUPS);
    if (lie == 4) *group = !*group;
    if (lie == 5) memset(shape->labels[WH_LABEL_CONTEXT], 0, segment->row.symbols);
    ASSERT_OK(forge_set_contexts(segment, shape));

    wh_buffer *const table = &segment->sections[WH_SECTION_CONTEXTS];
    if (lie == 6) table->len /= 2;
    if (lie == 7) memset(table->bytes, 0, table->len);
    if (lie == 8) memset(table->bytes, 0xff, table->len);
    segment->directory.context_bytes = (uint32_t)table->len;
    if (lie == 9) segment->classes.only_rank = false;
}

#define LIES 10

START_TEST(a_lie_about_contexts_is_damage)
{
    document_list documents = {0};
    pack_sentences(&documents);
    for (int lie = -1; lie < LIES; lie++) {
        forgery forged;
        wh_two_step_shape *shape = NULL;
        ASSERT_OK(forgery_read("a.whf", &forged));
        ASSERT_OK(forge_get_contexts(&forged.segments.items[0], &shape));
        tell_lie(lie, &forged.segments.items[0], shape);
        ASSERT_OK(forge_agreement(&forged.segments.items[0]));
        ASSERT_OK(forgery_write(&forged, "lie.whf"));
        ck_assert_msg(ask_all_and_verify("lie.whf") == (lie < 0 ? WH_OK : WH_ERR_CORRUPT), "lie %d",
                      lie);
        wh_two_step_shape_free(shape);
        forgery_clear(&forged);
    }
    free_documents(&documents);
}
END_TEST

START_TEST(phrases_that_inherit_in_a_circle_are_damage)
{
    const wh_classes classes = {.tokens = {[1] = 1}, .phrases = {[2] = 2}};
    const wh_phrase chain[] = {{2, 0}, {0, 0}}, circle[] = {{2, 0}, {1, 0}};
    wh_two_step_shape *shape = NULL;
    wh_buffer table = {0};
    ASSERT_OK(wh_two_step_shape_new(3, &shape));
    shape->label_counts[WH_LABEL_GROUP] = shape->label_counts[WH_LABEL_CONTEXT] = 1;
    shape->member_counts[0][0] = 1;
    ASSERT_OK(wh_contexts_write(shape, &classes, chain, &table));
    ASSERT_OK(wh_contexts_read(table.bytes, table.len, &classes, chain, shape));
    ck_assert(wh_contexts_read(table.bytes, table.len, &classes, circle, shape) == WH_ERR_CORRUPT);
    wh_buffer_free(&table);
    wh_two_step_shape_free(shape);
}
END_TEST

static uint64_t stored_bytes(const document_list *documents, wh_level level, bool *has_contexts)
{
    ASSERT_OK(pack_documents("a.whf", documents, (wh_pack_options){.level = level}));
    forgery forged;
    ASSERT_OK(forgery_read("a.whf", &forged));
    const uint64_t bytes = forged.segments.items[0].row.stored_bytes;
    *has_contexts = forged.segments.items[0].directory.features & WH_FEATURE_CONTEXTS;
    forgery_clear(&forged);
    return bytes;
}

START_TEST(contexts_are_used_only_where_they_pay)
{
    test_random random = {4};
    size_t uses = 0, trials = 0;
    for (size_t words = 1; words < 12000; words += words / 2 + 1, trials++) {
        document_list documents = {0};
        wh_buffer *const text = put_document(&documents, "text");
        append_sentences(&random, words, text);
        append_prose(&random, random_below(&random, 400), text);
        bool has_contexts = false;
        const uint64_t best = stored_bytes(&documents, WH_LEVEL_BEST, &has_contexts);
        ck_assert(!has_contexts);
        const uint64_t ultra = stored_bytes(&documents, WH_LEVEL_ULTRA, &has_contexts);
        REQUIRE(has_contexts ? ultra < best : ultra == best, "%zu words", words);
        uses += has_contexts;
        free_documents(&documents);
    }
    ck_assert(uses > 0 && uses < trials);
}
END_TEST

/* ---- Progress ---- */

typedef struct progress_log {
    uint64_t done, longest_step, calls, cancel_at;
    bool has_fallen;
} progress_log;

static bool log_progress(void *context, uint64_t done, uint64_t total)
{
    (void)total;
    progress_log *const log = context;
    log->has_fallen |= done < log->done;
    log->longest_step = WH_MAX(log->longest_step, done - log->done);
    log->done = done;
    return ++log->calls != log->cancel_at;
}

START_TEST(progress_moves_with_the_work_and_can_end_it)
{
    document_list documents = {0};
    wh_buffer *const text = put_document(&documents, "text");
    append_sentences(&(test_random){5}, 3000, text);
    progress_log log = {0};
    const wh_pack_options options = {.level = (wh_level)_i,
                                     .threads = 1,
                                     .observer = {.progress = log_progress, .context = &log}};
    ASSERT_OK(pack_documents("a.whf", &documents, options));
    ck_assert(!log.has_fallen);
    ck_assert_uint_eq(log.done, text->len);
    ck_assert_uint_lt(log.longest_step, text->len / 2);
    for (uint64_t call = log.calls; call > 0; call--) {
        log = (progress_log){.cancel_at = call};
        ck_assert(pack_documents("b.whf", &documents, options) == WH_ERR_CANCELLED);
    }
    free_documents(&documents);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, recorder_setup, recorder_teardown);
    tcase_add_test(tests, contexts_are_used_only_where_they_pay);
    if (THREADED_CASES_ONLY) return;
    tcase_add_test(tests, the_decoder_gives_back_what_was_encoded);
    tcase_add_test(tests, noise_decodes_to_ranks_and_stays_near_its_end);
    tcase_add_test(tests, a_lie_about_contexts_is_damage);
    tcase_add_test(tests, phrases_that_inherit_in_a_circle_are_damage);
    tcase_add_loop_test(tests, progress_moves_with_the_work_and_can_end_it, WH_LEVEL_BEST,
                        WH_LEVEL_ULTRA + 1);
}

/* The engine's short cuts, on blocks that are full enough for it to take them: the index, the
 * choice of anchor, companions, seams and stored counts. The matcher alone, on whole documents, is
 * the judge. */
#include "query/query.h"
#include "store/catalog.h"
#include "support/archives.h"

#include <stdio.h>

#define ARCHIVE "a.whf"
#define DOCUMENTS 3

static wh_buffer documents[DOCUMENTS];

static const char *const planted[] = {"heron", "Heron's",  "reed", "_reed_", "x.marsh.y",
                                      "marsh", "2020년",   "년",   "東京都", "京",
                                      "Ⅷ",     "\xcc\x81", "C++",  "mudflat"};

static void append_text(wh_buffer *text, const char *piece)
{
    ASSERT_OK(wh_buffer_append(text, piece, strlen(piece)));
}

/* Filler with bursts of planted words, whose mix drifts so that segments choose different anchors.
 */
static void make_document(test_random *random, size_t len, uint32_t line_odds, wh_buffer *text)
{
    static const char *const gaps[] = {" ", " ", " ", ", ", "\n", " --\n\n  ", ""};
    text->len = 0;
    while (text->len < len) {
        ASSERT_OK(wh_buffer_printf(text, "%c%u", 'a' + random_below(random, 3),
                                   random_below(random, 1 + random_below(random, 40))));
        append_text(text, random_below(random, line_odds) ? " " : "\n");
        if (random_below(random, 150)) continue;
        for (uint32_t burst = 1 + random_below(random, 4); burst > 0; burst--) {
            const size_t drift = text->len / 9000 % 3 * 2,
                         choices = random_below(random, 6) ? 3 : WH_COUNT(planted);
            append_text(
                text,
                planted[(drift + random_below(random, (uint32_t)choices)) % WH_COUNT(planted)]);
            append_text(text, RANDOM_ITEM(random, gaps));
        }
        append_text(text, " ");
    }
}

static wh_archive *pack_and_open(size_t count, wh_pack_options options)
{
    wh_writer *writer = NULL;
    wh_archive *archive = NULL;
    options.force = true;
    ASSERT_OK(wh_writer_create(ARCHIVE, &options, &writer));
    for (size_t i = 0; i < count; i++)
        ASSERT_OK(wh_writer_add_memory(writer, (char[]){(char)('a' + i), '\0'}, documents[i].bytes,
                                       documents[i].len));
    ASSERT_OK(wh_writer_commit(writer, NULL));
    wh_writer_free(writer);
    ASSERT_OK(wh_archive_open(ARCHIVE, &(wh_open_options){.threads = 3}, &archive));
    return archive;
}

/* A query that starts with "=" is an extended pattern for grep. */
static wh_query *compile(const char *typed)
{
    wh_query *query = NULL;
    char pattern[64];
    const int len = snprintf(pattern, sizeof pattern, "%s\n", typed + 1);
    ASSERT_OK(typed[0] == '=' ? wh_query_grep(pattern, (size_t)len, WH_GREP_EXTENDED, &query)
                              : wh_query_parse(typed, strlen(typed), 0, &query));
    return query;
}

static wh_search_stats count_hits(wh_archive *archive, const char *typed)
{
    wh_query *query = compile(typed);
    wh_search *search = NULL;
    uint64_t count = 0;
    wh_search_stats stats;
    ASSERT_OK(wh_search_start(archive, query, NULL, &search));
    ASSERT_OK(wh_search_count(search, &count));
    wh_search_get_stats(search, &stats);
    ck_assert_uint_eq(stats.hits, count);
    wh_search_free(search);
    wh_query_free(query);
    return stats;
}

/* Requires the hits that the matcher finds alone, and gives the work that finding them took. */
static wh_search_stats check_hits(wh_archive *archive, size_t count, const char *typed)
{
    wh_query *query = compile(typed);
    wh_matcher *matcher = NULL;
    wh_search *search = NULL;
    wh_buffer scratch = {0};
    wh_match_list matches = {0};
    const wh_hit *hit = NULL;
    ASSERT_OK(query->methods->matcher_new(query, &matcher));
    ASSERT_OK(wh_search_start(archive, query, NULL, &search));
    for (size_t i = 0; i < count; i++) {
        ASSERT_OK(wh_match_alone(query, matcher, NULL,
                                 (wh_text){(char *)documents[i].bytes, documents[i].len}, &scratch,
                                 &matches));
        for (size_t at = 0, end = 0; at < matches.count; at++) {
            const wh_match match = matches.items[at];
            if (match.start < end) continue;
            end = match.end;
            REQUIRE(wh_search_next_hit(search, &hit) == WH_OK &&
                        (size_t)(hit->document->name[0] - 'a') == i && hit->start == match.start &&
                        hit->end == match.end,
                    "<%s> misses the hit at %zu in document %zu", typed, match.start, i);
        }
    }
    REQUIRE(wh_search_next_hit(search, &hit) == WH_DONE, "<%s> has a hit too many", typed);
    wh_search_stats stats;
    wh_search_get_stats(search, &stats);
    REQUIRE(count_hits(archive, typed).hits == stats.hits, "<%s> is counted wrongly", typed);
    wh_search_free(search);
    query->methods->matcher_free(matcher);
    wh_query_free(query);
    wh_buffer_free(&scratch);
    free(matches.items);
    return stats;
}

static uint64_t check_every_query(wh_archive *archive)
{
    static const char *const queries[] = {"heron",
                                          "marsh",
                                          "2020년",
                                          "2020",
                                          "년",
                                          "京都",
                                          "C++",
                                          "++",
                                          "herons~1",
                                          "*flat",
                                          "heronreed",
                                          "heron reed",
                                          "reed heron",
                                          "reed marsh",
                                          "marsh reed marsh",
                                          "reed * marsh",
                                          "a0 heron",
                                          "heron's reed a1",
                                          "heron NEAR/3 reed",
                                          "heron AND reed",
                                          "marsh NOT reed",
                                          "(heron reed) AND a0",
                                          "heron reed OR reed marsh",
                                          "(heron reed) AND (reed reed)",
                                          "=eron.*eed",
                                          "=ee._ [ab]",
                                          "=mud|2020"};
    uint64_t hits = 0;
    for (size_t i = 0; i < WH_COUNT(queries); i++)
        hits += check_hits(archive, DOCUMENTS, queries[i]).hits;
    return hits;
}

START_TEST(short_cuts_never_change_the_hits)
{
    static const uint32_t line_odds[] = {12, 400, 100000};
    test_random random = {(uint64_t)_i};
    for (size_t i = 0; i < DOCUMENTS; i++)
        make_document(&random, 20000 + 40000 * i, line_odds[_i / 3 % 3], &documents[i]);
    wh_archive *archive =
        pack_and_open(DOCUMENTS, (wh_pack_options){.level = (wh_level)(_i % 3),
                                                   .block_bytes = 1100 + random_below(&random, 300),
                                                   .span_symbols = _i % 2 ? 16 : 4,
                                                   .segment_bytes = _i % 4 ? 6000 : 0});
    ck_assert_uint_gt(check_every_query(archive), 500);
    wh_archive_close(archive);
}
END_TEST

START_TEST(an_archive_of_another_unicode_version_gives_the_same_hits)
{
    test_random random = {99};
    for (size_t i = 0; i < DOCUMENTS; i++) make_document(&random, 30000, 12, &documents[i]);
    wh_archive_close(pack_and_open(DOCUMENTS, (wh_pack_options){.block_bytes = 1200}));
    wh_db *db = NULL;
    wh_catalog catalog;
    ASSERT_OK(wh_db_open_to_write(ARCHIVE, 0, &db));
    ASSERT_OK(wh_catalog_read(db, &catalog));
    catalog.segments.items[0].unicode_version = 99 * 256;
    catalog.segments.items[0].changed = true;
    ASSERT_OK(wh_catalog_write(db, &catalog));
    ASSERT_OK(wh_db_commit(db));
    wh_catalog_clear(&catalog);
    wh_db_close(db);

    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open(ARCHIVE, NULL, &archive));
    ck_assert_uint_gt(check_every_query(archive), 200);
    wh_archive_close(archive);
}
END_TEST

/* A hundred blocks, with "alder" in the first 10 or so, "birch" in the last, and one "cedar". */
static wh_archive *pack_grove(void)
{
    test_random random = {1};
    wh_buffer *text = &documents[0];
    text->len = 0;
    for (uint32_t line = 0; text->len < 200000; line++) {
        for (int word = 0; word < 10; word++)
            ASSERT_OK(wh_buffer_printf(text, "w%u ", random_below(&random, 300)));
        append_text(text, line == 2000         ? "cedar\n"
                          : line % 20          ? "\n"
                          : text->len < 20000  ? "alder\n"
                          : text->len > 180000 ? "birch\n"
                                               : "\n");
    }
    return pack_and_open(1, (wh_pack_options){.block_bytes = 2000, .span_symbols = 16});
}

START_TEST(a_rare_word_reads_its_block_and_decodes_around_the_hit)
{
    wh_archive *archive = pack_grove();
    const wh_search_stats stats = check_hits(archive, 1, "cedar");
    ck_assert_uint_eq(stats.hits, 1);
    ck_assert_uint_eq(stats.blocks_read, 1);
    ck_assert_uint_gt(stats.blocks_skipped, 90);
    ck_assert_uint_ge(stats.bit_matches, 1);
    ck_assert_uint_lt(stats.bytes_decoded, 300);
    wh_archive_close(archive);
}
END_TEST

START_TEST(a_phrase_reads_only_blocks_that_can_hold_all_its_words)
{
    wh_archive *archive = pack_grove();
    ck_assert_uint_gt(check_hits(archive, 1, "birch").blocks_read, 5);
    ck_assert_uint_le(check_hits(archive, 1, "alder birch").blocks_read, 2);
    ck_assert_uint_eq(check_hits(archive, 1, "w7 cedar").blocks_read, 1);
    wh_archive_close(archive);
}
END_TEST

START_TEST(counting_a_word_reads_no_text)
{
    wh_archive *archive = pack_grove();
    const wh_search_stats stats = count_hits(archive, "w7");
    ck_assert_uint_eq(stats.hits, check_hits(archive, 1, "w7").hits);
    ck_assert_uint_gt(stats.hits, 50);
    ck_assert_uint_eq(stats.blocks_read + stats.bytes_decoded, 0);
    wh_archive_close(archive);
}
END_TEST

START_TEST(a_hit_in_a_huge_line_needs_only_its_surroundings)
{
    wh_buffer *text = &documents[0];
    text->len = 0;
    append_text(text, "first\n");
    for (int half = 0; half < 2; half++) {
        for (int i = 0; i < 500000; i++) append_text(text, "moss fern é ");
        append_text(text, half ? "\nlast" : "tall cedar ");
    }
    wh_archive *archive = pack_and_open(1, (wh_pack_options){.level = WH_LEVEL_FAST});
    ck_assert_uint_lt(check_hits(archive, 1, "cedar").bytes_decoded, text->len / 3);

    wh_query *query = compile("tall cedar");
    wh_search *search = NULL;
    const wh_line *line = NULL;
    ASSERT_OK(wh_search_start(archive, query, &(wh_search_options){.mark_hits = true}, &search));
    ASSERT_OK(wh_search_next_line(search, &line));
    ck_assert(line->number == 2 && line->offset == 6 && line->text.len == text->len - 11);
    ck_assert(line->mark_count == 1 &&
              memcmp(line->text.bytes + line->marks[0].start, "tall", 4) == 0);
    ck_assert_int_eq(wh_search_next_line(search, &line), WH_DONE);
    wh_search_free(search);
    wh_query_free(query);
    wh_archive_close(archive);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, recorder_setup, recorder_teardown);
    tcase_add_loop_test(tests, short_cuts_never_change_the_hits, 0,
                        is_exhaustive()       ? 90
                        : THREADED_CASES_ONLY ? 2
                                              : 9);
    tcase_add_test(tests, an_archive_of_another_unicode_version_gives_the_same_hits);
    tcase_add_test(tests, a_rare_word_reads_its_block_and_decodes_around_the_hit);
    tcase_add_test(tests, a_phrase_reads_only_blocks_that_can_hold_all_its_words);
    tcase_add_test(tests, counting_a_word_reads_no_text);
    tcase_add_test(tests, a_hit_in_a_huge_line_needs_only_its_surroundings);
}

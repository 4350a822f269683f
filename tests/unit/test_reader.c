/* The short cuts of reading, against the text that was packed. */
#include "base/lines.h"
#include "format/chunk.h"
#include "read/feed.h"
#include "read/units.h"
#include "support/archives.h"

#define ARCHIVE "a.whf"

/* Prose, with now and then a word or a run of LFs that is too long for a measure. */
static wh_archive *pack_text(test_random *random, size_t bytes, wh_pack_options options,
                             document_list *documents)
{
    wh_buffer *const text = put_document(documents, "text");
    while (text->len < bytes) {
        append_prose(random, 1 + random_below(random, 2000), text);
        const uint8_t repeated = random_below(random, 2) ? 'z' : '\n';
        for (uint32_t left = random_below(random, 400); left > 0; left--)
            ASSERT_OK(wh_buffer_append(text, &repeated, 1));
    }
    ASSERT_OK(wh_buffer_append(text, "\n", 1));
    ASSERT_OK(pack_documents(ARCHIVE, documents, options));
    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open(ARCHIVE, &(wh_open_options){.threads = 2}, &archive));
    return archive;
}

static void check_spots(test_random *random, wh_reader *reader, const uint8_t *text)
{
    WH_ARRAY(uint32_t) symbols = {0};
    const uint32_t gap = 1U << random_below(random, 10);
    for (uint32_t at = random_below(random, gap); at < reader->block->symbols;
         at += 1 + random_below(random, gap))
        ASSERT_OK(WH_PUSH(symbols, at));
    ASSERT_OK(wh_reader_decode(reader, 0, reader->span_count));
    ASSERT_OK(wh_reader_locate(reader, symbols.items, symbols.count));
    uint32_t byte = 0, line = 0, flags = 0;
    for (uint32_t at = 0, next = 0; next < symbols.count; at++) {
        uint64_t entry = 0;
        ASSERT_OK(wh_resolve(&reader->access, reader->segment, reader->ranks[at], &entry));
        const wh_text spelling = wh_entry_text(reader->segment->spellings, entry);
        byte += wh_trailing_space(flags) - wh_dropped_space(flags, wh_entry_flags(entry));
        REQUIRE(!memcmp(text + byte, spelling.bytes, spelling.len), "symbol %u", at);
        if (at == symbols.items[next]) {
            const wh_spot spot = reader->spots.items[next++];
            REQUIRE(spot.start.point.byte == byte && spot.start.point.line == line &&
                        spot.end == byte + spelling.len,
                    "the spot of symbol %u", at);
        }
        line += (uint32_t)wh_count_lines(text + byte, spelling.len);
        byte += (uint32_t)spelling.len;
        flags = wh_entry_flags(entry);
    }
    free(symbols.items);
}

START_TEST(spots_and_the_text_around_them_are_where_spelling_all_would_put_them)
{
    static const wh_level levels[] = {WH_LEVEL_FAST, WH_LEVEL_DEFAULT, WH_LEVEL_ULTRA};
    test_random random = {(uint64_t)_i + 1};
    document_list documents = {0};
    const wh_pack_options options = {
        .level = levels[_i % 3], .span_symbols = 2U << (_i * 3 % 10), .block_bytes = 16000};
    wh_archive *const archive = pack_text(&random, 60000, options, &documents);
    const wh_buffer *const text = &documents.items[0].bytes;
    wh_buffer read = {0};
    for (int round = 0; round < 20; round++) {
        wh_reader reader = wh_reader_for(archive, 0);
        ASSERT_OK(wh_reader_seek(&reader, random_below(&random, (uint32_t)text->len)));
        const uint64_t first = reader.first_byte;
        const uint32_t bytes = reader.points[reader.span_count].byte;
        if (round % 4) check_spots(&random, &reader, text->bytes + first);
        for (int i = 0; i < 40; i++) {
            const uint64_t from = first + random_below(&random, bytes),
                           len = 1 + random_below(&random, 1U << random_below(&random, 10));
            const uint64_t to = WH_MIN(from + len, first + bytes);
            uint64_t line = 0;
            read.len = 0;
            ASSERT_OK(wh_reader_read(&reader, from, to, &read));
            REQUIRE(read.len == to - from && !memcmp(read.bytes, text->bytes + from, read.len),
                    "round %d", round);
            ASSERT_OK(wh_reader_line_at(&reader, to - 1, &line));
            REQUIRE(line == wh_count_lines(text->bytes, (size_t)to - 1), "round %d", round);
        }
        wh_reader_close(&reader);
    }
    wh_buffer_free(&read);
    wh_archive_close(archive);
    free_documents(&documents);
}
END_TEST

/* Some are empty, go back, or fill a job exactly. */
static size_t draw_ranges(test_random *random, uint64_t bytes, wh_stream_range *ranges, size_t room)
{
    size_t count = 0;
    for (uint64_t at = 0, total = 0; count < room && total < 2 * bytes; count++) {
        if (at == bytes || random_below(random, 12) == 0)
            at = random_below(random, (uint32_t)bytes);
        const uint64_t len = random_below(random, 3)   ? (uint64_t)random_below(random, 5) << 15
                             : random_below(random, 2) ? 0
                                                       : random_below(random, 99);
        ranges[count] = (wh_stream_range){at, WH_MIN(at + len, bytes)};
        total += ranges[count].end - at;
        at = WH_MIN(ranges[count].end + random_below(random, 2), bytes);
    }
    return count;
}

START_TEST(a_feed_gives_each_range_once_wherever_its_jobs_meet)
{
    test_random random = {(uint64_t)_i + 1};
    document_list documents = {0};
    const wh_pack_options options = {.level = WH_LEVEL_FAST, .block_bytes = _i ? 400000 : 30000};
    wh_archive *const archive = pack_text(&random, 900000, options, &documents);
    const wh_buffer *const text = &documents.items[0].bytes;
    wh_feed *feed = NULL;
    ASSERT_OK(wh_feed_new(archive, &feed));
    for (int round = 0; round < 12; round++) {
        wh_stream_range ranges[60];
        const size_t count = draw_ranges(&random, text->len, ranges, WH_COUNT(ranges));
        if (round % 2) wh_reader_leave_segment(wh_feed_reader(feed));
        ASSERT_OK(wh_feed_start(feed, ranges, count));
        for (size_t i = 0; i < count; i++) {
            const uint8_t *taken = NULL;
            for (size_t at = ranges[i].start, len = 0; at < ranges[i].end; at += len) {
                ASSERT_OK(wh_feed_take(feed, ranges[i].end - at, &taken, &len));
                REQUIRE(!memcmp(taken, text->bytes + at, len), "round %d, range %zu", round, i);
            }
        }
        wh_feed_stop(feed);
    }
    wh_feed_free(feed);
    wh_archive_close(archive);
    free_documents(&documents);
}
END_TEST

static wh_status spell_all_symbols(void *readers, size_t job, uint32_t worker)
{
    (void)job;
    wh_reader *const reader = (wh_reader *)readers + worker;
    const wh_segment *const segment = reader->segment;
    for (uint32_t rank = 0, phrase = 0; rank < segment->symbol_count; rank++) {
        uint64_t entry = 0;
        if (wh_is_token(segment, rank) || wh_find_phrase(segment, rank, &phrase))
            WH_TRY(wh_resolve(&reader->access, segment, rank, &entry));
    }
    return WH_OK;
}

START_TEST(threads_that_race_for_a_few_phrases_find_room_for_them)
{
    test_random random = {5};
    document_list documents = {0};
    append_prose(&random, 20000, put_document(&documents, "text"));
    ASSERT_OK(pack_documents(ARCHIVE, &documents, (wh_pack_options){0}));
    wh_archive *archive = NULL;
    wh_pool *pool = NULL;
    wh_reader *readers = NULL;
    ASSERT_OK(wh_archive_open(ARCHIVE, &(wh_open_options){.threads = WH_SLABS}, &archive));
    ASSERT_OK(wh_pool_new(WH_SLABS, &pool));
    ASSERT_OK(wh_readers_new(archive, WH_SLABS, &readers));
    for (int round = 0; round < 100; round++) {
        for (size_t i = 0; i < WH_SLABS; i++) ASSERT_OK(wh_reader_enter_segment(&readers[i], 0));
        REQUIRE(readers[0].segment->phrase_count > 0, "no phrase in round %d", round);
        ASSERT_OK(wh_pool_run(pool, spell_all_symbols, readers, WH_SLABS));
        for (size_t i = 0; i < WH_SLABS; i++) wh_reader_leave_segment(&readers[i]);
    }
    wh_readers_free(readers, WH_SLABS);
    wh_pool_free(pool);
    wh_archive_close(archive);
    free_documents(&documents);
}
END_TEST

START_TEST(a_chunk_gives_back_tokens_of_any_length_and_case)
{
    enum {
        TOKENS = 200,
        LONGEST = 300
    };
    static uint8_t spellings[TOKENS][LONGEST], text[TOKENS * (LONGEST + 1)];
    test_random random = {3};
    wh_chunk_codec codec = {0};
    for (int round = 0; round < 50; round++) {
        wh_chunk_token tokens[TOKENS], read[TOKENS];
        uint8_t stem[LONGEST];
        uint32_t text_bytes = 0;
        memset(stem, 'a', sizeof stem);
        for (size_t i = 0; i < TOKENS; i++) {
            const uint32_t len = random_below(&random, random_below(&random, 4) ? 40 : LONGEST),
                           raised = random_below(&random, 3);
            for (uint32_t at = random_below(&random, len + 1); at < len; at++)
                stem[at] = (uint8_t) "az`{_\xe9"[random_below(&random, 6)];
            for (uint32_t at = 0; at < len; at++) {
                const bool is_upper = (raised == 2 || (raised == 1 && at == 0)) &&
                                      (stem[at] == 'a' || stem[at] == 'z');
                spellings[i][at] = is_upper ? stem[at] ^ 0x20 : stem[at];
            }
            tokens[i] = (wh_chunk_token){spellings[i], len, 0};
            text_bytes += len;
        }
        wh_buffer stored = {0};
        ASSERT_OK(wh_chunk_write(&codec, tokens, TOKENS, 1, &stored));
        ASSERT_OK(
            wh_chunk_read(&codec, stored.bytes, stored.len, TOKENS, 0, text, text_bytes, read));
        for (size_t i = 0; i < TOKENS; i++)
            REQUIRE(read[i].len == tokens[i].len &&
                        !memcmp(read[i].text, tokens[i].text, read[i].len),
                    "round %d, token %zu", round, i);
        wh_buffer_free(&stored);
    }
    wh_chunk_codec_clear(&codec);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, recorder_setup, recorder_teardown);
    tcase_add_loop_test(tests, spots_and_the_text_around_them_are_where_spelling_all_would_put_them,
                        0, 9);
    tcase_add_loop_test(tests, a_feed_gives_each_range_once_wherever_its_jobs_meet, 0, 2);
    tcase_add_test(tests, threads_that_race_for_a_few_phrases_find_room_for_them);
    tcase_add_test(tests, a_chunk_gives_back_tokens_of_any_length_and_case);
}

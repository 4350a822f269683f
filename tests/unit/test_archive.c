/* Whatever goes into an archive comes back, whole or in ranges, however it is laid out. */
#include "support/archives.h"

#include <stdio.h>

enum {
    ROUNDS = 60
};

static void append_mixture(test_random *random, wh_buffer *bytes)
{
    static const char *const oddities[] = {" ", "\n",       "\xff", "\xc3", "x",
                                           "é", "\xcc\x81", "の",   "a "};
    for (uint32_t parts = random_below(random, 5); parts > 0; parts--) {
        const uint32_t kind = random_below(random, 6), len = 1U << random_below(random, 10);
        if (kind == 0)
            append_noise(random, len, bytes);
        else if (kind < 3)
            append_repeated(bytes, RANDOM_ITEM(random, oddities), len);
        else
            append_prose(random, len / 4, bytes);
    }
}

static document_list random_documents(test_random *random)
{
    document_list documents = {0};
    const bool are_tiny = random_below(random, 4) == 0;
    for (uint32_t i = random_below(random, are_tiny ? 200 : 8); i > 0; i--) {
        char name[16];
        (void)snprintf(name, sizeof name, "d%u", i);
        wh_buffer *const bytes = put_document(&documents, name);
        if (are_tiny)
            append_prose(random, random_below(random, 3) / 2, bytes);
        else
            append_mixture(random, bytes);
        if (bytes->len > 0) bytes->len -= random_below(random, 2);
    }
    return documents;
}

static wh_pack_options random_layout(test_random *random)
{
    static const uint32_t blocks[] = {4, 9, 32, 200, 0}, spans[] = {2, 4, 64, 0};
    static const uint32_t segments[] = {100, 700, 5000, 0};
    wh_pack_options options = {.level = (wh_level)random_below(random, 3)};
    options.threads = 1 + random_below(random, 3);
    options.block_bytes = RANDOM_ITEM(random, blocks);
    options.span_symbols = RANDOM_ITEM(random, spans);
    options.segment_bytes = RANDOM_ITEM(random, segments);
    return options;
}

static void expect_range(wh_archive *archive, const test_document *document, wh_read_options range,
                         size_t start, size_t end)
{
    const char *const name = document->name;
    wh_buffer got = {0};
    ASSERT_OK(wh_archive_read(archive, &name, 1, &range, write_to_buffer, &got));
    REQUIRE(buffer_equals(&got, document->bytes.bytes + start, end - start),
            "%s: unit %d from %zu to %zu gave %zu bytes, not %zu", name, range.unit,
            (size_t)range.from, (size_t)range.to, got.len, end - start);
    wh_buffer_free(&got);
}

static size_t after_lines(const wh_buffer *bytes, uint64_t lines)
{
    const uint8_t ending = memchr(bytes->bytes, '\n', bytes->len) ? '\n' : '\r';
    size_t at = 0;
    while (lines > 0 && at < bytes->len) lines -= bytes->bytes[at++] == ending;
    return at;
}

static wh_status note_is_utf8(void *is_utf8, const wh_document *document)
{
    *(bool *)is_utf8 = strcmp(document->encoding, "UTF-8") == 0;
    return WH_OK;
}

static void check_document(test_random *random, wh_archive *archive, const test_document *document)
{
    const wh_buffer *const bytes = &document->bytes;
    const char *const name = document->name;
    expect_range(archive, document, (wh_read_options){0}, 0, bytes->len);
    bool is_utf8 = false;
    ASSERT_OK(wh_archive_list(archive, &name, 1, note_is_utf8, &is_utf8));
    for (int i = 0; i < 3; i++) {
        wh_read_options range = {.unit = WH_RANGE_BYTES,
                                 .from = random_below(random, (uint32_t)bytes->len + 3)};
        range.to = range.from + random_below(random, 300);
        expect_range(archive, document, range, WH_MIN(range.from, bytes->len),
                     WH_MIN(range.to, bytes->len));
        range = (wh_read_options){.unit = WH_RANGE_LINES, .from = 1 + random_below(random, 12)};
        range.to = range.from + random_below(random, 20);
        if (is_utf8)
            expect_range(archive, document, range, after_lines(bytes, range.from - 1),
                         after_lines(bytes, range.to));
    }
}

START_TEST(random_documents_come_back_whole_and_in_ranges)
{
    test_random random = {(uint64_t)_i};
    document_list documents = random_documents(&random);
    const wh_pack_options options = random_layout(&random);
    ASSERT_OK(pack_documents("a.whf", &documents, options));
    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open("a.whf", &(wh_open_options){.threads = options.threads}, &archive));
    ASSERT_OK(wh_archive_verify(archive, NULL));
    wh_buffer all = {0}, got = {0};
    for (size_t i = 0; i < documents.count; i++) {
        const test_document *const document = &documents.items[i];
        if (i % (1 + documents.count / 10) == 0) check_document(&random, archive, document);
        ASSERT_OK(wh_buffer_append(&all, document->bytes.bytes, document->bytes.len));
    }
    ASSERT_OK(ask(archive, ASK_CAT, &got));
    ck_assert(buffer_equals(&got, all.bytes, all.len));
    wh_archive_close(archive);
    wh_buffer_free(&all);
    wh_buffer_free(&got);
    free_documents(&documents);
}
END_TEST

/* From files, since documents from memory get the time of day. */
static void pack_folder(const wh_pack_options *options, wh_buffer *packed)
{
    wh_writer *writer = NULL;
    ASSERT_OK(wh_writer_create("a.whf", options, &writer));
    ASSERT_OK(wh_writer_add_path(writer, "in"));
    ASSERT_OK(wh_writer_commit(writer, NULL));
    wh_writer_free(writer);
    ck_assert(read_whole_file("a.whf", packed));
}

START_TEST(bytes_do_not_depend_on_threads_or_cpu)
{
    static const char *const cpus[] = {"portable", "avx2", "best"};
    test_random random = {(uint64_t)_i};
    wh_buffer text = {0}, first = {0}, other = {0};
    append_prose(&random, 20000, &text);
    for (int i = 0; i < 10; i++) append_mixture(&random, &text);
    run_shell("mkdir in");
    write_whole_file("in/a", text.bytes, text.len / 3);
    write_whole_file("in/b", text.bytes, text.len);
    wh_pack_options options = {.level = (wh_level)(_i % 3), .force = true};
    options.block_bytes = _i < 3 ? 0 : 256;
    options.segment_bytes = _i < 3 ? 0 : 50000;
    for (uint32_t i = 0; i < WH_COUNT(cpus); i++) {
        setenv("WORDHUFF_CPU", cpus[i], 1);
        options.threads = 1 + i * i;
        pack_folder(&options, i == 0 ? &first : &other);
        ck_assert(i == 0 || buffer_equals(&other, first.bytes, first.len));
    }
    wh_buffer_free(&text);
    wh_buffer_free(&first);
    wh_buffer_free(&other);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, recorder_setup, recorder_teardown);
    tcase_add_loop_test(tests, random_documents_come_back_whole_and_in_ranges, 0,
                        is_exhaustive() ? 20 * ROUNDS : ROUNDS);
    tcase_add_loop_test(tests, bytes_do_not_depend_on_threads_or_cpu, 0, 6);
}

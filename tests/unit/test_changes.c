/* An archive that has been changed answers as a fresh one of the same documents does, and readers
 * and writers keep out of each other's way. */
#include "support/archives.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum {
    SEQUENCES = 6,
    STEPS = 20,
    NAMES = 12
};

static void expect_as_fresh(const document_list *model, uint32_t threads)
{
    wh_buffer changed = {0}, fresh = {0};
    ASSERT_OK(pack_documents("fresh.whf", model, (wh_pack_options){.level = WH_LEVEL_FAST}));
    describe_archive("fresh.whf", 1, &fresh);
    describe_archive("a.whf", threads, &changed);
    size_t same = 0;
    while (same < WH_MIN(fresh.len, changed.len) && fresh.bytes[same] == changed.bytes[same])
        same++;
    REQUIRE(same == fresh.len && same == changed.len, "'%.*s' should be '%.*s'",
            (int)WH_MIN(changed.len - same, 80), changed.bytes + same,
            (int)WH_MIN(fresh.len - same, 80), fresh.bytes + same);
    wh_buffer_free(&changed);
    wh_buffer_free(&fresh);
}

/* Makes a document, both in `batch` and in `model`. */
static void invent(test_random *random, const char *name, document_list *batch,
                   document_list *model)
{
    static const uint32_t sizes[] = {0, 1, 20, 20, 150, 600};
    wh_buffer *const text = put_document(batch, name);
    append_prose(random, RANDOM_ITEM(random, sizes), text);
    ASSERT_OK(wh_buffer_append(put_document(model, name), text->bytes, text->len));
}

static void change_at_random(test_random *random, int step, document_list *model,
                             wh_pack_options options)
{
    document_list batch = {0};
    char name[24];
    const uint32_t choice = random_below(random, 10);
    if (choice == 0) {
        ASSERT_OK(wh_compact("a.whf", &options, NULL));
    } else if (choice == 1) {
        (void)snprintf(name, sizeof name, "merged/%d", step);
        invent(random, name, &batch, model);
        ASSERT_OK(pack_documents("b.whf", &batch, options));
        options.force = true;
        ASSERT_OK(wh_merge("a.whf", (const char *[]){"a.whf", "b.whf"}, 2, &options, NULL));
    } else if (choice < 5 && model->count > 0) {
        const size_t index = random_below(random, (uint32_t)model->count);
        ASSERT_OK(remove_document("a.whf", model->items[index].name, options));
        drop_document(model, index);
    } else {
        for (uint32_t left = 1 + random_below(random, 3); left > 0; left--) {
            (void)snprintf(name, sizeof name, "d%u", random_below(random, NAMES));
            invent(random, name, &batch, model);
        }
        options.encoding = "UTF-8"; /* else an unchanged document would keep its place */
        ASSERT_OK(add_documents("a.whf", &batch, options));
    }
    free_documents(&batch);
}

START_TEST(random_changes_match_a_fresh_pack)
{
    test_random random = {(uint64_t)_i};
    document_list model = {0};
    ASSERT_OK(pack_documents("a.whf", &model, (wh_pack_options){0}));
    for (int step = 0; step < STEPS; step++) {
        wh_pack_options options = {.level = (wh_level)random_below(&random, 3)};
        options.threads = 1 + random_below(&random, 2);
        options.block_bytes = random_below(&random, 3) * 48;
        options.span_symbols = random_below(&random, 2) * 4;
        options.segment_bytes = (uint64_t)random_below(&random, 3) * 800;
        change_at_random(&random, step, &model, options);
        expect_as_fresh(&model, options.threads);
    }
    free_documents(&model);
}
END_TEST

static wh_archive_info info_of(const char *path)
{
    wh_archive *archive = NULL;
    wh_archive_info info;
    ASSERT_OK(wh_archive_open(path, NULL, &archive));
    ASSERT_OK(wh_archive_get_info(archive, &info));
    wh_archive_close(archive);
    return info;
}

START_TEST(many_small_adds_stay_small)
{
    test_random random = {1};
    document_list model = {0};
    ASSERT_OK(pack_documents("a.whf", &model, (wh_pack_options){0}));
    for (int i = 0; i < 100; i++) {
        char name[24];
        (void)snprintf(name, sizeof name, "day %d", i);
        document_list batch = {0};
        invent(&random, name, &batch, &model);
        ASSERT_OK(add_documents("a.whf", &batch, (wh_pack_options){.threads = 1}));
        free_documents(&batch);
        ck_assert_uint_le(info_of("a.whf").segments, 10);
    }
    expect_as_fresh(&model, 2);
    ck_assert_uint_le(info_of("a.whf").archive_bytes, info_of("fresh.whf").archive_bytes * 3 / 2);
    free_documents(&model);
}
END_TEST

static document_list one_document(const char *name, size_t words)
{
    document_list documents = {0};
    append_prose(&(test_random){words}, words, put_document(&documents, name));
    return documents;
}

START_TEST(pages_grow_with_the_archive)
{
    document_list model = {0};
    ASSERT_OK(pack_documents("a.whf", &model, (wh_pack_options){0}));
    append_noise(&(test_random){1}, 3U << 20, put_document(&model, "noise"));
    ASSERT_OK(add_documents("a.whf", &model, (wh_pack_options){0}));
    wh_buffer file = {0};
    ck_assert(read_whole_file("a.whf", &file));
    ck_assert_uint_eq(file.bytes[16] << 8 | file.bytes[17], 4096); /* SQLite's header */
    expect_as_fresh(&model, 2);
    wh_buffer_free(&file);
    free_documents(&model);
}
END_TEST

START_TEST(readers_see_the_old_archive_until_the_commit)
{
    document_list old = one_document("old", 100), added = one_document("new", 200);
    ASSERT_OK(pack_documents("a.whf", &old, (wh_pack_options){0}));
    const wh_pack_options impatient = {.wait_ms = 20};
    wh_writer *writer = NULL;
    ASSERT_OK(wh_writer_update("a.whf", &impatient, &writer));
    ASSERT_OK(wh_writer_remove(writer, "old"));
    ASSERT_OK(
        wh_writer_add_memory(writer, "new", added.items->bytes.bytes, added.items->bytes.len));
    expect_as_fresh(&old, 2);

    ck_assert_int_eq(add_documents("a.whf", &added, impatient), WH_ERR_BUSY);
    ASSERT_HAS(wh_last_error(), "a.whf: another process");
    ck_assert_int_eq(pack_documents("a.whf", &added, impatient), WH_ERR_BUSY);
    ck_assert_int_eq(wh_compact("a.whf", &impatient, NULL), WH_ERR_BUSY);

    ASSERT_OK(wh_writer_commit(writer, NULL));
    wh_writer_free(writer);
    expect_as_fresh(&added, 2);
    free_documents(&old);
    free_documents(&added);
}
END_TEST

/* The larger change outgrows SQLite's cache, which then asks for the lock at every row. */
START_TEST(a_reader_holds_off_a_commit_for_one_wait_only)
{
    document_list old = one_document("old", 100), added = {0};
    append_noise(&(test_random){1}, _i ? 8U << 20 : 100U, put_document(&added, "noise"));
    ASSERT_OK(pack_documents("a.whf", &old, (wh_pack_options){0}));
    wh_archive *reader = NULL;
    ASSERT_OK(wh_archive_open("a.whf", NULL, &reader));
    const time_t started = time(NULL);
    ck_assert_int_eq(add_documents("a.whf", &added, (wh_pack_options){.wait_ms = 200}),
                     WH_ERR_BUSY);
    ck_assert_int_lt(time(NULL) - started, 40);
    ASSERT_OK(wh_archive_verify(reader, NULL));
    wh_archive_close(reader);
    ck_assert_int_ne(access("a.whf-journal", F_OK), 0);
    expect_as_fresh(&old, 1);
    free_documents(&old);
    free_documents(&added);
}
END_TEST

START_TEST(a_reader_keeps_its_archive_when_another_takes_the_name)
{
    document_list old = one_document("old", 20000), other = one_document("new", 20001);
    const wh_pack_options small = {.block_bytes = 512, .segment_bytes = 20000};
    ASSERT_OK(pack_documents("a.whf", &old, small));
    wh_archive *reader = NULL;
    ASSERT_OK(wh_archive_open("a.whf", &(wh_open_options){.threads = 3}, &reader));
    ASSERT_OK(wh_compact("a.whf", NULL, NULL));
    ASSERT_OK(pack_documents("a.whf", &other, small));
    wh_buffer text = {0};
    ASSERT_OK(ask(reader, ASK_CAT, &text));
    ck_assert(buffer_equals(&text, old.items->bytes.bytes, old.items->bytes.len));
    ASSERT_OK(wh_archive_verify(reader, NULL));
    wh_archive_close(reader);
    wh_buffer_free(&text);
    free_documents(&old);
    free_documents(&other);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, recorder_setup, recorder_teardown);
    tcase_add_loop_test(tests, random_changes_match_a_fresh_pack, 0,
                        is_exhaustive() ? 20 * SEQUENCES : SEEDS_TO_RUN(SEQUENCES));
    tcase_add_test(tests, many_small_adds_stay_small);
    tcase_add_test(tests, pages_grow_with_the_archive);
    tcase_add_test(tests, readers_see_the_old_archive_until_the_commit);
    tcase_add_loop_test(tests, a_reader_holds_off_a_commit_for_one_wait_only, 0, 2);
    tcase_add_test(tests, a_reader_keeps_its_archive_when_another_takes_the_name);
}

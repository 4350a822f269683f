/* The rules of the header for options: an old library never ignores a new one. */
#include "support/archives.h"

#include <unistd.h>

static wh_archive *archive;
static wh_query *query;

static void setup(void)
{
    recorder_setup();
    document_list documents = {0};
    append_repeated(put_document(&documents, "a"), "a heron\n", 80);
    ASSERT_OK(pack_documents("read.whf", &documents, (wh_pack_options){0}));
    ASSERT_OK(pack_documents("changed.whf", &documents, (wh_pack_options){0}));
    free_documents(&documents);
    ASSERT_OK(wh_archive_open("read.whf", NULL, &archive));
    ASSERT_OK(wh_query_parse(BYTES("heron"), 0, &query));
}

static void teardown(void)
{
    wh_query_free(query);
    wh_archive_close(archive);
    recorder_teardown();
}

static wh_status ignore_bytes(void *context, const void *bytes, size_t len)
{
    (void)context, (void)bytes, (void)len;
    return WH_OK;
}

static wh_status ignore_word(void *context, wh_text word, uint64_t count)
{
    (void)context, (void)word, (void)count;
    return WH_OK;
}

/* Each of these calls one function that takes options, and leaves nothing behind. */

static wh_status try_create(const void *options)
{
    wh_writer *writer = NULL;
    const wh_status status = wh_writer_create("new.whf", options, &writer);
    wh_writer_free(writer);
    return status;
}

static wh_status try_update(const void *options)
{
    wh_writer *writer = NULL;
    const wh_status status = wh_writer_update("changed.whf", options, &writer);
    wh_writer_free(writer);
    return status;
}

static wh_status try_compact(const void *options)
{
    return wh_compact("changed.whf", options, NULL);
}

static wh_status try_merge(const void *options)
{
    const wh_status status = wh_merge("new.whf", (const char *[]){"read.whf"}, 1, options, NULL);
    ck_assert((unlink("new.whf") == 0) == (status == WH_OK));
    return status;
}

static wh_status try_open(const void *options)
{
    wh_archive *opened = NULL;
    const wh_status status = wh_archive_open("changed.whf", options, &opened);
    wh_archive_close(opened);
    return status;
}

static wh_status try_read(const void *options)
{
    return wh_archive_read(archive, NULL, 0, options, ignore_bytes, NULL);
}

static wh_status try_unpack(const void *options)
{
    const wh_status status = wh_archive_unpack(archive, NULL, 0, options);
    ck_assert((unlink("a") == 0) == (status == WH_OK));
    return status;
}

static wh_status try_search(const void *options)
{
    wh_search *search = NULL;
    const wh_status status = wh_search_start(archive, query, options, &search);
    wh_search_free(search);
    return status;
}

static wh_status try_words(const void *options)
{
    return wh_archive_words(archive, options, ignore_word, NULL);
}

static wh_status ignore_row(void *context, const wh_frequency *row)
{
    return ignore_word(context, row->text, row->count);
}

static wh_status try_ngrams(const void *options)
{
    return wh_study_ngrams(&archive, 1, 2, NULL, options, ignore_row, NULL);
}

static wh_status try_compare(const void *options)
{
    wh_corpus *corpus = NULL;
    const wh_status status = wh_corpus_open((const char *[]){"read.whf"}, 1, options, &corpus);
    wh_corpus_free(corpus);
    return status;
}

/* Words of a struct of options that have room for later versions. */
typedef struct spare_part {
    const char *name;
    wh_status (*try_call)(const void *options);
    size_t options_size, offset, size;
} spare_part;

#define PART(call, type, field)                                                                    \
    {                                                                                              \
#call " with " #field, call, sizeof(type), offsetof(type, field),                          \
            sizeof((type *)NULL)->field                                                            \
    }

static const spare_part parts[] = {
    PART(try_create, wh_pack_options, reserved),
    PART(try_update, wh_pack_options, reserved),
    PART(try_compact, wh_pack_options, reserved),
    PART(try_merge, wh_pack_options, reserved),
    PART(try_open, wh_open_options, reserved),
    PART(try_read, wh_read_options, reserved),
    PART(try_unpack, wh_unpack_options, reserved),
    PART(try_search, wh_search_options, reserved),
    PART(try_words, wh_words_options, reserved),
    PART(try_ngrams, wh_study_options, reserved),
    PART(try_ngrams, wh_study_options, flags),
    PART(try_compare, wh_compare_options, reserved),
    PART(try_compare, wh_compare_options, pack.reserved),
    PART(try_create, wh_pack_options, flags),
    PART(try_update, wh_pack_options, flags),
    PART(try_compact, wh_pack_options, flags),
    PART(try_merge, wh_pack_options, flags),
    PART(try_compare, wh_compare_options, pack.flags),
};

START_TEST(an_unknown_option_is_refused)
{
    const spare_part *const part = &parts[_i];
    uint64_t *const options = calloc(1, part->options_size);
    ck_assert_ptr_nonnull(options);
    for (size_t at = part->offset; at < part->offset + part->size; at += sizeof *options) {
        options[at / sizeof *options] = 1ULL << 63; /* the last bit that will become a flag */
        const wh_status status = part->try_call(options);
        REQUIRE(status == WH_ERR_ARGUMENT, "%s gave %d for byte %zu", part->name, status, at);
        ASSERT_HAS(wh_last_error(), "later version");
        options[at / sizeof *options] = 0;
    }
    ASSERT_OK(part->try_call(options));
    free(options);
}
END_TEST

START_TEST(messages_name_flags_only_for_the_command_line)
{
    wh_writer *writer = NULL;
    ck_assert_int_eq(wh_writer_create("read.whf", NULL, &writer), WH_ERR_EXISTS);
    ASSERT_HAS(wh_last_error(), "the force option");
    wh_use_command_line_wording();
    ck_assert_int_eq(wh_writer_create("read.whf", NULL, &writer), WH_ERR_EXISTS);
    ASSERT_HAS(wh_last_error(), "--force");
}
END_TEST

static bool refuse(void *context, uint64_t done, uint64_t total)
{
    (void)context;
    ck_assert_uint_le(done, total);
    return false;
}

START_TEST(the_observer_can_cancel_a_study)
{
    const wh_study_options options = {.observer.progress = refuse};
    uint64_t count = 0;
    ck_assert_int_eq(try_ngrams(&options), WH_ERR_CANCELLED);
    ck_assert_int_eq(wh_study_words(&archive, 1, NULL, &options, NULL, NULL), WH_ERR_CANCELLED);
    ck_assert_int_eq(wh_study_dispersion(&archive, 1, query, 0, &options, NULL, NULL),
                     WH_ERR_CANCELLED);
    ck_assert_int_eq(
        wh_study_collocates(&archive, 1, query, 1, 1, WH_COLLOCATES_BY_T, &options, NULL, NULL),
        WH_ERR_CANCELLED);
    ck_assert_int_eq(wh_study_counts(&archive, 1, (const wh_query *[]){query}, 1, &options, &count),
                     WH_ERR_CANCELLED);
}
END_TEST

static bool refuse_any(void *context, uint64_t done, uint64_t total)
{
    (void)context, (void)done, (void)total;
    return false;
}

START_TEST(the_observer_can_cancel_a_search)
{
    wh_search *search = NULL;
    const wh_hit *hit = NULL;
    ASSERT_OK(wh_search_start(archive, query, &(wh_search_options){.observer.progress = refuse_any},
                              &search));
    ck_assert_int_eq(wh_search_next_hit(search, &hit), WH_ERR_CANCELLED);
    wh_search_free(search);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, setup, teardown);
    tcase_add_loop_test(tests, an_unknown_option_is_refused, 0, (int)WH_COUNT(parts));
    tcase_add_test(tests, the_observer_can_cancel_a_study);
    tcase_add_test(tests, the_observer_can_cancel_a_search);
    tcase_add_test(tests, messages_name_flags_only_for_the_command_line);
}

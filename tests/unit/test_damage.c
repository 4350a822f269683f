/* A damaged archive gives the right answer or an error, and no change to it hides the damage. */
#include "support/archives.h"

#include <fcntl.h>
#include <sqlite3.h>
#include <stdio.h>
#include <unistd.h>

enum {
    PAGE_BYTES = 512,
    SHARES = 4,
    SAMPLED_BITS = 150, /* in each share */
    SAMPLED_LENGTHS = 150
};

static const wh_pack_options layout = {
    .threads = 1, .block_bytes = 128, .span_symbols = 8, .segment_bytes = 400};

static document_list documents, addition;
static wh_buffer whole, right[QUESTION_COUNT], answer;
static char damage[192]; /* for messages */

static wh_status add(void)
{
    return add_documents("a.whf", &addition, layout);
}

static wh_status remove_one(void)
{
    return remove_document("a.whf", "elm", layout);
}

static wh_status compact(void)
{
    return wh_compact("a.whf", &(wh_pack_options){.threads = 1, .level = WH_LEVEL_FAST}, NULL);
}

static wh_status merge(void)
{
    return wh_merge("a.whf", (const char *[]){"a.whf"}, 1, &(wh_pack_options){.force = true}, NULL);
}

static wh_status (*const changes[])(void) = {add, remove_one, compact, merge};
static wh_buffer right_after[WH_COUNT(changes)][QUESTION_COUNT];

static wh_status open_archive(wh_archive **archive)
{
    return wh_archive_open("a.whf", &(wh_open_options){.threads = 1}, archive);
}

static void learn_answers(wh_buffer *answers)
{
    wh_archive *archive = NULL;
    ASSERT_OK(open_archive(&archive));
    for (question asked = 0; asked < QUESTION_COUNT; asked++) {
        ASSERT_OK(ask(archive, asked, &answers[asked]));
        ck_assert_uint_gt(answers[asked].len, 0);
    }
    wh_archive_close(archive);
}

/* Several segments, with a removed document among them. */
static void set_up(void)
{
    recorder_setup();
    test_random random = {3};
    static const char *const names[] = {"ash", "gone", "elm", "oak", "yew"};
    for (size_t i = 0; i < WH_COUNT(names); i++)
        append_prose(&random, 35, put_document(&documents, names[i]));
    append_prose(&random, 20, put_document(&addition, "oak"));
    ASSERT_OK(pack_documents("a.whf", &documents, layout));
    ASSERT_OK(remove_document("a.whf", "gone", layout));
    drop_document(&documents, 1);
    read_whole_file("a.whf", &whole);
    learn_answers(right);
    for (size_t i = 0; i < WH_COUNT(changes); i++) {
        ASSERT_OK(changes[i]());
        learn_answers(right_after[i]);
        write_whole_file("a.whf", whole.bytes, whole.len);
    }
}

static bool is_refused(wh_status status)
{
    REQUIRE(status == WH_OK || (status >= WH_ERR_NOT_ARCHIVE && status <= WH_ERR_CORRUPT &&
                                strncmp(wh_last_error(), BYTES("a.whf: ")) == 0),
            "%s: status %d: %s", damage, status, wh_last_error());
    return status != WH_OK;
}

/* Returns whether verify finds damage, as it must if anything else does. */
static bool check_answers(const wh_buffer *expected)
{
    wh_archive *archive = NULL;
    if (is_refused(open_archive(&archive))) return true;
    bool is_noticed = false;
    for (question asked = 0; asked < QUESTION_COUNT; asked++) {
        answer.len = 0;
        const bool fails = is_refused(ask(archive, asked, &answer));
        REQUIRE(fails || buffer_equals(&answer, expected[asked].bytes, expected[asked].len),
                "%s: a wrong answer to question %d", damage, asked);
        is_noticed |= fails;
    }
    wh_archive_info info;
    is_noticed |= is_refused(wh_archive_get_info(archive, &info));
    const bool is_found = is_refused(wh_archive_verify(archive, NULL));
    REQUIRE(is_found || !is_noticed, "%s: verify passes", damage);
    wh_archive_close(archive);
    return is_found;
}

static void check_change(size_t change)
{
    const wh_status status = changes[change]();
    /* SQLite takes a higher write version in its header to mean a read-only file. */
    const bool fails = (status == WH_ERR_IO && strstr(wh_last_error(), "read-only")) ||
                       (status == WH_ERR_EXISTS && changes[change] == merge) || is_refused(status);
    check_answers(fails ? right : right_after[change]);
}

START_TEST(a_flipped_bit_gives_the_right_answer_or_an_error)
{
    test_random random = {(uint64_t)_i};
    const size_t bits = 8 * whole.len, count = is_exhaustive() ? bits / SHARES : SAMPLED_BITS;
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t bit = is_exhaustive() ? (size_t)_i * count + i : random_next(&random) % bits;
        (void)snprintf(damage, sizeof damage, "bit %zu of byte %zu", bit % 8, bit / 8);
        whole.bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
        unlink("a.whf");
        write_whole_file("a.whf", whole.bytes, whole.len);
        whole.bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
        found += check_answers(right);
        check_change((bit + bit / 8) % WH_COUNT(changes));
    }
    ck_assert_uint_gt(found, 0);
    if (is_exhaustive()) printf("%zu bits flipped, %zu of them in use\n", count, found);
}
END_TEST

START_TEST(a_short_copy_is_called_cut_short)
{
    const size_t step = is_exhaustive() ? 1 : whole.len / SAMPLED_LENGTHS;
    for (size_t len = whole.len - 1; len < whole.len; len -= step) {
        REQUIRE(truncate("a.whf", (off_t)len) == 0, "cannot truncate");
        /* SQLite takes a file of one byte for an empty one. */
        const wh_status expected = len > 1 ? WH_ERR_TRUNCATED : WH_ERR_NOT_ARCHIVE;
        wh_archive *archive = NULL;
        REQUIRE(open_archive(&archive) == expected && add() == expected && compact() == expected,
                "%zu bytes: %s", len, wh_last_error());
    }
}
END_TEST

/* Returns the number of rows that it changed in a fresh copy. */
static int spoil(const char *sql)
{
    write_whole_file("a.whf", whole.bytes, whole.len);
    (void)snprintf(damage, sizeof damage, "%s", sql);
    sqlite3 *db = NULL;
    ck_assert(sqlite3_open("a.whf", &db) == SQLITE_OK &&
              sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK);
    const int changed = sqlite3_changes(db);
    sqlite3_close(db);
    return changed;
}

START_TEST(a_missing_row_is_noticed)
{
    static const char *const tables[] = {"archive", "documents", "segments", "codes", "data"};
    char sql[96];
    for (int row = 0;; row++) {
        (void)snprintf(sql, sizeof sql,
                       "DELETE FROM %s WHERE id = (SELECT id FROM %s LIMIT 1 OFFSET %d)",
                       tables[_i], tables[_i], row);
        if (spoil(sql) == 0) {
            ck_assert_int_gt(row, 0);
            break;
        }
        ck_assert(check_answers(right));
        for (size_t change = 0; change < WH_COUNT(changes); change++) {
            spoil(sql);
            check_change(change);
        }
    }
    (void)snprintf(sql, sizeof sql, "DELETE FROM %s", tables[_i]);
    spoil(sql);
    ck_assert(check_answers(right));
}
END_TEST

static void keep_message(void *messages, wh_severity severity, const char *message)
{
    ck_assert_int_eq(severity, WH_PROBLEM);
    ASSERT_OK(wh_buffer_printf(messages, "%s\n", message));
}

static bool is_in_segment(const char *name, int segment)
{
    char sql[192];
    (void)snprintf(
        sql, sizeof sql,
        "DELETE FROM documents WHERE name = '%s' AND EXISTS (SELECT * FROM segments s "
        "WHERE s.id = %d AND documents.id - first_document BETWEEN 0 AND s.documents - 1)",
        name, segment);
    return spoil(sql) == 1;
}

START_TEST(verify_names_what_is_lost_and_unpack_saves_the_rest)
{
    static const struct {
        const char *sql;
        int segment; /* that is lost */
    } cases[] = {{"UPDATE data SET bytes = zeroblob(length(bytes)) WHERE id = 1", 1},
                 {"DELETE FROM data WHERE id = 3", 3},
                 {"DELETE FROM codes WHERE segment = 2", 2},
                 {"UPDATE segments SET lines = 0 WHERE id = 1", 1},
                 {"DELETE FROM segments WHERE id = 2", 2},
                 {"DELETE FROM archive", 0}};
    spoil(cases[_i].sql);
    wh_buffer messages = {0}, content = {0};
    wh_archive *archive = NULL;
    ASSERT_OK(open_archive(&archive));
    const wh_observer observer = {.report = keep_message, .context = &messages};
    ck_assert_int_eq(wh_archive_verify(archive, &observer), WH_ERR_CORRUPT);
    ck_assert_int_eq(wh_archive_unpack(archive, NULL, 0, &(wh_unpack_options){.keep_going = true}),
                     cases[_i].segment ? WH_ERR_CORRUPT : WH_OK);
    wh_archive_close(archive);
    for (size_t i = 0; i < documents.count; i++) {
        const test_document *const document = &documents.items[i];
        char sentence[64];
        (void)snprintf(sentence, sizeof sentence, "%s: cannot be restored", document->name);
        const bool is_lost = is_in_segment(document->name, cases[_i].segment);
        ck_assert_msg((strstr((const char *)messages.bytes, sentence) != NULL) == is_lost,
                      "%s in: %s", document->name, messages.bytes);
        ck_assert(read_whole_file(document->name, &content) != is_lost);
        ck_assert(is_lost || buffer_equals(&content, document->bytes.bytes, document->bytes.len));
    }
    wh_buffer_free(&messages);
    wh_buffer_free(&content);
}
END_TEST

START_TEST(a_damaged_name_costs_only_that_name)
{
    spoil("UPDATE documents SET name = 'elk' WHERE name = 'elm'");
    wh_archive *archive = NULL;
    ASSERT_OK(open_archive(&archive));
    ck_assert_int_eq(wh_archive_unpack(archive, NULL, 0, &(wh_unpack_options){.keep_going = true}),
                     WH_ERR_CORRUPT);
    wh_archive_close(archive);
    run_shell(
        "set -- nameless-*.partial; test -s $1 && test \"$(echo *)\" = \"a.whf ash $1 oak yew\"");
}
END_TEST

START_TEST(names_are_found_in_a_page_that_sqlite_rejects)
{
    document_list many = {0};
    for (int i = 100; i < 200; i++) {
        char name[24];
        (void)snprintf(name, sizeof name, "page%d", i);
        ASSERT_OK(wh_buffer_printf(put_document(&many, name), "text %d\n", i));
    }
    ASSERT_OK(pack_documents("a.whf", &many, (wh_pack_options){0}));
    read_whole_file("a.whf", &whole);
    const uint8_t *const middle = memmem(whole.bytes, whole.len, BYTES("page150"));
    uint8_t *const page = whole.bytes + (size_t)(middle - whole.bytes) / PAGE_BYTES * PAGE_BYTES;
    page[0] = 0; /* its kind */
    write_whole_file("a.whf", whole.bytes, whole.len);

    wh_archive *archive = NULL;
    ASSERT_OK(open_archive(&archive));
    ck_assert_int_eq(wh_archive_verify(archive, NULL), WH_ERR_CORRUPT);
    ASSERT_OK(wh_archive_unpack(archive, NULL, 0, &(wh_unpack_options){.keep_going = true}));
    wh_archive_close(archive);
    for (size_t i = 0; i < many.count; i++)
        REQUIRE(access(many.items[i].name, F_OK) == 0, "%s is not saved", many.items[i].name);
    free_documents(&many);
}
END_TEST

void add_tests(TCase *tests)
{
    if (is_exhaustive()) tcase_set_timeout(tests, 0);
    tcase_add_checked_fixture(tests, set_up, recorder_teardown);
    tcase_add_test(tests, a_short_copy_is_called_cut_short);
    if (THREADED_CASES_ONLY) return;
    tcase_add_loop_test(tests, a_missing_row_is_noticed, 0, 5);
    tcase_add_loop_test(tests, verify_names_what_is_lost_and_unpack_saves_the_rest, 0, 6);
    tcase_add_test(tests, a_damaged_name_costs_only_that_name);
    tcase_add_test(tests, names_are_found_in_a_page_that_sqlite_rejects);
    tcase_add_loop_test(tests, a_flipped_bit_gives_the_right_answer_or_an_error, 0, SHARES);
}

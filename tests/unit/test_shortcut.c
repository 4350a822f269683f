/* Rows that are read past SQLite are those that SQLite gives. */
#include "read/archive.h"
#include "store/connection.h"
#include "support/archives.h"

#define ROWS 40

static void write_archive(uint32_t page_bytes, wh_buffer *stored)
{
    document_list documents = {0};
    append_noise(&(test_random){1}, (size_t)ROWS * WH_ROW_BYTES, put_document(&documents, "noise"));
    ASSERT_OK(pack_documents("a.whf", &documents, (wh_pack_options){0}));
    free_documents(&documents);

    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open("a.whf", NULL, &archive));
    ck_assert(!wh_db_has_shortcut(archive->db));
    wh_data_reader reader = {.db = archive->db};
    const uint8_t *bytes = NULL;
    const size_t len = wh_row_of(archive, 0)->stored_bytes;
    ASSERT_OK(wh_data_read(&reader, wh_row_of(archive, 0), 0, len, &bytes));
    ASSERT_OK(wh_buffer_append(stored, bytes, len));
    wh_data_reader_close(&reader);
    wh_archive_close(archive);

    sqlite3 *sqlite = NULL;
    char *const sql = sqlite3_mprintf("PRAGMA page_size=%u; VACUUM", page_bytes);
    ck_assert_int_eq(sqlite3_open("a.whf", &sqlite), SQLITE_OK);
    ck_assert_int_eq(sqlite3_exec(sqlite, sql, NULL, NULL, NULL), SQLITE_OK);
    sqlite3_close(sqlite);
    sqlite3_free(sql);
}

START_TEST(every_row_is_guessed_in_large_pages)
{
    wh_buffer stored = {0};
    write_archive(16384U << _i, &stored);
    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open("a.whf", NULL, &archive));
    const uint64_t first = wh_row_of(archive, 0)->first_row;
    wh_shortcut shortcut = {0};
    static uint8_t row[WH_ROW_BYTES + WH_ROW_CHECKSUM_BYTES];
    for (uint64_t i = wh_row_count(stored.len); i-- > 0;) {
        const size_t len = WH_MIN(stored.len - i * WH_ROW_BYTES, WH_ROW_BYTES);
        ck_assert(
            wh_guess_row(&shortcut, archive->db, first + i, row, len + WH_ROW_CHECKSUM_BYTES));
        ck_assert_mem_eq(row, stored.bytes + i * WH_ROW_BYTES, len);
    }
    ck_assert(!wh_guess_row(&shortcut, archive->db, first + 1000, row, sizeof row));
    wh_buffer_free(&shortcut.page);
    wh_buffer_free(&stored);
    wh_archive_close(archive);
}
END_TEST

/* The short last row of the first segment moves the rows that share its page. */
START_TEST(a_wrong_guess_falls_back_on_sqlite)
{
    wh_buffer stored = {0}, before = {0}, after = {0};
    write_archive(65536, &stored);
    document_list documents = {0};
    append_prose(&(test_random){2}, 90000, put_document(&documents, "prose"));
    ASSERT_OK(add_documents("a.whf", &documents, (wh_pack_options){0}));
    describe_archive("a.whf", 2, &after);

    document_list both = {0};
    append_noise(&(test_random){1}, (size_t)ROWS * WH_ROW_BYTES, put_document(&both, "noise"));
    append_prose(&(test_random){2}, 90000, put_document(&both, "prose"));
    ASSERT_OK(pack_documents("b.whf", &both, (wh_pack_options){0}));
    describe_archive("b.whf", 1, &before);
    ck_assert(buffer_equals(&after, before.bytes, before.len));
    free_documents(&documents);
    free_documents(&both);
    wh_buffer_free(&stored);
    wh_buffer_free(&before);
    wh_buffer_free(&after);
}
END_TEST

/* The second case reads on two threads, which then share one connection. */
void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, recorder_setup, recorder_teardown);
    tcase_add_loop_test(tests, every_row_is_guessed_in_large_pages, 0, 3);
    tcase_add_test(tests, a_wrong_guess_falls_back_on_sqlite);
}

/* Spoils sectors and cuts files, and checks what repair makes of them against the originals. */
#include "repair/stripe.h"
#include "support/archives.h"
#include "support/forgery.h"

#include <inttypes.h>
#include <sqlite3.h>
#include <stdio.h>
#include <unistd.h>

#define SOUND "a.whf"
#define DAMAGED "damaged.whf"
#define MENDED "mended.whf"

static document_list documents;
static wh_buffer sound, messages;
static uint64_t text_bytes;
static test_random generator;

static void keep_message(void *context, wh_severity severity, const char *message)
{
    (void)context, (void)severity;
    ASSERT_OK(wh_buffer_printf(&messages, "%s\n", message));
}

static const wh_observer observer = {.report = keep_message};

static void set_up(void)
{
    recorder_setup();
    generator = (test_random){7};
}

static void tear_down(void)
{
    free_documents(&documents);
    wh_buffer_free(&sound);
    wh_buffer_free(&messages);
    recorder_teardown();
}

static wh_buffer *next_document(void)
{
    char name[24];
    (void)snprintf(name, sizeof name, "d%zu", documents.count);
    return put_document(&documents, name);
}

static void take_as_sound(void)
{
    text_bytes = 0;
    for (size_t i = 0; i < documents.count; i++) text_bytes += documents.items[i].bytes.len;
    read_whole_file(SOUND, &sound);
}

static void pack_prose(size_t count, size_t words, wh_pack_options options)
{
    for (size_t i = 0; i < count; i++) append_prose(&generator, words, next_document());
    ASSERT_OK(pack_documents(SOUND, &documents, options));
    take_as_sound();
}

static size_t sector_count(void)
{
    return (sound.len + WH_SECTOR_BYTES - 1) / WH_SECTOR_BYTES;
}

/* Zeros and noise by turns. */
static void write_spoilt(const size_t *sectors, size_t count)
{
    wh_buffer bytes = {0};
    ASSERT_OK(wh_buffer_append(&bytes, sound.bytes, sound.len));
    for (size_t i = 0; i < count; i++) {
        const size_t start = sectors[i] * WH_SECTOR_BYTES, is_noise = random_below(&generator, 2);
        for (size_t at = start; at < WH_MIN(start + WH_SECTOR_BYTES, bytes.len); at++)
            bytes.bytes[at] = is_noise ? (uint8_t)random_next(&generator) : 0;
    }
    write_whole_file(DAMAGED, bytes.bytes, bytes.len);
    wh_buffer_free(&bytes);
}

static bool read_document(wh_archive *archive, const char *name, const char *ending, wh_buffer *out)
{
    char full[48];
    (void)snprintf(full, sizeof full, "%s%s", name, ending);
    out->len = 0;
    const wh_status status =
        wh_archive_read(archive, (const char *[]){full}, 1, NULL, write_to_buffer, out);
    REQUIRE(status == WH_OK || status == WH_ERR_NOT_FOUND, "%s", wh_last_error());
    return status == WH_OK;
}

/* The original, less the ranges that the messages name. */
static void cut_out_gaps(const test_document *document, wh_buffer *out)
{
    char lead[48];
    (void)snprintf(lead, sizeof lead, "\n%s: lost bytes ", document->name);
    size_t kept_from = 0;
    out->len = 0;
    for (char *at = (char *)messages.bytes; (at = strstr(at, lead));) {
        const size_t start = strtoull(at + strlen(lead), &at, 10),
                     end = strtoull(at + strlen(" to "), &at, 10);
        REQUIRE(kept_from <= start && start < end && end <= document->bytes.len, "%s",
                messages.bytes);
        ASSERT_OK(wh_buffer_append(out, document->bytes.bytes + kept_from, start - kept_from));
        kept_from = end;
    }
    ASSERT_OK(
        wh_buffer_append(out, document->bytes.bytes + kept_from, document->bytes.len - kept_from));
}

static void check_mended(const wh_repair_summary *summary)
{
    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open(MENDED, &(wh_open_options){.threads = 1}, &archive));
    ASSERT_OK(wh_archive_verify(archive, NULL));
    wh_buffer found = {0}, expected = {0};
    uint64_t whole = 0;
    for (size_t i = 0; i < documents.count; i++) {
        const test_document *const document = &documents.items[i];
        const bool is_whole = read_document(archive, document->name, "", &found);
        whole += is_whole;
        cut_out_gaps(document, &expected);
        REQUIRE(!is_whole || expected.len == document->bytes.len, "%s has a gap", document->name);
        if (is_whole || read_document(archive, document->name, ".partial", &found))
            REQUIRE(buffer_equals(&found, expected.bytes, expected.len), "%s is wrong",
                    document->name);
        else
            REQUIRE(expected.len == 0 || strstr((char *)messages.bytes, "name") ||
                        strstr((char *)messages.bytes, "cannot be confirmed"),
                    "%s is lost in silence", document->name);
    }
    REQUIRE(whole == summary->whole && summary->is_complete == (whole == documents.count),
            "%" PRIu64 " are whole: %s", whole, messages.bytes);
    wh_buffer_free(&found);
    wh_buffer_free(&expected);
    wh_archive_close(archive);
}

/* All zeros if nothing could be saved. */
static wh_repair_summary repair(void)
{
    messages.len = 0;
    ASSERT_OK(wh_buffer_printf(&messages, "\n"));
    unlink(MENDED);
    wh_repair_summary summary = {0};
    const wh_pack_options options = {.threads = 1, .memory = 64 << 20, .observer = observer};
    const wh_status status = wh_repair(DAMAGED, MENDED, &options, &summary);
    if (status == WH_OK)
        check_mended(&summary);
    else
        REQUIRE((status == WH_ERR_CORRUPT || status == WH_ERR_NOT_ARCHIVE) &&
                    access(MENDED, F_OK) != 0,
                "%s", wh_last_error());
    return summary;
}

static void require_same_file(size_t sector)
{
    wh_buffer mended = {0};
    REQUIRE(repair().is_complete, "sector %zu: %s", sector, messages.bytes);
    read_whole_file(MENDED, &mended);
    REQUIRE(buffer_equals(&mended, sound.bytes, sound.len), "sector %zu: the file differs", sector);
    wh_buffer_free(&mended);
}

static void run_sql(const char *path, const char *sql)
{
    sqlite3 *db = NULL;
    ck_assert_int_eq(sqlite3_open(path, &db), SQLITE_OK);
    ck_assert_int_eq(sqlite3_exec(db, sql, NULL, NULL, NULL), SQLITE_OK);
    sqlite3_close(db);
}

static wh_status verify(const char *path)
{
    messages.len = 0;
    ASSERT_OK(wh_buffer_printf(&messages, "%s", ""));
    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open(path, NULL, &archive));
    const wh_status status = wh_archive_verify(archive, &observer);
    wh_archive_close(archive);
    return status;
}

START_TEST(without_parity_every_sector_costs_only_what_is_named)
{
    pack_prose(
        12, 5000,
        (wh_pack_options){.level = WH_LEVEL_FAST, .block_bytes = 2048, .segment_bytes = 100000});
    size_t useful = 0;
    for (size_t sector = 0; sector < sector_count(); sector++) {
        write_spoilt(&sector, 1);
        useful += repair().saved_bytes >= text_bytes / 4;
    }
    ck_assert_uint_ge(useful, sector_count() * 2 / 3);
}
END_TEST

START_TEST(with_parity_every_sector_is_mended_to_the_same_file)
{
    pack_prose(_i ? 1 : 30, _i ? 40000 : 1200,
               (wh_pack_options){.parity = 3, .block_bytes = 8192, .segment_bytes = 100000});
    for (size_t sector = 0; sector < sector_count(); sector++) {
        write_spoilt(&sector, 1);
        require_same_file(sector);
    }
}
END_TEST

START_TEST(every_page_size_is_read_and_mended)
{
    pack_prose(3, 6000, (wh_pack_options){.block_bytes = 8192});
    char sql[64];
    (void)snprintf(sql, sizeof sql, "PRAGMA page_size=%d; VACUUM", 512 << _i);
    run_sql(SOUND, sql);
    wh_writer *writer = NULL;
    ASSERT_OK(wh_writer_update(SOUND, &(wh_pack_options){.parity = 20}, &writer));
    ASSERT_OK(wh_writer_commit(writer, NULL));
    wh_writer_free(writer);
    take_as_sound();
    const size_t sectors[] = {0, WH_MAX((512U << _i) / WH_SECTOR_BYTES, 1) * 2, sector_count() / 2};
    write_spoilt(sectors, WH_COUNT(sectors));
    const wh_repair_summary summary = repair();
    ck_assert_msg(summary.is_complete && summary.mended_sectors > 0, "%s", messages.bytes);
}
END_TEST

/* Noise is stored raw, and so makes a file of several stripes quickly. */
START_TEST(a_burst_and_scattered_sectors_are_mended)
{
    append_noise(&generator, 1300000, next_document());
    pack_prose(2, 3000, (wh_pack_options){.parity = 3});
    const size_t burst = sector_count() / 100 + 2;
    size_t sectors[16];
    const size_t starts[] = {0, sector_count() / 2, sector_count() * 96 / 100,
                             sector_count() - burst};
    for (size_t i = 0; i < WH_COUNT(starts); i++) {
        for (size_t at = 0; at < burst; at++) sectors[at] = starts[i] + at;
        write_spoilt(sectors, burst);
        require_same_file(starts[i]);
        for (size_t at = 0; at < 4; at++)
            sectors[at] = random_below(&generator, (uint32_t)sector_count() * 9 / 10);
        write_spoilt(sectors, 4);
        require_same_file(sectors[0]);
    }
    for (size_t at = 0; at < WH_COUNT(sectors); at++) sectors[at] = 100 + at;
    write_spoilt(sectors, WH_COUNT(sectors));
    ck_assert_uint_eq(repair().partial, 1);
}
END_TEST

START_TEST(the_default_protects_an_archive_of_enough_text)
{
    append_prose(&generator, 3000, next_document());
    wh_buffer *const repeated = next_document();
    while (repeated->len < 2600000)
        ASSERT_OK(wh_buffer_append(repeated, documents.items[0].bytes.bytes,
                                   documents.items[0].bytes.len));
    pack_prose(1, 20000, (wh_pack_options){0});
    for (size_t sector = 0; sector < 3; sector++) {
        write_spoilt(&sector, 1);
        require_same_file(sector);
    }
}
END_TEST

START_TEST(a_cut_file_gives_the_text_before_the_cut)
{
    pack_prose(_i ? 1 : 40, _i ? 240000 : 6000,
               (wh_pack_options){.level = WH_LEVEL_FAST, .block_bytes = 16384});
    static const struct {
        size_t kept, saved; /* in thousandths */
    } cuts[] = {{0, 0}, {1, 0}, {10, 0}, {500, 350}, {990, 850}, {1000, 1000}};
    for (size_t i = 0; i < WH_COUNT(cuts); i++) {
        write_whole_file(DAMAGED, sound.bytes, sound.len * cuts[i].kept / 1000);
        ck_assert_uint_ge(repair().saved_bytes, text_bytes * cuts[i].saved / 1000);
    }
    write_whole_file(DAMAGED, sound.bytes, sound.len - 1);
    ck_assert(repair().is_complete);
}
END_TEST

START_TEST(changes_keep_the_parity_and_removed_documents_stay_removed)
{
    pack_prose(20, 300, (wh_pack_options){.parity = 10});
    for (int round = 0; round < 8; round++) {
        document_list one = {0};
        wh_buffer *const text = next_document();
        append_prose(&generator, 9000, text);
        ASSERT_OK(wh_buffer_append(put_document(&one, documents.items[documents.count - 1].name),
                                   text->bytes, text->len));
        ASSERT_OK(add_documents(SOUND, &one, (wh_pack_options){0}));
        free_documents(&one);
        if (round == 3) ASSERT_OK(wh_compact(SOUND, NULL, NULL));
        if (round == 5)
            ASSERT_OK(wh_merge(SOUND, (const char *[]){SOUND}, 1, &(wh_pack_options){.force = true},
                               NULL));
        ASSERT_OK(verify(SOUND));
        ck_assert_uint_eq(messages.len, 0);
    }
    for (size_t i = 0; i < 10; i++) {
        ASSERT_OK(remove_document(SOUND, documents.items[i].name, (wh_pack_options){0}));
        drop_document(&documents, i);
    }
    take_as_sound();
    for (size_t sector = 0; sector < sector_count(); sector += is_exhaustive() ? 1 : 3) {
        write_spoilt(&sector, 1);
        REQUIRE(repair().is_complete, "sector %zu: %s", sector, messages.bytes);
    }
}
END_TEST

START_TEST(no_change_is_made_that_would_spoil_a_mend)
{
    pack_prose(2, 30000, (wh_pack_options){.parity = 5});
    write_spoilt(&(size_t){sector_count() / 2}, 1);
    ck_assert_int_eq(remove_document(DAMAGED, "d0", (wh_pack_options){0}), WH_ERR_CORRUPT);
    ASSERT_HAS(wh_last_error(), "repair");
    require_same_file(0);
}
END_TEST

START_TEST(verify_checks_the_parity)
{
    pack_prose(2, 9000, (wh_pack_options){.parity = 5});
    static const char *const harms[] = {"DELETE FROM parity WHERE id = 1",
                                        "DELETE FROM parity WHERE id = 3", "DROP TABLE parity",
                                        "UPDATE parity SET bytes = zeroblob(length(bytes))"};
    for (size_t i = 0; i < WH_COUNT(harms); i++) {
        write_spoilt(NULL, 0);
        run_sql(DAMAGED, harms[i]);
        ck_assert_int_eq(verify(DAMAGED), WH_ERR_CORRUPT);
        ASSERT_HAS((char *)messages.bytes, "its parity");
        ck_assert(repair().is_complete);
    }
    write_spoilt(NULL, 0);
    run_sql(DAMAGED, "PRAGMA page_size=2048; VACUUM");
    ASSERT_OK(verify(DAMAGED));
    ASSERT_HAS((char *)messages.bytes, "no longer matches");
    ck_assert(repair().is_complete);
}
END_TEST

START_TEST(verify_finds_namesakes_and_repair_keeps_both)
{
    pack_prose(2, 100, (wh_pack_options){0});
    forgery forged;
    ASSERT_OK(forgery_read(SOUND, &forged));
    forged.documents.items[1].row.about.name = "d0";
    ASSERT_OK(forgery_write(&forged, DAMAGED));
    forgery_clear(&forged);
    ck_assert_int_eq(verify(DAMAGED), WH_ERR_CORRUPT);
    ASSERT_HAS((char *)messages.bytes, "d0: more than one document");
    strcpy(documents.items[1].name, "d0.~2~");
    ck_assert(repair().is_complete);
}
END_TEST

START_TEST(verify_checks_the_filter_of_seams)
{
    /* ICU ends a word between Latin and Hangul letters, or at a circled one, inside an atom. */
    append_repeated(next_document(), "abc\u00b2def 12\u0e51ab x\u3131y ab\uac00\ub098cd\n", 400);
    pack_prose(1, 100, (wh_pack_options){0});
    forgery forged;
    ASSERT_OK(forgery_read(SOUND, &forged));
    const wh_buffer *const seams = &forged.segments.items[0].sections[WH_SECTION_SEAMS];
    ck_assert_uint_gt(seams->len, 0);
    memset(seams->bytes, 0, seams->len);
    ASSERT_OK(forgery_write(&forged, DAMAGED));
    forgery_clear(&forged);
    ck_assert_int_eq(verify(DAMAGED), WH_ERR_CORRUPT);
    ASSERT_HAS((char *)messages.bytes, "seams");
    ck_assert(repair().is_complete);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, verify_checks_the_parity);
    if (THREADED_CASES_ONLY) return;
    tcase_add_test(tests, without_parity_every_sector_costs_only_what_is_named);
    tcase_add_loop_test(tests, with_parity_every_sector_is_mended_to_the_same_file, 0, 2);
    tcase_add_loop_test(tests, every_page_size_is_read_and_mended, 0, 8);
    tcase_add_test(tests, a_burst_and_scattered_sectors_are_mended);
    tcase_add_test(tests, the_default_protects_an_archive_of_enough_text);
    tcase_add_loop_test(tests, a_cut_file_gives_the_text_before_the_cut, 0, 2);
    tcase_add_test(tests, changes_keep_the_parity_and_removed_documents_stay_removed);
    tcase_add_test(tests, no_change_is_made_that_would_spoil_a_mend);
    tcase_add_test(tests, verify_finds_namesakes_and_repair_keeps_both);
    tcase_add_test(tests, verify_checks_the_filter_of_seams);
}

/* Archives whose checksums are right but whose contents lie. */
#include "read/archive.h"
#include "support/archives.h"
#include "support/forgery.h"

#include <sqlite3.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#define HONEST "honest.whf"
#define FORGED "forged.whf"

enum {
    MOST_SECONDS = 10,
    MOST_GROWTH_KIB = 256 << 10
};

static forgery forged;

static void pack_and_take_apart(wh_pack_options options)
{
    test_random random = {5};
    document_list documents = {0};
    append_prose(&random, 3000, put_document(&documents, "first"));
    append_prose(&random, 3000, put_document(&documents, "second"));
    ASSERT_OK(pack_documents(HONEST, &documents, options));
    free_documents(&documents);
    forgery_clear(&forged);
    ASSERT_OK(forgery_read(HONEST, &forged));
}

static void setup(void)
{
    recorder_setup();
    pack_and_take_apart((wh_pack_options){.level = WH_LEVEL_BEST, .block_bytes = 4096});
}

static void teardown(void)
{
    forgery_clear(&forged);
    recorder_teardown();
}

/* Asks every question, within bounds of time and memory, and returns a bit for each one refused. */
static unsigned require_damaged(void)
{
    ASSERT_OK(forgery_write(&forged, FORGED));
    struct rusage before, after;
    getrusage(RUSAGE_SELF, &before);
    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open(FORGED, NULL, &archive));
    ck_assert_int_eq(wh_archive_verify(archive, NULL), WH_ERR_CORRUPT);
    unsigned refused = 0;
    for (question asked = 0; asked < QUESTION_COUNT; asked++) {
        wh_buffer answer = {0};
        const wh_status status = ask(archive, asked, &answer);
        ck_assert(status == WH_OK || status == WH_ERR_CORRUPT);
        if (status != WH_OK) ASSERT_HAS(wh_last_error(), "damaged");
        refused |= (unsigned)(status != WH_OK) << asked;
        wh_buffer_free(&answer);
    }
    wh_archive_close(archive);
    getrusage(RUSAGE_SELF, &after);
    ck_assert_int_lt(after.ru_utime.tv_sec - before.ru_utime.tv_sec, MOST_SECONDS);
    ck_assert_int_lt(after.ru_maxrss - before.ru_maxrss, MOST_GROWTH_KIB);
    return refused;
}

static void require_unreadable(void)
{
    ck_assert(require_damaged() >> ASK_CAT & 1);
}

static void require_same_answers(const char *path)
{
    wh_buffer honest = {0}, other = {0};
    describe_archive(HONEST, 0, &honest);
    describe_archive(path, 0, &other);
    ck_assert(buffer_equals(&honest, other.bytes, other.len));
    wh_buffer_free(&honest);
    wh_buffer_free(&other);
}

START_TEST(a_forgery_with_no_lie_is_sound)
{
    forged_segment *const segment = forged.segments.items;
    phrase_list phrases = {0};
    wh_buffer chunk = {0};
    ASSERT_OK(forge_get_phrases(segment, &phrases));
    ASSERT_OK(forge_set_phrases(segment, &phrases));
    ASSERT_OK(forge_get_chunk(segment, 0, &chunk));
    ASSERT_OK(forge_set_chunk(segment, 0, &chunk));
    ASSERT_OK(forge_agreement(segment));
    ASSERT_OK(forgery_write(&forged, FORGED));
    require_same_answers(FORGED);
    free(phrases.items);
    wh_buffer_free(&chunk);
}
END_TEST

/* Makes every stored phrase two of a new one, which is two of the next, and so on for `links`. The
 * last is two of the symbol `end`, or of the chain's first if that is negative. */
static void forge_chain(uint32_t links, int64_t end)
{
    forged_segment *const segment = forged.segments.items;
    const uint32_t first = (uint32_t)segment->row.symbols;
    phrase_list phrases = {0};
    ASSERT_OK(forge_get_phrases(segment, &phrases));
    ck_assert_uint_gt(phrases.count, 0);
    for (size_t i = 0; i < phrases.count; i++) phrases.items[i] = (wh_phrase){first, first};
    for (uint32_t i = 1; i <= links; i++) {
        const uint32_t part = i < links ? first + i : end < 0 ? first : (uint32_t)end;
        ASSERT_OK(WH_PUSH(phrases, (wh_phrase){part, part}));
    }
    segment->classes.phrases[WH_UNCODED] += links;
    segment->directory.phrase_text_bytes = WH_MAX_SYMBOL_TEXT / 2;
    ASSERT_OK(forge_set_phrases(segment, &phrases));
    ASSERT_OK(forge_agreement(segment));
    free(phrases.items);
}

START_TEST(phrases_that_refer_to_themselves_are_refused)
{
    static const uint32_t links[] = {1, 2, 100000};
    forge_chain(links[_i], -1);
    require_unreadable();
}
END_TEST

START_TEST(phrases_that_double_without_end_are_refused)
{
    static const uint32_t links[] = {18, 60, 100000};
    forge_chain(links[_i], 0);
    require_unreadable();
}
END_TEST

START_TEST(numbers_far_too_large_are_refused)
{
    forged_segment *const segment = forged.segments.items;
    wh_segment_row *const row = &segment->row;
    wh_directory *const directory = &segment->directory;
    uint64_t *const in_rows[] = {&row->stored_bytes,
                                 &row->directory_bytes,
                                 &row->documents,
                                 &row->first_document,
                                 &row->text_bytes,
                                 &row->lines,
                                 &row->symbols,
                                 &row->symbol_bytes,
                                 &forged.documents.items[0].row.text_bytes,
                                 &forged.documents.items[0].row.about.size,
                                 &forged.documents.items[0].row.about.lines,
                                 &forged.root_excess.documents,
                                 &forged.root_excess.segments};
    for (size_t i = 0; i < WH_COUNT(in_rows); i++) {
        *in_rows[i] += 1ULL << 40;
        require_unreadable();
        *in_rows[i] -= 1ULL << 40;
    }
    uint32_t *const in_tables[] = {&directory->span_log,
                                   &directory->max_listed,
                                   &directory->join_plus_one,
                                   &directory->phrase_text_bytes,
                                   &directory->phrase_bytes,
                                   &directory->seam_bytes,
                                   &directory->blocks.items[0].symbols,
                                   &directory->chunks.items[1].token,
                                   &directory->chunks.items[1].text,
                                   &directory->chunks.items[1].stored,
                                   &segment->classes.tokens[1],
                                   &segment->classes.phrases[WH_UNCODED]};
    for (size_t i = 0; i < WH_COUNT(in_tables); i++) {
        *in_tables[i] += 1U << 30;
        ASSERT_OK(forge_agreement(segment));
        require_unreadable();
        *in_tables[i] -= 1U << 30;
    }
}
END_TEST

START_TEST(a_chunk_that_inflates_past_its_size_is_refused)
{
    wh_buffer content = {0};
    append_repeated(&content, "zzzzzzzzzzzzzzzz", 4 << 20);
    ASSERT_OK(forge_set_chunk(forged.segments.items, 0, &content));
    ASSERT_OK(forge_agreement(forged.segments.items));
    wh_buffer_free(&content);
    require_unreadable();
}
END_TEST

START_TEST(a_directory_that_disagrees_with_the_text_is_noticed)
{
    wh_directory *const directory = &forged.segments.items[0].directory;
    uint64_t *const borders[] = {
        &directory->blocks.items[1].stored, &directory->blocks.items[1].byte,
        &directory->blocks.items[1].line,   &directory->pieces.items[1].byte,
        &directory->pieces.items[1].line,   &directory->before.byte};
    for (size_t i = 0; i < WH_COUNT(borders); i++) {
        *borders[i] += 2;
        ASSERT_OK(forge_agreement(forged.segments.items));
        require_damaged();
        *borders[i] -= 2;
    }
}
END_TEST

START_TEST(text_that_belongs_to_no_document_is_noticed)
{
    wh_document_forget(&forged.documents.items[--forged.documents.count]);
    require_damaged();
}
END_TEST

/* Searches take 0 to mean that there is no document yet. */
START_TEST(a_document_numbered_zero_is_refused)
{
    forged.segments.items[0].row.first_document = 0;
    for (size_t i = 0; i < forged.documents.count; i++) forged.documents.items[i].row.about.id = i;
    ck_assert(require_damaged() >> ASK_RANK & 1);
}
END_TEST

/* Such an archive is honest, but tiny: time must follow the text, and not its square. */
static wh_status add_a_document(void)
{
    wh_writer *writer = NULL;
    ASSERT_OK(wh_writer_update(FORGED, NULL, &writer));
    ASSERT_OK(wh_writer_add_memory(writer, "third", "elm\n", 4));
    const wh_status status = wh_writer_commit(writer, NULL);
    wh_writer_free(writer);
    return status;
}

START_TEST(ids_never_grow_past_what_a_reader_accepts)
{
    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open(HONEST, NULL, &archive));
    const wh_root root = archive->catalog.root;
    wh_archive_close(archive);
    const uint64_t last = WH_MAX_STORED_NUMBER - 1;
    const wh_root excesses[] = {{.next_document = last - root.next_document},
                                {.next_segment = last - root.next_segment},
                                {.next_row = last - root.next_row}};
    forged.root_excess = excesses[_i];
    ASSERT_OK(forgery_write(&forged, FORGED));
    ck_assert_int_eq(add_a_document(), WH_ERR_LIMIT);
    ASSERT_OK(wh_repair(FORGED, "mended.whf", NULL, NULL));
    ASSERT_OK(ask_all_and_verify("mended.whf"));
    ASSERT_OK(wh_compact(FORGED, NULL, NULL));
    ASSERT_OK(add_a_document());
}
END_TEST

START_TEST(a_huge_word_is_decoded_once)
{
    const size_t word_bytes = 4 << 20;
    document_list documents = {0};
    append_repeated(put_document(&documents, "word"), "aaaaaaaaaaaaaaaa", word_bytes);
    ASSERT_OK(pack_documents(HONEST, &documents, (wh_pack_options){0}));
    free_documents(&documents);
    wh_archive *archive = NULL;
    wh_query *query = NULL;
    wh_search *search = NULL;
    ASSERT_OK(wh_archive_open(HONEST, NULL, &archive));
    ASSERT_OK(wh_query_parse(BYTES("a*"), 0, &query));
    ASSERT_OK(wh_search_start(archive, query, NULL, &search));
    uint64_t count = 0;
    ASSERT_OK(wh_search_count(search, &count));
    ck_assert_uint_eq(count, 1);
    wh_search_stats stats;
    wh_search_get_stats(search, &stats);
    ck_assert_uint_le(stats.bytes_decoded, 2 * word_bytes);
    wh_search_free(search);
    wh_query_free(query);
    wh_archive_close(archive);
}
END_TEST

/* ---- The schema ---- */

static int tripwire_calls;

static void tripwire(sqlite3_context *context, int count, sqlite3_value **values)
{
    (void)count, (void)values;
    tripwire_calls++;
    sqlite3_result_int(context, 1);
}

/* As harmless as SQLite's own functions, so that a schema may call it wherever it could those. */
static int add_tripwire(sqlite3 *db, const char **error, const sqlite3_api_routines *api)
{
    (void)error, (void)api;
    return sqlite3_create_function(db, "tripwire", 1,
                                   SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS, NULL,
                                   tripwire, NULL, NULL);
}

static void run_sql(const char *path, const char *sql)
{
    sqlite3 *db = NULL;
    ck_assert_int_eq(sqlite3_open(path, &db), SQLITE_OK);
    ck_assert_msg(sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK, "%s", sqlite3_errmsg(db));
    ck_assert_int_eq(sqlite3_close(db), SQLITE_OK);
}

static const char *const schema_changes[] = {
    "CREATE TRIGGER t BEFORE DELETE ON documents BEGIN SELECT tripwire(1); END",
    "ALTER TABLE archive RENAME TO a; CREATE VIEW archive AS SELECT * FROM a WHERE tripwire(id)",
    "CREATE INDEX i ON documents(tripwire(size))",
    "ALTER TABLE documents ADD COLUMN extra AS (tripwire(size))",
    "ALTER TABLE documents ADD COLUMN extra CHECK (tripwire(size))", "CREATE TABLE extra(x)",
    "DROP TABLE codes",
    /* SQLite itself reads this table while it loads the schema. */
    ("PRAGMA writable_schema=ON; CREATE TABLE sqlite_stat1(tbl, idx, stat AS (tripwire(tbl)));"
     "INSERT INTO sqlite_stat1 VALUES('data', NULL)")};

START_TEST(a_changed_schema_is_refused_and_its_sql_never_runs)
{
    ck_assert_int_eq(sqlite3_auto_extension((void (*)(void))add_tripwire), SQLITE_OK);
    run_sql(HONEST, schema_changes[_i]);
    tripwire_calls = 0;
    wh_archive *archive = NULL;
    ck_assert_int_eq(wh_archive_open(HONEST, NULL, &archive), WH_ERR_CORRUPT);
    ASSERT_HAS(wh_last_error(), "its schema");
    ck_assert_int_eq(remove_document(HONEST, "first", (wh_pack_options){0}), WH_ERR_CORRUPT);
    ck_assert_int_eq(tripwire_calls, 0);
    sqlite3_reset_auto_extension();
}
END_TEST

static void store_be32(uint8_t *bytes, uint32_t value)
{
    value = htobe32(value);
    memcpy(bytes, &value, sizeof value);
}

/* Each new page of the tree has the one before it as all of its children: 101^12 leaves. */
START_TEST(statistics_without_end_are_not_read_to_the_end)
{
    enum {
        PAGE_BYTES = 512,
        PAGE_COUNT_AT = 28,
        INTERIOR_PAGE = 5,
        CELLS = 100,
        CELL_AT = 0x1f0,
        LEVELS = 12
    };
    ASSERT_OK(forgery_write(&forged, FORGED));
    run_sql(FORGED, "ANALYZE");
    wh_buffer file = {0}, sql = {0};
    ck_assert(read_whole_file(FORGED, &file));
    uint32_t last = (uint32_t)(file.len / PAGE_BYTES); /* the leaf that ANALYZE added */
    for (int level = 0; level < LEVELS; level++, last++) {
        uint8_t page[PAGE_BYTES] = {INTERIOR_PAGE, 0, 0, 0, CELLS, CELL_AT >> 8, CELL_AT & 0xff};
        store_be32(page + 8, last);
        for (size_t cell = 0; cell < CELLS; cell++) memcpy(page + 12 + 2 * cell, page + 5, 2);
        store_be32(page + CELL_AT, last);
        ASSERT_OK(wh_buffer_append(&file, page, sizeof page));
    }
    store_be32(file.bytes + PAGE_COUNT_AT, last);
    write_whole_file(FORGED, file.bytes, file.len);
    ASSERT_OK(wh_buffer_printf(&sql,
                               "PRAGMA writable_schema=ON; UPDATE sqlite_master SET rootpage=%u "
                               "WHERE name='sqlite_stat1'",
                               last));
    run_sql(FORGED, (const char *)sql.bytes);
    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open(FORGED, NULL, &archive));
    ck_assert_int_eq(wh_archive_verify(archive, NULL), WH_ERR_CORRUPT);
    wh_archive_close(archive);
    wh_buffer_free(&file);
    wh_buffer_free(&sql);
}
END_TEST

START_TEST(harmless_uses_of_sqlite_change_no_answer)
{
    static const char *const uses[] = {"ANALYZE", "VACUUM", "PRAGMA journal_mode=WAL"};
    ASSERT_OK(forgery_write(&forged, FORGED));
    run_sql(FORGED, uses[_i]);
    require_same_answers(FORGED);
    ASSERT_OK(remove_document(HONEST, "first", (wh_pack_options){0}));
    ASSERT_OK(remove_document(FORGED, "first", (wh_pack_options){0}));
    require_same_answers(FORGED);
}
END_TEST

/* ---- Unpacking ---- */

/* Unpacks into "out", with the first document under this name. */
static wh_status unpack_as(const char *name)
{
    forged.documents.items[0].row.about.name = name;
    ASSERT_OK(forgery_write(&forged, FORGED));
    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open(FORGED, NULL, &archive));
    const wh_status status = wh_archive_unpack(
        archive, NULL, 0,
        &(wh_unpack_options){.directory = "out", .force = true, .keep_going = true});
    wh_archive_close(archive);
    return status;
}

static void make_neighbour(void)
{
    run_shell("mkdir out beside && echo mine > beside/kept");
}

static void require_neighbour_untouched(void)
{
    run_shell("test \"$(ls -A beside)\" = kept && test \"$(cat beside/kept)\" = mine");
}

START_TEST(names_that_lead_outside_are_not_unpacked)
{
    make_neighbour();
    char *const absolute = realpath("beside/kept", NULL);
    const char *const names[] = {
        "../beside/kept", "a/../../beside/new", absolute, "..", "a/..", ".", "a/"};
    for (size_t i = 0; i < WH_COUNT(names); i++) {
        ck_assert_int_eq(unpack_as(names[i]), WH_ERR_ARGUMENT);
        require_neighbour_untouched();
        run_shell("test \"$(ls -A out)\" = second");
    }
    free(absolute);
}
END_TEST

START_TEST(a_link_on_the_way_is_not_followed)
{
    make_neighbour();
    run_shell("ln -s ../beside out/link && mkdir out/a && ln -s ../../beside out/a/link");
    static const char *const names[] = {"link/kept", "link/new/file", "a/link/new", "./link//new"};
    for (size_t i = 0; i < WH_COUNT(names); i++) {
        ck_assert_int_eq(unpack_as(names[i]), WH_ERR_IO);
        require_neighbour_untouched();
    }
}
END_TEST

START_TEST(force_replaces_a_link_and_not_its_target)
{
    make_neighbour();
    run_shell("ln -s ../beside/kept out/soft && ln -s ../beside/new out/dangling &&"
              "ln -s ../beside out/folder && ln beside/kept out/hard");
    static const char *const paths[] = {"out/soft", "out/dangling", "out/folder", "out/hard"};
    for (size_t i = 0; i < WH_COUNT(paths); i++) {
        ASSERT_OK(unpack_as(paths[i] + strlen("out/")));
        require_neighbour_untouched();
        struct stat file;
        ck_assert(lstat(paths[i], &file) == 0 && S_ISREG(file.st_mode));
        ck_assert_uint_eq((uint64_t)file.st_size, forged.documents.items[0].row.about.size);
    }
}
END_TEST

START_TEST(mode_bits_beyond_0777_are_refused)
{
    static const uint32_t bits[] = {S_ISUID, S_ISGID, S_ISVTX, S_IFLNK};
    for (size_t i = 0; i < WH_COUNT(bits); i++) {
        forged.documents.items[0].row.about.mode = bits[i] | 0755;
        ck_assert_int_eq(unpack_as("first"), WH_ERR_CORRUPT);
        ck_assert_int_ne(access("out/first", F_OK), 0);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, setup, teardown);
    tcase_add_test(tests, a_forgery_with_no_lie_is_sound);
    tcase_add_loop_test(tests, phrases_that_refer_to_themselves_are_refused, 0, 3);
    tcase_add_loop_test(tests, phrases_that_double_without_end_are_refused, 0, 3);
    tcase_add_test(tests, numbers_far_too_large_are_refused);
    tcase_add_test(tests, a_chunk_that_inflates_past_its_size_is_refused);
    tcase_add_test(tests, a_directory_that_disagrees_with_the_text_is_noticed);
    tcase_add_test(tests, text_that_belongs_to_no_document_is_noticed);
    tcase_add_test(tests, a_document_numbered_zero_is_refused);
    tcase_add_loop_test(tests, ids_never_grow_past_what_a_reader_accepts, 0, 3);
    tcase_add_test(tests, a_huge_word_is_decoded_once);
    tcase_add_loop_test(tests, a_changed_schema_is_refused_and_its_sql_never_runs, 0,
                        WH_COUNT(schema_changes));
    tcase_add_test(tests, statistics_without_end_are_not_read_to_the_end);
    tcase_add_loop_test(tests, harmless_uses_of_sqlite_change_no_answer, 0, 3);
    tcase_add_test(tests, names_that_lead_outside_are_not_unpacked);
    tcase_add_test(tests, a_link_on_the_way_is_not_followed);
    tcase_add_test(tests, force_replaces_a_link_and_not_its_target);
    tcase_add_test(tests, mode_bits_beyond_0777_are_refused);
}

#include "store/header.h"

#include "base/interrupt.h"
#include "store/schema.h"
#include "store/side_files.h"

#include <stdio.h>
#include <string.h>

enum {
    MAX_OPENING_STEPS = 10000
};

static int give_up(void *context)
{
    (void)context;
    return true;
}

/* While it loads the schema, before that can be checked, SQLite reads the file's sqlite_stat1. That
 * may have generated columns or rows without end, so expressions and steps are held down. */
static wh_status load_schema(wh_db *db, const char *sql)
{
    const int depth = sqlite3_limit(db->sqlite, SQLITE_LIMIT_EXPR_DEPTH, 1);
    sqlite3_progress_handler(db->sqlite, MAX_OPENING_STEPS, give_up, NULL);
    const int code = sqlite3_exec(db->sqlite, sql, NULL, NULL, NULL);
    wh_status status = code == SQLITE_OK ? WH_OK : wh_db_fail(db, code, "its schema or structure");
    db->has_begun = status == WH_OK;
    /* Again, now under the lock: a writer may have raised the format in between. */
    if (status == WH_OK) status = wh_header_check_kind(db);
    if (status == WH_OK) status = wh_schema_check(db);
    sqlite3_progress_handler(db->sqlite, 0, NULL, NULL);
    sqlite3_limit(db->sqlite, SQLITE_LIMIT_EXPR_DEPTH, depth);
    return status;
}

wh_status wh_db_begin(wh_db *db, const char *sql)
{
    WH_TRY(wh_header_check_kind(db));
    const wh_status status = load_schema(db, sql);
    /* SQLite calls a short file corrupt, but the remedy differs. */
    if (status == WH_OK || status == WH_ERR_CORRUPT) WH_TRY(wh_header_check_size(db));
    return status;
}

static wh_status take_loan(wh_db *db)
{
    const int code = sqlite3_step(db->loan);
    if (code != SQLITE_ROW && code != SQLITE_DONE) return wh_db_fail(db, code, "its schema");
    WH_TRY(wh_header_check_kind(db));
    WH_TRY(wh_schema_check(db));
    return wh_header_check_size(db);
}

wh_status wh_db_borrow(sqlite3 *host, wh_db **out)
{
    const char *const path = sqlite3_db_filename(host, "main");
    if (!path || !*path)
        return wh_fail(WH_ERR_NOT_ARCHIVE,
                       "the main database is not a file; open a .whf archive as it");
    wh_db *db = NULL;
    WH_TRY(wh_db_new(path, path, &db));
    wh_status status = WH_OK;
    if (sqlite3_prepare_v2(host, "SELECT 1 FROM main.sqlite_master", -1, &db->loan, NULL) ==
        SQLITE_OK) {
        db->sqlite = host;
        status = take_loan(db);
    } else {
        status = wh_fail(WH_ERR_IO, "%s: %s", db->name, sqlite3_errmsg(host));
    }
    if (status == WH_OK)
        *out = db;
    else
        wh_db_close(db);
    return status;
}

bool wh_db_is_as_on_disk(const wh_db *db)
{
    const bool may_have_written = sqlite3_libversion_number() >= 3034000
                                      ? sqlite3_txn_state(db->sqlite, "main") == SQLITE_TXN_WRITE
                                      : !sqlite3_get_autocommit(db->sqlite);
    return !may_have_written && !wh_db_has_moved(db);
}

bool wh_db_allows_threads(const wh_db *db)
{
    /* The mutex of a borrowed connection is held by whoever called us through it. */
    return !db->loan && sqlite3_db_mutex(db->sqlite) != NULL;
}

wh_status wh_db_create(const char *path, const char *shown, uint32_t format, uint32_t page_bytes,
                       wh_db **out)
{
    wh_db *db = NULL;
    WH_TRY(wh_db_connect(path, shown, SQLITE_OPEN_READWRITE, 0, &db));
    db->page_bytes = page_bytes;
    char sql[256];
    snprintf(sql, sizeof sql,
             "PRAGMA page_size=%u; PRAGMA auto_vacuum=NONE; PRAGMA journal_mode=OFF;"
             "PRAGMA synchronous=OFF; PRAGMA cache_size=-512; " WH_KEEP_MOVED_ROWS "; BEGIN;"
             "PRAGMA application_id=%d",
             page_bytes, WH_APPLICATION_ID);
    wh_status status = wh_db_execute(db, sql);
    if (status == WH_OK) status = wh_schema_raise(db, format);
    if (status == WH_OK)
        *out = db;
    else
        wh_db_close(db);
    return status;
}

static wh_status prepare_commit(wh_db *db)
{
    if (wh_db_has_moved(db)) return wh_db_fail(db, SQLITE_READONLY_DBMOVED, "");
    uint64_t root_checksum = 0;
    WH_TRY(wh_db_ask(db, "SELECT checksum FROM archive WHERE id = 1", &root_checksum));
    wh_journal_note_outcome(wh_side_path_of(wh_db_sqlite_path(db), WH_JOURNAL).text, root_checksum);
    return WH_OK;
}

/* So that a copy of the archive alone has the change. Only a reader in mid-query prevents it. */
static void empty_log(wh_db *db)
{
    db->wait_ms = 0;
    sqlite3_wal_checkpoint_v2(db->sqlite, "main", SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
}

wh_status wh_db_commit(wh_db *db)
{
    wh_db_forget_statements(db);
    if (db->is_changing) WH_TRY(prepare_commit(db));
    const int code = sqlite3_exec(db->sqlite, "COMMIT", NULL, NULL, NULL);
    /* The folder is synced after the journal is deleted, when the change stands already. */
    if (code != SQLITE_OK && code != SQLITE_IOERR_DIR_FSYNC)
        return wh_db_fail(db, code, "its SQLite structure");
    if (db->is_changing) wh_note_change_made();
    if (db->has_log) empty_log(db);
    wh_header_check_size(db); /* only for the sizes: the commit stands whatever this finds */
    return WH_OK;
}

const char *wh_db_name(const wh_db *db)
{
    return db->name;
}

const char *wh_db_path(const wh_db *db)
{
    return db->path;
}

uint32_t wh_db_format(const wh_db *db)
{
    return db->format;
}

wh_status wh_db_raise_format(wh_db *db, uint32_t format)
{
    if (format <= db->format) return WH_OK;
    WH_TRY(wh_db_begin_changing(db));
    return wh_schema_raise(db, format);
}

uint64_t wh_db_file_bytes(const wh_db *db)
{
    return db->file_bytes;
}

uint32_t wh_db_page_bytes(const wh_db *db)
{
    return db->page_bytes;
}

uint64_t wh_db_free_bytes(const wh_db *db)
{
    return db->free_bytes;
}

/* Large pages read faster, but each table leaves its last one part empty. */
uint32_t wh_page_bytes_for(uint64_t archive_bytes)
{
    if (archive_bytes < 512U << 10) return 512;
    if (archive_bytes < 2U << 20) return 1024;
    if (archive_bytes < 12U << 20) return 4096;
    return archive_bytes < 96U << 20 ? 16384 : 65536;
}

wh_status wh_db_repage(wh_db *db, uint32_t page_bytes)
{
    if (db->has_log) return WH_OK; /* in WAL mode, SQLite would keep the page size */
    char sql[64];
    snprintf(sql, sizeof sql, "PRAGMA page_size=%u; VACUUM", page_bytes);
    WH_TRY(wh_db_begin_changing(db));
    WH_TRY(wh_db_execute(db, sql));
    return wh_header_check_size(db);
}

wh_status wh_db_check(wh_db *db)
{
    const char *const what = "its SQLite structure";
    sqlite3_stmt *check = NULL;
    WH_TRY(wh_db_statement(db, "PRAGMA integrity_check(1)", &check));
    const int code = sqlite3_step(check);
    if (code != SQLITE_ROW) return wh_db_fail(db, code, what);
    const char *const verdict = (const char *)sqlite3_column_text(check, 0);
    if (!verdict) return wh_fail_nomem();
    return strcmp(verdict, "ok") == 0 ? WH_OK : wh_fail_damaged(db, what);
}

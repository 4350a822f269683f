#include "store/header.h"

#include "store/schema.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum {
    MAX_OPENING_STEPS = 10000,
    REOPEN_TRIES = 8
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
    /* Again, now under the lock: a writer may have raised the format in between. */
    if (status == WH_OK) status = wh_header_check_kind(db);
    if (status == WH_OK) status = wh_schema_check(db);
    sqlite3_progress_handler(db->sqlite, 0, NULL, NULL);
    sqlite3_limit(db->sqlite, SQLITE_LIMIT_EXPR_DEPTH, depth);
    return status;
}

static wh_status begin(wh_db *db, const char *sql)
{
    WH_TRY(wh_header_check_kind(db));
    const wh_status status = load_schema(db, sql);
    /* SQLite calls a short file corrupt, but the remedy differs. */
    if (status == WH_OK || status == WH_ERR_CORRUPT) WH_TRY(wh_header_check_size(db));
    return status;
}

static wh_status check_is_file(const char *path)
{
    struct stat file;
    if (stat(path, &file) != 0) return wh_fail_system(path, "open the archive", errno);
    if (S_ISREG(file.st_mode)) return WH_OK;
    return wh_fail(WH_ERR_NOT_ARCHIVE, "%s: not an archive but %s", path,
                   S_ISDIR(file.st_mode)
                       ? wh_wording("a folder", "a folder; make one with 'wordhuff pack'")
                       : "a pipe or a device; save it to a file first");
}

/* A cache this small is recycled while it is still warm, and big reads pass through it once. It
 * takes a read to get the lock. */
static const char begin_reading[] =
    "PRAGMA cell_size_check=ON; PRAGMA cache_size=8; BEGIN; PRAGMA user_version";

wh_status wh_db_open_to_read(const char *path, uint32_t wait_ms, wh_db **out)
{
    WH_TRY(check_is_file(path));
    wh_db *db = NULL;
    WH_TRY(wh_db_connect(path, path, SQLITE_OPEN_READONLY, wait_ms, &db));
    wh_status status = begin(db, begin_reading);
    if (status == WH_ERR_IO) {
        /* A killed writer may have left a journal, and rolling that back needs write access. */
        wh_db_close(db);
        WH_TRY(wh_db_connect(path, path, SQLITE_OPEN_READWRITE, wait_ms, &db));
        status = begin(db, begin_reading);
    }
    if (status == WH_OK)
        *out = db;
    else
        wh_db_close(db);
    return status;
}

wh_status wh_db_open_to_write(const char *path, uint32_t wait_ms, wh_db **out)
{
    /* While we wait for the lock, its holder may put a new file in this one's place. */
    for (int tries = 1;; tries++) {
        WH_TRY(check_is_file(path));
        wh_db *db = NULL;
        WH_TRY(wh_db_connect(path, path, SQLITE_OPEN_READWRITE, wait_ms, &db));
        db->is_in_place = true;
        wh_status status = begin(db, "PRAGMA cell_size_check=ON; PRAGMA synchronous=EXTRA;"
                                     "PRAGMA secure_delete=FAST; BEGIN IMMEDIATE");
        const bool moved = wh_db_has_moved(db);
        if (status == WH_OK && !moved) {
            *out = db;
            return WH_OK;
        }
        if (moved) status = wh_db_fail(db, SQLITE_BUSY, "");
        wh_db_close(db);
        if (!moved || tries == REOPEN_TRIES) return status;
    }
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
             "PRAGMA synchronous=OFF; PRAGMA cache_size=-512; BEGIN;"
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

wh_status wh_db_commit(wh_db *db)
{
    wh_db_forget_statements(db);
    const int code = sqlite3_exec(db->sqlite, "COMMIT", NULL, NULL, NULL);
    /* The folder is synced after the journal is deleted, when the change stands already. */
    if (code != SQLITE_OK && code != SQLITE_IOERR_DIR_FSYNC)
        return wh_db_fail(db, code, "its SQLite structure");
    wh_header_check_size(db); /* only for the sizes: the commit stands whatever this finds */
    return WH_OK;
}

const char *wh_db_name(const wh_db *db)
{
    return db->name;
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
    if (archive_bytes < 64U << 10) return 512;
    if (archive_bytes < 1U << 20) return 1024;
    if (archive_bytes < 12U << 20) return 4096;
    return archive_bytes < 96U << 20 ? 16384 : 65536;
}

wh_status wh_db_repage(wh_db *db, uint32_t page_bytes)
{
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

#include "store/header.h"

#include "base/buffer.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
    DEFAULT_WAIT_MS = 30000,
    NAP_MS = 5,
    MAX_VALUE_BYTES = 1 << 20,
    MAX_OPENING_STEPS = 10000,
    REOPEN_TRIES = 8
};

/* A writer counts itself and then reads the flag; a signal handler does the reverse. So at least
 * one of them sees the other. */
static atomic_int changing_connections;
static atomic_bool is_interrupted;

bool wh_interrupt_changes(void)
{
    is_interrupted = true;
    return changing_connections > 0;
}

static wh_status fail_interrupted(const wh_db *db)
{
    return wh_fail(WH_ERR_CANCELLED, "%s: interrupted, and left as it was", db->name);
}

void wh_db_set_damaged(const wh_db *db, const char *what)
{
    wh_set_error("%s: the archive is damaged (%s)" WH_DAMAGE_REMEDY, db->name, what);
}

/* SQLite does not note the cause of a failed commit, and for its journal it keeps none at all. */
static int cause_of_failure(const wh_db *db)
{
    if (errno == EFBIG || errno == EDQUOT) return errno;
    int error = sqlite3_system_errno(db->sqlite);
    if (!error) sqlite3_file_control(db->sqlite, "main", SQLITE_FCNTL_LAST_ERRNO, &error);
    return error ? error : EIO;
}

static wh_status fail_io(const wh_db *db, int code)
{
    const bool is_read = code == SQLITE_IOERR_READ || code == SQLITE_IOERR_FSTAT;
    const char *const action = (code & 0xff) == SQLITE_CANTOPEN ? "open"
                               : is_read                        ? "read"
                                                                : "write";
    return wh_fail_system(db->name, action, cause_of_failure(db));
}

wh_status wh_db_fail(const wh_db *db, int code, const char *what)
{
    if (code == SQLITE_IOERR_NOMEM) return wh_fail_nomem();
    if (code == SQLITE_READONLY_ROLLBACK)
        return wh_fail(WH_ERR_IO,
                       "%s: an interrupted change must be undone; open it once as a user who may "
                       "write to it, with its -journal file beside it",
                       db->name);
    switch (code & 0xff) {
    case SQLITE_NOMEM: return wh_fail_nomem();
    case SQLITE_BUSY:
    case SQLITE_LOCKED:
        if (is_interrupted) return fail_interrupted(db);
        return wh_fail(WH_ERR_BUSY,
                       "%s: another process is using the archive; try again when it has finished, "
                       "or wait longer (--wait)",
                       db->name);
    case SQLITE_FULL: return wh_fail_system(db->name, "write", ENOSPC);
    case SQLITE_READONLY:
    case SQLITE_PERM:
        return wh_fail(WH_ERR_IO, "%s: cannot write: the archive or its folder is read-only",
                       db->name);
    case SQLITE_CANTOPEN:
    case SQLITE_IOERR: return fail_io(db, code);
    default: return wh_fail_damaged(db, what);
    }
}

wh_status wh_db_execute(wh_db *db, const char *sql)
{
    const int code = sqlite3_exec(db->sqlite, sql, NULL, NULL, NULL);
    return code == SQLITE_OK ? WH_OK : wh_db_fail(db, code, "its SQLite structure");
}

wh_status wh_db_statement(wh_db *db, const char *sql, sqlite3_stmt **out)
{
    size_t slot = 0;
    while (slot + 1 < WH_CACHED_STATEMENTS && db->cache[slot].sql && db->cache[slot].sql != sql)
        slot++;
    if (db->cache[slot].sql != sql) {
        sqlite3_stmt *made = NULL;
        const int code = sqlite3_prepare_v2(db->sqlite, sql, -1, &made, NULL);
        if (code != SQLITE_OK) return wh_db_fail(db, code, "its schema");
        sqlite3_finalize(db->cache[slot].statement);
        db->cache[slot].sql = sql;
        db->cache[slot].statement = made;
    }
    *out = db->cache[slot].statement;
    sqlite3_reset(*out);
    return WH_OK;
}

static wh_status begin_changing(wh_db *db)
{
    if (!db->is_in_place) return WH_OK;
    if (!db->is_changing) changing_connections++;
    db->is_changing = true;
    return is_interrupted ? fail_interrupted(db) : WH_OK;
}

wh_status wh_db_change(wh_db *db, sqlite3_stmt *statement, const char *what)
{
    /* After some failures SQLite ends the transaction, and would commit each later row alone. */
    if (sqlite3_get_autocommit(db->sqlite))
        return wh_fail(WH_ERR_IO, "%s: the change was undone after an error; try again", db->name);
    WH_TRY(begin_changing(db));
    const int code = sqlite3_step(statement);
    if (code != SQLITE_DONE) return wh_db_fail(db, code, what);
    /* When a reader keeps SQLite from emptying its cache, it lets the cache grow, and would wait
     * all over again at each later row. */
    return db->has_timed_out ? wh_db_fail(db, SQLITE_BUSY, what) : WH_OK;
}

static void forget_statements(wh_db *db)
{
    for (size_t slot = 0; slot < WH_CACHED_STATEMENTS; slot++)
        sqlite3_finalize(db->cache[slot].statement);
    memset(db->cache, 0, sizeof db->cache);
}

void wh_db_close(wh_db *db)
{
    if (!db) return;
    forget_statements(db);
    sqlite3_close_v2(db->sqlite);
    if (db->is_changing) changing_connections--;
    free(db);
}

static void distrust(sqlite3 *sqlite)
{
    sqlite3_extended_result_codes(sqlite, 1);
    sqlite3_db_config(sqlite, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_db_config(sqlite, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(sqlite, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    sqlite3_limit(sqlite, SQLITE_LIMIT_LENGTH, MAX_VALUE_BYTES);
}

static bool has_moved(const wh_db *db)
{
    int moved = 0;
    sqlite3_file_control(db->sqlite, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    return moved != 0;
}

static int wait_for_lock(void *context, int naps)
{
    wh_db *const db = context;
    const uint64_t waited_ms = (uint64_t)naps * NAP_MS;
    db->has_timed_out |= waited_ms >= db->wait_ms || is_interrupted;
    if (db->has_timed_out) return false;
    sqlite3_sleep((int)WH_MIN(db->wait_ms - waited_ms, NAP_MS));
    /* Locking a file that has lost its name, SQLite would take the journal of the new one for its
     * own, and delete it. */
    return !(db->is_in_place && has_moved(db));
}

static wh_status connect(const char *path, const char *shown, int flags, uint32_t wait_ms,
                         wh_db **out)
{
    wh_db *const db = calloc(1, sizeof *db + strlen(shown) + 1);
    /* Without the "./", SQLite reads ":memory:" and "file:" names as instructions. */
    char *const plain_path = sqlite3_mprintf("%s%s", path[0] == '/' ? "" : "./", path);
    wh_status status = db && plain_path ? WH_OK : wh_fail_nomem();
    if (status == WH_OK) {
        memcpy(db->name, shown, strlen(shown) + 1);
        const int code =
            sqlite3_open_v2(plain_path, &db->sqlite, flags | SQLITE_OPEN_FULLMUTEX, NULL);
        if (code != SQLITE_OK) status = wh_db_fail(db, code, "its header");
    }
    sqlite3_free(plain_path);
    if (status != WH_OK) {
        wh_db_close(db);
        return status;
    }
    distrust(db->sqlite);
    db->wait_ms = wait_ms ? wait_ms : DEFAULT_WAIT_MS;
    sqlite3_busy_handler(db->sqlite, wait_for_lock, db);
    *out = db;
    return WH_OK;
}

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
    const wh_status status =
        code == SQLITE_OK ? wh_schema_check(db) : wh_db_fail(db, code, "its schema or structure");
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
                   S_ISDIR(file.st_mode) ? "a folder; make one with 'wordhuff pack'"
                                         : "a pipe or a device; save it to a file first");
}

/* A cache this small is recycled while it is still warm, and big reads pass through it once. */
static const char begin_reading[] = "PRAGMA cell_size_check=ON; PRAGMA cache_size=8; BEGIN";

wh_status wh_db_open_to_read(const char *path, uint32_t wait_ms, wh_db **out)
{
    WH_TRY(check_is_file(path));
    wh_db *db = NULL;
    WH_TRY(connect(path, path, SQLITE_OPEN_READONLY, wait_ms, &db));
    wh_status status = begin(db, begin_reading);
    if (status == WH_ERR_IO) {
        /* A killed writer may have left a journal, and rolling that back needs write access. */
        wh_db_close(db);
        WH_TRY(connect(path, path, SQLITE_OPEN_READWRITE, wait_ms, &db));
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
        WH_TRY(connect(path, path, SQLITE_OPEN_READWRITE, wait_ms, &db));
        db->is_in_place = true;
        wh_status status = begin(db, "PRAGMA cell_size_check=ON; PRAGMA synchronous=EXTRA;"
                                     "PRAGMA secure_delete=FAST; BEGIN IMMEDIATE");
        const bool moved = has_moved(db);
        if (status == WH_OK && !moved) {
            *out = db;
            return WH_OK;
        }
        if (moved) status = wh_db_fail(db, SQLITE_BUSY, "");
        wh_db_close(db);
        if (!moved || tries == REOPEN_TRIES) return status;
    }
}

wh_status wh_db_create(const char *path, const char *shown, uint32_t page_bytes, wh_db **out)
{
    wh_db *db = NULL;
    WH_TRY(connect(path, shown, SQLITE_OPEN_READWRITE, 0, &db));
    db->page_bytes = page_bytes;
    char sql[256];
    snprintf(sql, sizeof sql,
             "PRAGMA page_size=%u; PRAGMA auto_vacuum=NONE; PRAGMA journal_mode=OFF;"
             "PRAGMA synchronous=OFF; PRAGMA cache_size=-512; BEGIN;"
             "PRAGMA application_id=%d; PRAGMA user_version=%d",
             page_bytes, WH_APPLICATION_ID, WH_FORMAT_VERSION);
    wh_status status = wh_db_execute(db, sql);
    if (status == WH_OK) status = wh_schema_create(db);
    if (status == WH_OK)
        *out = db;
    else
        wh_db_close(db);
    return status;
}

wh_status wh_db_commit(wh_db *db)
{
    forget_statements(db);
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
    WH_TRY(begin_changing(db));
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

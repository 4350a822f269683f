#include "store/connection.h"

#include "base/interrupt.h"
#include "base/paths.h"
#include "store/vfs.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    DEFAULT_WAIT_MS = 30000,
    NAP_MS = 5,
    MAX_SHOWN_BYTES = 1000 /* of a path, so that a message has room for its cause */
};

void wh_db_set_damaged(const wh_db *db, const char *what)
{
    wh_set_error("%s: the archive is damaged (%s)" WH_DAMAGE_REMEDY "%s", db->name, what,
                 wh_how_to_repair());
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
    if (code == SQLITE_IOERR_CORRUPTFS) return wh_fail_damaged(db, "a sector that cannot be read");
    if (code == SQLITE_READONLY_ROLLBACK)
        return wh_fail(WH_ERR_IO,
                       "%s: an interrupted change must be undone; open it once as a user who may "
                       "write to it, with its -journal file beside it",
                       db->name);
    if (code == SQLITE_READONLY_DBMOVED)
        return wh_fail(WH_ERR_BUSY,
                       "%s: was moved or replaced during the change, which was not made; try again",
                       db->name);
    const bool is_hosts_doing =
        code == SQLITE_INTERRUPT || code == SQLITE_AUTH || code == SQLITE_TOOBIG;
    if (db->loan && is_hosts_doing)
        return wh_fail(WH_ERR_CANCELLED, "%s: %s", db->name, sqlite3_errstr(code));
    switch (code & 0xff) {
    case SQLITE_NOMEM: return wh_fail_nomem();
    case SQLITE_BUSY:
    case SQLITE_LOCKED:
        if (wh_is_interrupted()) return wh_fail_interrupted(db->name);
        return wh_fail(WH_ERR_BUSY,
                       "%s: another process is using the archive; try again when it has finished, "
                       "or wait longer (%s)",
                       db->name, wh_wording("wait_ms", "--wait"));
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

wh_status wh_db_ask(wh_db *db, const char *sql, uint64_t *answer)
{
    sqlite3_stmt *row = NULL;
    int code = sqlite3_prepare_v2(db->sqlite, sql, -1, &row, NULL);
    if (code == SQLITE_OK) code = sqlite3_step(row);
    if (code == SQLITE_ROW) *answer = (uint64_t)sqlite3_column_int64(row, 0);
    sqlite3_finalize(row);
    return code == SQLITE_ROW ? WH_OK : wh_db_fail(db, code, "its SQLite structure");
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

wh_status wh_db_begin_changing(wh_db *db)
{
    if (!db->is_in_place) return WH_OK;
    if (!db->is_changing) wh_begin_change();
    db->is_changing = true;
    return wh_is_interrupted() ? wh_fail_interrupted(db->name) : WH_OK;
}

wh_status wh_db_change(wh_db *db, sqlite3_stmt *statement, const char *what)
{
    /* After some failures SQLite ends the transaction, and would commit each later row alone. */
    if (sqlite3_get_autocommit(db->sqlite))
        return wh_fail(WH_ERR_IO, "%s: the change was undone after an error; try again", db->name);
    WH_TRY(wh_db_begin_changing(db));
    const int code = sqlite3_step(statement);
    if (code != SQLITE_DONE) return wh_db_fail(db, code, what);
    /* When a reader keeps SQLite from emptying its cache, it lets the cache grow, and would wait
     * all over again at each later row. */
    return db->has_timed_out ? wh_db_fail(db, SQLITE_BUSY, what) : WH_OK;
}

void wh_db_forget_statements(wh_db *db)
{
    for (size_t slot = 0; slot < WH_CACHED_STATEMENTS; slot++)
        sqlite3_finalize(db->cache[slot].statement);
    memset(db->cache, 0, sizeof db->cache);
    db->details.id = 0;
}

void wh_db_close(wh_db *db)
{
    if (!db) return;
    wh_db_forget_statements(db);
    if (db->loan)
        sqlite3_finalize(db->loan);
    else
        sqlite3_close_v2(db->sqlite);
    if (db->folder >= 0) close(db->folder);
    if (db->is_changing) wh_end_change();
    wh_buffer_free(&db->details.origin);
    wh_buffer_free(&db->details.exceptions);
    free(db);
}

static void distrust(sqlite3 *sqlite)
{
    sqlite3_extended_result_codes(sqlite, 1);
    sqlite3_db_config(sqlite, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_db_config(sqlite, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(sqlite, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    sqlite3_limit(sqlite, SQLITE_LIMIT_LENGTH, WH_MAX_ROW_BYTES);
}

sqlite3_file *wh_db_file(const wh_db *db)
{
    sqlite3_file *file = NULL;
    sqlite3_file_control(db->sqlite, "main", SQLITE_FCNTL_FILE_POINTER, (void *)&file);
    return file;
}

const char *wh_db_sqlite_path(const wh_db *db)
{
    return sqlite3_db_filename(db->sqlite, "main");
}

bool wh_db_has_moved(const wh_db *db)
{
    int moved = 0;
    sqlite3_file_control(db->sqlite, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    return moved != 0;
}

static int wait_for_lock(void *context, int naps)
{
    wh_db *const db = context;
    const uint64_t waited_ms = (uint64_t)naps * NAP_MS;
    db->has_timed_out |= waited_ms >= db->wait_ms || wh_is_interrupted();
    if (db->has_timed_out) return false;
    sqlite3_sleep((int)WH_MIN(db->wait_ms - waited_ms, NAP_MS));
    /* Locking a file that has lost its name, SQLite would take the journal of the new one for its
     * own, and delete it. */
    return sqlite3_db_readonly(db->sqlite, "main") || !wh_db_has_moved(db);
}

wh_status wh_db_new(const char *path, const char *shown, wh_db **out)
{
    const size_t path_bytes = strlen(path) + 1, shown_len = strlen(shown);
    const size_t left_out = shown_len - WH_MIN(shown_len, MAX_SHOWN_BYTES);
    const size_t name_bytes = sizeof "..." + shown_len - left_out;
    wh_db *const db = calloc(1, sizeof *db + path_bytes + name_bytes);
    if (!db) return wh_fail_nomem();
    memcpy(db->path, path, path_bytes);
    (void)snprintf(db->path + path_bytes, name_bytes, "%s%s", left_out ? "..." : "",
                   shown + left_out);
    db->name = db->path + path_bytes;
    db->folder = -1;
    *out = db;
    return WH_OK;
}

/* Opens `start` and `rest`, joined, and returns an SQLite code. */
static int open_file(wh_db *db, const char *start, const char *rest, int flags, const char *vfs)
{
    sqlite3_close_v2(db->sqlite);
    db->sqlite = NULL;
    char *const path = sqlite3_mprintf("%s%s", start, rest);
    if (!path) return SQLITE_NOMEM;
    const int code = sqlite3_open_v2(path, &db->sqlite, flags | SQLITE_OPEN_FULLMUTEX, vfs);
    sqlite3_free(path);
    if (code == SQLITE_OK) distrust(db->sqlite);
    return code;
}

/* However deep a folder lies, the kernel has a short name for it while it is open. */
static wh_status open_through_folder(wh_db *db, const char *path, int flags)
{
    char *const directory = wh_directory_of(path);
    if (!directory) return wh_fail_nomem();
    db->folder = open(directory, O_PATH | O_DIRECTORY | O_CLOEXEC);
    const int error = errno;
    free(directory);
    if (db->folder < 0) return wh_fail_system(db->name, "open", error);
    char short_name[32];
    (void)snprintf(short_name, sizeof short_name, "/proc/self/fd/%d/", db->folder);
    if (access(short_name, F_OK) != 0)
        return wh_fail(WH_ERR_IO,
                       "%s: cannot open: without /proc, SQLite takes no path of over 500 bytes; "
                       "move it to a folder with a shorter one",
                       db->name);
    const char *const slash = strrchr(path, '/');
    const int code = open_file(db, short_name, slash ? slash + 1 : path, flags, wh_literal_vfs());
    return code == SQLITE_OK ? WH_OK : wh_db_fail(db, code, "its header");
}

static wh_status open_by_path(wh_db *db, int flags)
{
    /* Without the "./", SQLite reads ":memory:" and "file:" names as instructions. */
    const int code = open_file(db, db->path[0] == '/' ? "" : "./", db->path, flags, NULL);
    if (code == SQLITE_OK) return WH_OK;
    if ((code & 0xff) != SQLITE_CANTOPEN) return wh_db_fail(db, code, "its header");
    /* If the system would open the file, it is the length of the path that SQLite objects to. */
    if (faccessat(AT_FDCWD, db->path, R_OK, AT_EACCESS) != 0)
        return wh_fail_system(db->name, "open", errno);
    char *const resolved = wh_resolve_path(db->path);
    const wh_status status = resolved ? open_through_folder(db, resolved, flags) : wh_fail_nomem();
    free(resolved);
    return status;
}

wh_status wh_db_connect(const char *path, const char *shown, int flags, uint32_t wait_ms,
                        wh_db **out)
{
    wh_db *db = NULL;
    WH_TRY(wh_db_new(path, shown, &db));
    const wh_status status = open_by_path(db, flags);
    if (status != WH_OK) {
        wh_db_close(db);
        return status;
    }
    db->wait_ms = wait_ms ? wait_ms : DEFAULT_WAIT_MS;
    sqlite3_busy_handler(db->sqlite, wait_for_lock, db);
    *out = db;
    return WH_OK;
}

wh_status wh_db_connect_view(const wh_db *db, const wh_overlay *overlay, wh_db **out)
{
    wh_db *view = NULL;
    WH_TRY(wh_db_new(db->path, db->name, &view));
    const int code = wh_open_view(wh_db_file(db), overlay, &view->sqlite);
    if (code != SQLITE_OK) {
        wh_db_close(view);
        return wh_db_fail(db, code, "its header");
    }
    distrust(view->sqlite);
    *out = view;
    return WH_OK;
}

#include "store/connection.h"

#include "base/buffer.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum {
    DEFAULT_WAIT_MS = 30000,
    NAP_MS = 5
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
    wh_set_error("%s: the archive is damaged (%s)" WH_DAMAGE_REMEDY "see what can be saved %s",
                 db->name, what,
                 wh_wording("by verifying it, and unpacking it with the keep_going option",
                            "with 'wordhuff verify' and 'wordhuff unpack --keep-going'"));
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
    if (!db->is_changing) changing_connections++;
    db->is_changing = true;
    return is_interrupted ? fail_interrupted(db) : WH_OK;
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
}

void wh_db_close(wh_db *db)
{
    if (!db) return;
    wh_db_forget_statements(db);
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
    sqlite3_limit(sqlite, SQLITE_LIMIT_LENGTH, WH_MAX_ROW_BYTES);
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
    db->has_timed_out |= waited_ms >= db->wait_ms || is_interrupted;
    if (db->has_timed_out) return false;
    sqlite3_sleep((int)WH_MIN(db->wait_ms - waited_ms, NAP_MS));
    /* Locking a file that has lost its name, SQLite would take the journal of the new one for its
     * own, and delete it. */
    return !(db->is_in_place && wh_db_has_moved(db));
}

wh_status wh_db_connect(const char *path, const char *shown, int flags, uint32_t wait_ms,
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

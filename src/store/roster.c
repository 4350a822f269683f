#include "store/roster.h"

#include <sqlite3.h>
#include <stdlib.h>

enum {
    PUT,
    DROP,
    AFTER,
    BEFORE,
    STATEMENTS
};

enum {
    KINDS = WH_HOLDER_NOBODY + 1
};

struct wh_roster {
    sqlite3 *sqlite;
    sqlite3_stmt *statements[STATEMENTS];
    /* No path is greater than this. Names mostly come in order, and then need no search. */
    wh_buffer last;
    bool is_last_dropped;
};

static wh_status status_of(int code)
{
    if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE) return WH_OK;
    if (code == SQLITE_NOMEM || code == SQLITE_IOERR_NOMEM) return wh_fail_nomem();
    return wh_fail(WH_ERR_IO,
                   "cannot keep the list of names in a temporary file (%s); set TMPDIR to a "
                   "folder with room",
                   sqlite3_errstr(code));
}

static int set_up(wh_roster *roster)
{
    static const char *const sql[STATEMENTS] = {
        [PUT] = "REPLACE INTO roster VALUES(?,?,?,?)",
        [DROP] = "DELETE FROM roster WHERE path = ? AND holder = ?",
        [AFTER] = "SELECT * FROM roster WHERE (path, holder) > (?, ?) ORDER BY path, holder",
        [BEFORE] = ("SELECT * FROM roster WHERE (path, holder) < (?, ?)"
                    " ORDER BY path DESC, holder DESC")};
    int code =
        sqlite3_open_v2("", &roster->sqlite, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL);
    if (code != SQLITE_OK) return code;
    sqlite3_extended_result_codes(roster->sqlite, 1);
    code = sqlite3_exec(roster->sqlite,
                        "PRAGMA journal_mode=OFF; PRAGMA cache_size=-6144; BEGIN;"
                        "CREATE TABLE roster(path, holder, giver, turn,"
                        " PRIMARY KEY(path, holder)) WITHOUT ROWID",
                        NULL, NULL, NULL);
    for (size_t i = 0; code == SQLITE_OK && i < STATEMENTS; i++)
        code = sqlite3_prepare_v2(roster->sqlite, sql[i], -1, &roster->statements[i], NULL);
    return code;
}

wh_status wh_roster_new(wh_roster **out)
{
    wh_roster *const roster = calloc(1, sizeof *roster);
    if (!roster) return wh_fail_nomem();
    const wh_status status = status_of(set_up(roster));
    if (status == WH_OK)
        *out = roster;
    else
        wh_roster_free(roster);
    return status;
}

void wh_roster_free(wh_roster *roster)
{
    if (!roster) return;
    for (size_t i = 0; i < STATEMENTS; i++) sqlite3_finalize(roster->statements[i]);
    sqlite3_close_v2(roster->sqlite);
    wh_buffer_free(&roster->last);
    free(roster);
}

static sqlite3_int64 number_of(wh_holder holder)
{
    return (sqlite3_int64)holder.id * KINDS + holder.kind;
}

static int step(sqlite3_stmt *statement, const char *path, sqlite3_int64 holder)
{
    sqlite3_bind_blob(statement, 1, path, (int)strlen(path), SQLITE_STATIC);
    sqlite3_bind_int64(statement, 2, holder);
    return sqlite3_step(statement);
}

static wh_status change(sqlite3_stmt *statement, const char *path, wh_holder holder)
{
    const int code = step(statement, path, number_of(holder));
    sqlite3_reset(statement);
    return status_of(code);
}

wh_status wh_roster_put(wh_roster *roster, const char *path, wh_holder holder)
{
    if (strcmp(path, wh_string_in(&roster->last)) >= 0) {
        WH_TRY(wh_set_string(&roster->last, (wh_text){path, strlen(path)}));
        roster->is_last_dropped = false;
    }
    sqlite3_stmt *const statement = roster->statements[PUT];
    sqlite3_bind_int64(statement, 3, (sqlite3_int64)holder.giver);
    sqlite3_bind_int64(statement, 4, (sqlite3_int64)holder.turn);
    return change(statement, path, holder);
}

wh_status wh_roster_drop(wh_roster *roster, const char *path, wh_holder holder)
{
    roster->is_last_dropped |= strcmp(path, wh_string_in(&roster->last)) == 0;
    return change(roster->statements[DROP], path, holder);
}

static wh_status take_row(sqlite3_stmt *row, wh_roster_entry *entry)
{
    const uint64_t number = (uint64_t)sqlite3_column_int64(row, 1);
    entry->holder = (wh_holder){.kind = (wh_holder_kind)(number % KINDS),
                                .id = number / KINDS,
                                .giver = (uint64_t)sqlite3_column_int64(row, 2),
                                .turn = (uint64_t)sqlite3_column_int64(row, 3)};
    const char *const path = sqlite3_column_blob(row, 0);
    return wh_set_string(&entry->path, (wh_text){path, (size_t)sqlite3_column_bytes(row, 0)});
}

/* `path` may be the entry's own. */
static wh_status seek(sqlite3_stmt *rows, const char *path, sqlite3_int64 holder,
                      wh_roster_entry *entry)
{
    const int code = step(rows, path, holder);
    const wh_status status = code == SQLITE_ROW    ? take_row(rows, entry)
                             : code == SQLITE_DONE ? WH_DONE
                                                   : status_of(code);
    sqlite3_reset(rows);
    return status;
}

wh_status wh_roster_first(wh_roster *roster, const char *start, wh_roster_entry *entry)
{
    WH_TRY(seek(roster->statements[AFTER], start, -1, entry));
    return wh_path_is_within(wh_string_in(&entry->path), start) ? WH_OK : WH_DONE;
}

wh_status wh_roster_next(wh_roster *roster, const char *start, wh_roster_entry *entry)
{
    WH_TRY(seek(roster->statements[AFTER], wh_string_in(&entry->path), number_of(entry->holder),
                entry));
    return wh_path_is_within(wh_string_in(&entry->path), start) ? WH_OK : WH_DONE;
}

/* Nothing lies in a file, so a file on the way to `path` comes just before it. */
wh_status wh_roster_find_clash(wh_roster *roster, const char *path, wh_roster_entry *entry)
{
    const char *const last = wh_string_in(&roster->last);
    if (!roster->is_last_dropped && strcmp(path, last) > 0 && !wh_path_is_within(path, last))
        return WH_DONE;
    const wh_status status = wh_roster_first(roster, path, entry);
    if (status != WH_DONE) return status;
    WH_TRY(seek(roster->statements[BEFORE], path, -1, entry));
    return entry->path.len && wh_path_is_within(path, wh_string_in(&entry->path)) ? WH_OK : WH_DONE;
}

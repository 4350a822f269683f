/* The inside of a connection, for this folder only. */
#ifndef WH_STORE_CONNECTION_H
#define WH_STORE_CONNECTION_H

#include "base/buffer.h"
#include "store/database.h"
#include "store/overlay.h"
#include "store/values.h"

#include <sqlite3.h>

#define WH_APPLICATION_ID 0x57484631 /* "WHF1" */
#define WH_CACHED_STATEMENTS 24

/* A cache this small is recycled while it is still warm, and big reads pass through it once. It
 * must still hold the paths down to a document's row and its details, or each look-up would read
 * them anew. It takes a read to get the lock. */
#define WH_BEGIN_READING                                                                           \
    "PRAGMA cell_size_check=ON; PRAGMA cache_size=20; BEGIN; PRAGMA user_version"

/* When a table outgrows its first page, SQLite moves those rows to the end of the file. A new
 * archive leaves them where they were too, so that they survive a cut. */
#define WH_KEEP_MOVED_ROWS "PRAGMA secure_delete=OFF"
#define WH_WIPE_MOVED_ROWS "PRAGMA secure_delete=FAST"

/* The row of details that was last read or written. */
typedef struct wh_latest_details {
    uint64_t id; /* 0 for none */
    uint64_t prefix_bytes;
    wh_buffer origin, exceptions;
} wh_latest_details;

struct wh_db {
    sqlite3 *sqlite;
    uint64_t file_bytes, free_bytes;
    uint32_t format, page_bytes, wait_ms;
    uint32_t change_count;
    uint32_t data_root; /* its page, if rows may be read past SQLite; else 0 */
    int folder;         /* open if SQLite reaches the file through it, else -1 */
    sqlite3_stmt *loan; /* set if `sqlite` is another's: while it runs, that sees one state */
    bool has_log;       /* the file is in WAL mode */
    bool has_parity;    /* the table of it */
    bool has_gaps, is_lenient; /* see wh_db_expect_gaps() */
    bool has_begun;            /* SQLite has read the file */
    bool has_timed_out;        /* waiting for a lock */
    bool is_in_place; /* it writes to an archive under its final name, and so has a journal */
    bool is_changing; /* that journal may exist */
    struct {
        const char *sql;
        sqlite3_stmt *statement;
    } cache[WH_CACHED_STATEMENTS];
    wh_latest_details details;
    const char *name; /* for messages */
    char path[];
};

/* Opens the file and reads none of it. Messages call it `shown`. */
wh_status wh_db_connect(const char *path, const char *shown, int flags, uint32_t wait_ms,
                        wh_db **out);
/* A view (vfs.h) of another connection's file. */
wh_status wh_db_connect_view(const wh_db *db, const wh_overlay *overlay, wh_db **out);
/* With no `sqlite` yet. */
wh_status wh_db_new(const char *path, const char *shown, wh_db **out);

/* Runs SQL that starts a transaction, and checks that the file is an archive. */
wh_status wh_db_begin(wh_db *db, const char *sql);

sqlite3_file *wh_db_file(const wh_db *db);
/* The path that SQLite has opened, and names its side files after. */
const char *wh_db_sqlite_path(const wh_db *db);

/* The status and message for a failed SQLite call; never WH_OK. */
wh_status wh_db_fail(const wh_db *db, int code, const char *what);

wh_status wh_db_execute(wh_db *db, const char *sql);
/* The number that a statement gives first. */
wh_status wh_db_ask(wh_db *db, const char *sql, uint64_t *answer);

/* A statement, reset, that the connection keeps under the address of `sql`. For one thread only. */
wh_status wh_db_statement(wh_db *db, const char *sql, sqlite3_stmt **out);

/* Runs a statement that writes. */
wh_status wh_db_change(wh_db *db, sqlite3_stmt *statement, const char *what);

/* Counts the connection among those that wh_interrupt_changes() waits for. */
wh_status wh_db_begin_changing(wh_db *db);
void wh_db_forget_statements(wh_db *db);
/* Whether the archive's name no longer leads to the file that is open. */
bool wh_db_has_moved(const wh_db *db);

#endif

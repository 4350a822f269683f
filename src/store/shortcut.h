/* Reads rows of data straight from the file, which spares SQLite's copy of each whole page. It is
 * only a guess at where a row lies, so the caller checks the row's checksum and else asks SQLite.
 */
#ifndef WH_STORE_SHORTCUT_H
#define WH_STORE_SHORTCUT_H

#include "base/buffer.h"
#include "store/database.h"

/* For a connection that only reads, and whose file has all that it sees. It does nothing where
 * pages are too small to hold a row. */
wh_status wh_db_allow_shortcut(wh_db *db);
/* Threads can then share the connection at no cost. */
bool wh_db_has_shortcut(const wh_db *db);

/* One thread's. It starts as all zeros, and is released with wh_buffer_free(&page). */
typedef struct wh_shortcut {
    struct sqlite3_file *file;
    wh_buffer page;             /* an interior one, whose children are leaves */
    uint64_t first_id, last_id; /* under it */
} wh_shortcut;

/* `len` counts the checksum. False if nothing was read. */
bool wh_guess_row(wh_shortcut *shortcut, const wh_db *db, uint64_t id, uint8_t *bytes, size_t len);

#endif

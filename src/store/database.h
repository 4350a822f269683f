/* A connection to an archive's SQLite file, which is never trusted. */
#ifndef WH_STORE_DATABASE_H
#define WH_STORE_DATABASE_H

#include "base/error.h"
#include "store/values.h"

/* Keeps every id and size clear of overflow, and of SQLite's sign bit. */
#define WH_MAX_STORED_NUMBER (1ULL << 56)

typedef struct wh_db wh_db;

/* Each of these opens a transaction that lasts until wh_db_commit() or wh_db_close(). A connection
 * that allows threads may be shared between them for reading data and codes. */
wh_status wh_db_open_to_read(const char *path, uint32_t wait_ms, wh_db **out);
/* Excludes other writers at once, and readers only while the file changes. */
wh_status wh_db_open_to_write(const char *path, uint32_t wait_ms, wh_db **out);
/* Lays the schema out in an empty file, with no journal. Messages call it `shown`. */
wh_status wh_db_create(const char *path, const char *shown, uint32_t format, uint32_t page_bytes,
                       wh_db **out);

/* Reads what another's connection sees in its main database, through that connection. */
struct sqlite3;
wh_status wh_db_borrow(struct sqlite3 *host, wh_db **out);
/* False if the connection may have uncommitted changes, or its file has lost its name. */
bool wh_db_is_as_on_disk(const wh_db *db);
bool wh_db_allows_threads(const wh_db *db);

wh_status wh_db_commit(wh_db *db);
/* After that, for a connection that was opened to write: starts another transaction. */
wh_status wh_db_resume_writing(wh_db *db);
/* Rolls back whatever was not committed. */
void wh_db_close(wh_db *db);

/* For messages: the end of a very long path stands for it. */
const char *wh_db_name(const wh_db *db);
const char *wh_db_path(const wh_db *db);
/* No segment in the file is of a later format than this. */
uint32_t wh_db_format(const wh_db *db);
/* As part of the open transaction. It does nothing to a file of that format or a later one. */
wh_status wh_db_raise_format(wh_db *db, uint32_t format);
uint64_t wh_db_file_bytes(const wh_db *db);
uint32_t wh_db_page_bytes(const wh_db *db);
uint64_t wh_db_free_bytes(const wh_db *db);

/* The page size that suits an archive of about this size. */
uint32_t wh_page_bytes_for(uint64_t archive_bytes);
/* Rewrites the file, atomically, with another page size. Call it after wh_db_commit(). */
wh_status wh_db_repage(wh_db *db, uint32_t page_bytes);

/* The first page of each table, or 0 for one that the archive lacks. */
wh_status wh_db_find_roots(wh_db *db, uint32_t roots[WH_TABLES]);

/* Has SQLite check its own structures. */
wh_status wh_db_check(wh_db *db);

/* How the remedy starts in every message about damage. */
#define WH_DAMAGE_REMEDY "; restore a copy, or "

static inline const char *wh_how_to_repair(void)
{
    return wh_wording("repair it", "use 'wordhuff repair' or 'wordhuff unpack --keep-going'");
}

void wh_db_set_damaged(const wh_db *db, const char *what);

/* `what` names the part, as in "the table of documents". */
static inline wh_status wh_fail_damaged(const wh_db *db, const char *what)
{
    wh_db_set_damaged(db, what);
    return WH_ERR_CORRUPT;
}

/* Adds the message to a WH_ERR_CORRUPT that came without one. */
static inline wh_status wh_blame(const wh_db *db, const char *what, wh_status status)
{
    return status == WH_ERR_CORRUPT ? wh_fail_damaged(db, what) : status;
}

#endif

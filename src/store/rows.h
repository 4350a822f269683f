/* Rows whose last column is a checksum of the others, for this folder only. */
#ifndef WH_STORE_ROWS_H
#define WH_STORE_ROWS_H

#include "store/connection.h"
#include "store/values.h"

/* It is stored as a blob unless it is UTF-8, which is all that SQLite's clients expect of text. */
wh_value wh_string(const char *text);

/* For a value that was read: whether it has from 1 to `max_len` bytes, and no NUL. */
bool wh_is_string(wh_value value, size_t max_len);

uint64_t wh_row_checksum(const wh_value *values, size_t count);

/* Runs `sql`, which has a parameter for each value. */
wh_status wh_row_run(wh_db *db, const char *sql, const wh_value *values, size_t count);

/* Runs `sql`, which has a parameter for each value and one for their checksum. */
wh_status wh_row_write(wh_db *db, const char *sql, const wh_value *values, size_t count,
                       uint64_t *checksum);

/* Runs `sql`, whose two parameters bound the ids that it deletes. */
wh_status wh_rows_delete(wh_db *db, const char *sql, uint64_t first_id, uint64_t last_id);

typedef enum wh_column_kind {
    WH_COLUMN_COUNT = 0, /* an id or a size: below WH_MAX_STORED_NUMBER */
    WH_COLUMN_ANY_NUMBER,
    WH_COLUMN_BYTES
} wh_column_kind;

/* What a table's rows must look like. */
typedef struct wh_table {
    const char *what; /* its name in a message about damage */
    size_t columns;   /* but for the checksum; the first is the id */
    wh_column_kind kinds[WH_MAX_COLUMNS];
    /* So many of the last are counts that a later format added, after the checksum. They read as 0
     * in an earlier one, and the checksum covers them only if one is not 0. */
    size_t later_columns;
} wh_table;

/* Steps `rows`, and reads a row that fits the table and its checksum. WH_DONE at the end. The
 * values last until the next step. */
wh_status wh_row_read(wh_db *db, sqlite3_stmt *rows, const wh_table *table, wh_value *values,
                      uint64_t *checksum);

/* A walk through a table in order of id. The statement has the lowest id as its parameter. */
typedef struct wh_table_scan {
    sqlite3_stmt *rows;
    const wh_table *table;
    uint64_t last_id, steps;
} wh_table_scan;

/* As wh_row_read(), but passes over damaged rows and pages, so that the rest can be saved.
 * The caller learns of them from the root's sums. */
wh_status wh_table_scan_next(wh_db *db, wh_table_scan *scan, wh_value *values, uint64_t *checksum);

#endif

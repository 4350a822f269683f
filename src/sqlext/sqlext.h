/* What the parts of the SQLite extension share. */
#ifndef WH_SQLEXT_SQLEXT_H
#define WH_SQLEXT_SQLEXT_H

#include "read/hosted.h"
#include "sqlext/host.h"

extern const sqlite3_module vocabulary_module;
extern const sqlite3_module search_module;

/* The SQL function wh_text(name). */
void text_function(sqlite3_context *context, int argument_count, sqlite3_value **arguments);

/* SQLite's code for a status. For a failure it also replaces *message with the library's, which
 * belongs to SQLite's allocator. */
int to_sqlite_code(wh_status status, char **message);

/* Gives valid UTF-8 without NULs as TEXT, and anything else as a BLOB, which no client garbles. */
void result_bytes(sqlite3_context *context, wh_text text);

/* A table that exists by its module's name alone, and reads the main database. */
typedef struct archive_table {
    sqlite3_vtab base;
    sqlite3 *db;
} archive_table;

int connect_table(sqlite3 *db, const char *schema, sqlite3_vtab **out);
int disconnect_table(sqlite3_vtab *table);

/* The first member of each table's cursor. An open archive holds up writers, so none is kept beyond
 * its statement. */
typedef struct archive_cursor {
    sqlite3_vtab_cursor base;
    wh_archive *archive; /* opened by the first scan, and kept for the rest of a join */
    sqlite3_int64 row;
    bool at_end;
} archive_cursor;

int new_cursor(size_t size, sqlite3_vtab_cursor **out);
void free_cursor(archive_cursor *cursor);

/* Readies a cursor for a scan from the first row. */
int rewind_cursor(archive_cursor *cursor);

/* Takes the status of a step towards the next row, and returns SQLite's code for it. */
int advance_cursor(archive_cursor *cursor, wh_status status);

int cursor_at_end(sqlite3_vtab_cursor *cursor);
int cursor_row(sqlite3_vtab_cursor *cursor, sqlite3_int64 *out);

#endif

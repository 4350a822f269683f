/* The parts of a virtual table that do not depend on its columns. */
#include "sqlext/sqlext.h"

#include <stdlib.h>

int connect_table(sqlite3 *db, const char *schema, sqlite3_vtab **out)
{
    const int code = sqlite3_declare_vtab(db, schema);
    if (code != SQLITE_OK) return code;
    archive_table *table = calloc(1, sizeof *table);
    if (!table) return SQLITE_NOMEM;
    table->db = db;
    *out = &table->base;
    return SQLITE_OK;
}

int disconnect_table(sqlite3_vtab *table)
{
    free(table);
    return SQLITE_OK;
}

int new_cursor(size_t size, sqlite3_vtab_cursor **out)
{
    *out = calloc(1, size);
    return *out ? SQLITE_OK : SQLITE_NOMEM;
}

void free_cursor(archive_cursor *cursor)
{
    wh_archive_close(cursor->archive);
    free(cursor);
}

int rewind_cursor(archive_cursor *cursor)
{
    archive_table *table = (archive_table *)cursor->base.pVtab;
    cursor->row = 0;
    cursor->at_end = true;
    if (cursor->archive) return SQLITE_OK;
    return to_sqlite_code(wh_archive_open_hosted(table->db, &cursor->archive),
                          &table->base.zErrMsg);
}

int advance_cursor(archive_cursor *cursor, wh_status status)
{
    cursor->row++;
    cursor->at_end = status != WH_OK;
    return to_sqlite_code(status, &cursor->base.pVtab->zErrMsg);
}

int cursor_at_end(sqlite3_vtab_cursor *cursor)
{
    return ((const archive_cursor *)cursor)->at_end;
}

int cursor_row(sqlite3_vtab_cursor *cursor, sqlite3_int64 *out)
{
    *out = ((const archive_cursor *)cursor)->row;
    return SQLITE_OK;
}

#include "store/rows.h"

#include "base/bytes.h"
#include "base/hash.h"
#include "text/encoding/utf8_census.h"

wh_value wh_string(const char *text)
{
    const size_t len = strlen(text);
    const bool is_utf8 = wh_utf8_census_of((const uint8_t *)text, len).strays == 0;
    return (wh_value){is_utf8 ? WH_VALUE_TEXT : WH_VALUE_BLOB, len, text};
}

bool wh_is_string(wh_value value, size_t max_len)
{
    return value.number > 0 && value.number <= max_len && strlen(value.bytes) == value.number;
}

uint64_t wh_row_checksum(const wh_value *values, size_t count)
{
    uint8_t words[8 * WH_MAX_COLUMNS] = {0};
    for (size_t i = 0; i < count; i++) {
        const wh_value value = values[i];
        wh_store_le64(words + 8 * i, value.kind == WH_VALUE_NUMBER
                                         ? value.number
                                         : wh_hash(value.bytes, (size_t)value.number, 0));
    }
    return wh_hash(words, 8 * count, 0);
}

static int bind(sqlite3_stmt *statement, int place, wh_value value)
{
    if (value.kind == WH_VALUE_NUMBER)
        return sqlite3_bind_int64(statement, place, (sqlite3_int64)value.number);
    if (value.kind == WH_VALUE_TEXT)
        return sqlite3_bind_text(statement, place, value.bytes, (int)value.number, SQLITE_STATIC);
    return sqlite3_bind_blob(statement, place, value.bytes, (int)value.number, SQLITE_STATIC);
}

static wh_status run(wh_db *db, const char *sql, const wh_value *values, size_t count,
                     wh_value last)
{
    sqlite3_stmt *statement = NULL;
    WH_TRY(wh_db_statement(db, sql, &statement));
    int code = bind(statement, (int)count + 1, last);
    for (size_t i = 0; code == SQLITE_OK && i < count; i++)
        code = bind(statement, (int)i + 1, values[i]);
    const char *const what = "its tables";
    return code == SQLITE_OK ? wh_db_change(db, statement, what) : wh_db_fail(db, code, what);
}

wh_status wh_row_run(wh_db *db, const char *sql, const wh_value *values, size_t count)
{
    return run(db, sql, values, count - 1, values[count - 1]);
}

wh_status wh_row_write(wh_db *db, const char *sql, const wh_value *values, size_t count,
                       uint64_t *checksum)
{
    *checksum = wh_row_checksum(values, count);
    return run(db, sql, values, count, wh_number(*checksum));
}

wh_status wh_rows_delete(wh_db *db, const char *sql, uint64_t first_id, uint64_t last_id)
{
    const wh_value first = wh_number(first_id);
    return run(db, sql, &first, 1, wh_number(last_id));
}

static wh_status read_column(sqlite3_stmt *rows, int column, wh_column_kind kind, wh_value *value)
{
    const int type = sqlite3_column_type(rows, column);
    if (kind != WH_COLUMN_BYTES) {
        *value = wh_number((uint64_t)sqlite3_column_int64(rows, column));
        const bool fits = kind == WH_COLUMN_ANY_NUMBER || value->number < WH_MAX_STORED_NUMBER;
        return type == SQLITE_INTEGER && fits ? WH_OK : WH_ERR_CORRUPT;
    }
    if (type != SQLITE_TEXT && type != SQLITE_BLOB) return WH_ERR_CORRUPT;
    const char *const bytes = (const char *)sqlite3_column_text(rows, column);
    if (!bytes && sqlite3_errcode(sqlite3_db_handle(rows)) == SQLITE_NOMEM) return wh_fail_nomem();
    *value = (wh_value){WH_VALUE_BLOB, bytes ? (uint64_t)sqlite3_column_bytes(rows, column) : 0,
                        bytes ? bytes : ""};
    return WH_OK;
}

wh_status wh_row_read(wh_db *db, sqlite3_stmt *rows, const wh_table *table, wh_value *values,
                      uint64_t *checksum)
{
    const char *const what = table->what;
    const int code = sqlite3_step(rows);
    if (code == SQLITE_DONE) return WH_DONE;
    if (code != SQLITE_ROW) return wh_db_fail(db, code, what);
    size_t count = table->columns - table->later_columns;
    for (size_t i = 0; i < count; i++)
        WH_TRY(wh_blame(db, what, read_column(rows, (int)i, table->kinds[i], &values[i])));
    wh_value stored;
    WH_TRY(wh_blame(db, what, read_column(rows, (int)count, WH_COLUMN_ANY_NUMBER, &stored)));
    const size_t first_later = count;
    for (size_t i = first_later; i < table->columns; i++) {
        values[i] = wh_number(0);
        if ((int)i + 1 < sqlite3_data_count(rows))
            WH_TRY(wh_blame(db, what, read_column(rows, (int)i + 1, WH_COLUMN_COUNT, &values[i])));
        if (values[i].number) count = table->columns;
    }
    *checksum = stored.number;
    return stored.number == wh_row_checksum(values, count) ? WH_OK : wh_fail_damaged(db, what);
}

static void restart_at(wh_table_scan *scan, uint64_t id)
{
    sqlite3_reset(scan->rows);
    sqlite3_bind_int64(scan->rows, 1, (sqlite3_int64)id);
}

static bool can_read_from(wh_table_scan *scan, uint64_t id)
{
    scan->steps++;
    restart_at(scan, id);
    const int code = sqlite3_step(scan->rows);
    return code == SQLITE_ROW || code == SQLITE_DONE;
}

/* SQLite stops at a page that it cannot parse. Looks for where the rows beyond that page start. */
static bool skip_damaged_page(wh_table_scan *scan)
{
    uint64_t bad = scan->last_id, stride = 1;
    for (; bad < WH_MAX_STORED_NUMBER && !can_read_from(scan, bad + stride); stride *= 2)
        bad += stride;
    if (bad >= WH_MAX_STORED_NUMBER) return false;
    while (stride /= 2) {
        if (!can_read_from(scan, bad + stride)) bad += stride;
    }
    scan->last_id = bad;
    restart_at(scan, bad + 1);
    return true;
}

wh_status wh_table_scan_next(wh_db *db, wh_table_scan *scan, wh_value *values, uint64_t *checksum)
{
    if (scan->steps == 0) restart_at(scan, 0);
    /* A tree whose pages are shared could be walked almost for ever. */
    while (scan->steps++ <= db->file_bytes) {
        const wh_status status = wh_row_read(db, scan->rows, scan->table, values, checksum);
        if (status == WH_ERR_CORRUPT &&
            (sqlite3_data_count(scan->rows) > 0 || skip_damaged_page(scan)))
            continue;
        WH_TRY(status);
        if (values[0].number <= scan->last_id) break;
        scan->last_id = values[0].number;
        return WH_OK;
    }
    return wh_fail_damaged(db, scan->table->what);
}

#include "store/parity.h"

#include "store/rows.h"
#include "store/schema.h"

enum {
    PARITY_ID,
    PARITY_BYTES,
    PARITY_COLUMNS
};

static const wh_table parity_table = {
    .what = "its parity", .columns = PARITY_COLUMNS, .kinds = {[PARITY_BYTES] = WH_COLUMN_BYTES}};

static bool take_row(const wh_value *values, wh_parity_row *row)
{
    *row = (wh_parity_row){values[PARITY_ID].number, (const uint8_t *)values[PARITY_BYTES].bytes,
                           (size_t)values[PARITY_BYTES].number};
    return row->id > 0 && values[PARITY_BYTES].kind == WH_VALUE_BLOB;
}

bool wh_parity_row_of(const wh_raw_row *raw, wh_parity_row *row)
{
    return take_row(raw->values, row);
}

wh_status wh_parity_read(wh_db *db, uint64_t id, wh_parity_row *row)
{
    if (!db->has_parity) return WH_DONE;
    sqlite3_stmt *rows = NULL;
    WH_TRY(wh_db_statement(db, "SELECT * FROM parity WHERE id = ?", &rows));
    sqlite3_bind_int64(rows, 1, (sqlite3_int64)id);
    wh_value values[PARITY_COLUMNS];
    uint64_t checksum = 0;
    WH_TRY(wh_row_read(db, rows, &parity_table, values, &checksum));
    return take_row(values, row) && row->id == id ? WH_OK : wh_fail_damaged(db, parity_table.what);
}

wh_status wh_parity_read_first(wh_db *db, wh_parity_row *row)
{
    if (!db->has_parity) return WH_DONE;
    wh_table_scan scan = {.table = &parity_table};
    WH_TRY(wh_db_statement(db, "SELECT * FROM parity WHERE id >= ?", &scan.rows));
    wh_value values[PARITY_COLUMNS];
    uint64_t checksum = 0;
    do WH_TRY(wh_table_scan_next(db, &scan, values, &checksum));
    while (!take_row(values, row));
    return WH_OK;
}

wh_status wh_parity_count(wh_db *db, uint64_t *rows, uint64_t *bytes)
{
    *rows = *bytes = 0;
    if (!db->has_parity) return WH_OK;
    WH_TRY(wh_db_ask(db, "SELECT count(*) FROM parity", rows));
    return wh_db_ask(db, "SELECT total(length(bytes)) FROM parity", bytes);
}

wh_status wh_parity_check_rows(wh_db *db)
{
    uint64_t rows = 0, bytes = 0;
    wh_status status = wh_parity_count(db, &rows, &bytes);
    wh_parity_row row;
    for (uint64_t id = 1; status == WH_OK && id <= rows; id++)
        status = wh_parity_read(db, id, &row);
    return status == WH_DONE ? wh_fail_damaged(db, parity_table.what) : status;
}

wh_status wh_parity_clear(wh_db *db)
{
    if (!db->has_parity) return WH_OK;
    return wh_rows_delete(db, "DELETE FROM parity WHERE id BETWEEN ? AND ?", 0, INT64_MAX);
}

wh_status wh_parity_reserve(wh_db *db, const wh_parity_row *row)
{
    WH_TRY(wh_schema_add_parity(db));
    /* The last stands for a checksum, which nearly always takes all 8 bytes too. */
    const wh_value values[] = {wh_number(row->id), wh_number(row->len), wh_number(INT64_MAX)};
    return wh_row_run(db, "INSERT INTO parity VALUES(?,zeroblob(?),?)", values, WH_COUNT(values));
}

wh_status wh_parity_write(wh_db *db, const wh_parity_row *row)
{
    const wh_value values[PARITY_COLUMNS] = {
        [PARITY_ID] = wh_number(row->id),
        [PARITY_BYTES] = {WH_VALUE_BLOB, row->len, (const char *)row->bytes}};
    uint64_t checksum = 0;
    return wh_row_write(db, "UPDATE parity SET bytes = ?2, checksum = ?3 WHERE id = ?1", values,
                        PARITY_COLUMNS, &checksum);
}

#include "store/details.h"

#include "base/names.h"
#include "store/rows.h"

enum {
    DETAIL_ID,
    DETAIL_ORIGIN,
    DETAIL_PREFIX,
    DETAIL_EXCEPTIONS,
    DETAIL_COLUMNS
};

static const wh_table detail_table = {
    .what = "the details of a document",
    .columns = DETAIL_COLUMNS,
    .kinds = {[DETAIL_ORIGIN] = WH_COLUMN_BYTES, [DETAIL_EXCEPTIONS] = WH_COLUMN_BYTES}};

_Static_assert(WH_MAX_EXCEPTION_BYTES + WH_MAX_NAME_BYTES + 64 < WH_MAX_ROW_BYTES,
               "a row must hold all the details of a document");

static bool is_sound(const wh_value *values)
{
    const wh_value origin = values[DETAIL_ORIGIN], exceptions = values[DETAIL_EXCEPTIONS];
    const bool has_no_origin = origin.number == 0 && values[DETAIL_PREFIX].number == 0;
    return exceptions.number <= WH_MAX_EXCEPTION_BYTES &&
           (has_no_origin ? exceptions.number > 0 : wh_is_string(origin, WH_MAX_NAME_BYTES));
}

static wh_status remember(wh_latest_details *latest, const wh_value *values)
{
    const wh_value origin = values[DETAIL_ORIGIN], exceptions = values[DETAIL_EXCEPTIONS];
    latest->id = latest->origin.len = latest->exceptions.len = 0;
    WH_TRY(wh_buffer_printf(&latest->origin, "%s", origin.bytes));
    WH_TRY(wh_buffer_append(&latest->exceptions, exceptions.bytes, (size_t)exceptions.number));
    latest->prefix_bytes = values[DETAIL_PREFIX].number;
    latest->id = values[DETAIL_ID].number;
    return WH_OK;
}

/* Makes the first row that `sql` finds for `id` the latest. WH_DONE if there is none. */
static wh_status load(wh_db *db, const char *sql, uint64_t id)
{
    sqlite3_stmt *rows = NULL;
    WH_TRY(wh_db_statement(db, sql, &rows));
    sqlite3_bind_int64(rows, 1, (sqlite3_int64)id);
    wh_value values[DETAIL_COLUMNS];
    uint64_t checksum = 0;
    WH_TRY(wh_row_read(db, rows, &detail_table, values, &checksum));
    return is_sound(values) ? remember(&db->details, values)
                            : wh_fail_damaged(db, detail_table.what);
}

wh_status wh_details_read(wh_db *db, uint64_t id, wh_document_row *row)
{
    const wh_latest_details *const latest = &db->details;
    const wh_status status =
        latest->id == id ? WH_OK : load(db, "SELECT * FROM details WHERE id = ?", id);
    if (status != WH_DONE) WH_TRY(status);
    const size_t name_bytes = strlen(row->about.name);
    if (latest->id != id || latest->prefix_bytes > name_bytes)
        return wh_fail_damaged(db, detail_table.what);
    row->origin = latest->origin.len ? (const char *)latest->origin.bytes : NULL;
    row->member_bytes = row->origin ? name_bytes - (size_t)latest->prefix_bytes : 0;
    row->exceptions = wh_buffer_text(&latest->exceptions);
    return WH_OK;
}

static bool holds(const wh_buffer *buffer, wh_value value)
{
    return buffer->len == value.number && memcmp(buffer->bytes, value.bytes, buffer->len) == 0;
}

static bool is_latest(const wh_latest_details *latest, const wh_value *values)
{
    return latest->id && latest->prefix_bytes == values[DETAIL_PREFIX].number &&
           holds(&latest->origin, values[DETAIL_ORIGIN]) &&
           holds(&latest->exceptions, values[DETAIL_EXCEPTIONS]);
}

static wh_status find_or_add(wh_db *db, wh_value *values)
{
    if (is_latest(&db->details, values)) return WH_OK;
    const wh_status status = load(db, "SELECT * FROM details WHERE id > ? ORDER BY id DESC", 0);
    if (status != WH_DONE) {
        WH_TRY(status);
        if (is_latest(&db->details, values)) return WH_OK;
        values[DETAIL_ID].number = WH_MAX(values[DETAIL_ID].number, db->details.id + 1);
    }
    uint64_t checksum = 0;
    WH_TRY(wh_row_write(db, "INSERT INTO details VALUES(?,?,?,?,?)", values, DETAIL_COLUMNS,
                        &checksum));
    return remember(&db->details, values);
}

/* A row takes the id of its first document where it can, and not the lowest that is free, so that
 * repair does not take a deleted row for a later one. */
wh_status wh_details_write(wh_db *db, const wh_document_row *row, uint64_t *id)
{
    wh_value values[DETAIL_COLUMNS] = {
        [DETAIL_ID] = wh_number(row->about.id),
        [DETAIL_ORIGIN] = wh_string(row->origin ? row->origin : ""),
        [DETAIL_PREFIX] = wh_number(row->origin ? strlen(row->about.name) - row->member_bytes : 0),
        [DETAIL_EXCEPTIONS] = {WH_VALUE_BLOB, row->exceptions.len,
                               row->exceptions.len ? row->exceptions.bytes : ""}};
    WH_TRY(find_or_add(db, values));
    *id = db->details.id;
    return WH_OK;
}

wh_status wh_details_delete_unused(wh_db *db)
{
    if (db->format < 2) return WH_OK;
    db->details.id = 0;
    const wh_value unit = wh_number(WH_FLAGS_A_DETAILS_ID);
    return wh_row_run(db, "DELETE FROM details WHERE id NOT IN (SELECT flags / ? FROM documents)",
                      &unit, 1);
}

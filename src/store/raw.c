#include "store/raw.h"

#include "store/data.h"
#include "store/header.h"
#include "store/rows.h"
#include "store/schema.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

wh_status wh_db_open_damaged(const char *path, uint32_t wait_ms, wh_db **out)
{
    const wh_status status = wh_db_open_to_read(path, wait_ms, out);
    struct stat file;
    if (!wh_may_be_damage(status) || stat(path, &file) != 0 || !S_ISREG(file.st_mode))
        return status;
    WH_TRY(wh_db_connect(path, path, SQLITE_OPEN_READONLY, wait_ms, out));
    (*out)->file_bytes = (uint64_t)file.st_size;
    return WH_OK;
}

wh_status wh_db_read_file(const wh_db *db, uint64_t offset, uint8_t *bytes, size_t len)
{
    sqlite3_file *const file = wh_db_file(db);
    int code = file->pMethods->xRead(file, bytes, (int)len, (sqlite3_int64)offset);
    if (code == SQLITE_OK || code == SQLITE_IOERR_SHORT_READ) return WH_OK;
    /* Parity made from zeros would be wrong, so a writer gives up. */
    if (!sqlite3_db_readonly(db->sqlite, "main") || code == SQLITE_IOERR_NOMEM)
        return wh_db_fail(db, code, "its file");
    for (size_t at = 0, part; at < len; at += part) {
        part = WH_MIN(len - at, WH_SECTOR_BYTES - (size_t)((offset + at) % WH_SECTOR_BYTES));
        code = file->pMethods->xRead(file, bytes + at, (int)part,
                                     (sqlite3_int64)offset + (sqlite3_int64)at);
        if (code != SQLITE_OK && code != SQLITE_IOERR_SHORT_READ) memset(bytes + at, 0, part);
    }
    return WH_OK;
}

wh_status wh_db_stated_format(const wh_db *db, uint32_t *format)
{
    wh_db probe = *db;
    probe.format = 0;
    const wh_status status = wh_header_check_kind(&probe);
    *format = probe.format;
    return status == WH_ERR_NEWER_FORMAT ? status : WH_OK;
}

wh_status wh_db_flush(wh_db *db)
{
    wh_db_forget_statements(db); /* a page that one holds would be left out */
    const int code = sqlite3_db_cacheflush(db->sqlite);
    if (code != SQLITE_OK) {
        const wh_status status = wh_db_fail(db, code, "its SQLite structure");
        /* After a failed write outside a commit, SQLite leaves its journal. Changing the mode to
         * DELETE applies that, and removes it. */
        if (db->is_changing && status != WH_ERR_BUSY)
            sqlite3_exec(db->sqlite,
                         "ROLLBACK; PRAGMA journal_mode=TRUNCATE; PRAGMA journal_mode=DELETE", NULL,
                         NULL, NULL);
        return status;
    }
    uint64_t pages = 0;
    WH_TRY(wh_db_ask(db, "PRAGMA page_count", &pages));
    db->file_bytes = pages * db->page_bytes;
    return WH_OK;
}

bool wh_db_has_log(const wh_db *db)
{
    return db->has_log;
}

bool wh_db_has_gaps(const wh_db *db)
{
    return db->has_gaps;
}

void wh_db_expect_gaps(wh_db *db, bool is_lenient)
{
    db->has_gaps = true;
    db->is_lenient = is_lenient;
}

/* What the schema says of each table. Statements are cached by the address of their text. */
static struct {
    wh_table_shape shape;
    char insert[128];
} known[WH_TABLES];

static void study_schema(void)
{
    for (wh_table_id table = 0; table < WH_TABLES; table++) {
        const wh_table_shape shape = known[table].shape = wh_table_shape_of(table);
        int len = 0;
        const char *const name = wh_table_name(table, &len);
        snprintf(known[table].insert, sizeof known[table].insert,
                 "INSERT OR IGNORE INTO %.*s VALUES(%.*s)", len, name,
                 (int)(2 * (shape.columns + shape.later_columns) - 1),
                 "?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?");
    }
}

static wh_table_shape shape_of(wh_table_id table)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, study_schema);
    return known[table].shape;
}

static bool passes_checksum(wh_raw_row *row, wh_table_shape shape, uint32_t lost_bits)
{
    if (row->count != shape.columns && row->count != shape.columns + shape.later_columns)
        return false;
    wh_value covered[WH_COUNT(row->values)], *const stored = &row->values[shape.columns - 1];
    size_t count = shape.columns - 1;
    memcpy(covered, row->values, count * sizeof *covered);
    for (size_t i = shape.columns; i < row->count; i++) {
        covered[i - 1] = row->values[i];
        if (row->values[i].number) count = row->count - 1;
    }
    const uint64_t checksum = wh_row_checksum(covered, count);
    if (stored->kind != WH_VALUE_NUMBER || (stored->number ^ checksum) >> lost_bits) return false;
    stored->number = checksum;
    return true;
}

wh_table_id wh_identify_row(wh_raw_row *row, uint32_t lost_bits)
{
    if (row->count == shape_of(WH_TABLE_DATA).columns) {
        const wh_value blob = row->values[1];
        const bool is_sound = blob.kind == WH_VALUE_BLOB && blob.number > WH_ROW_CHECKSUM_BYTES &&
                              wh_data_row_is_sound((const uint8_t *)blob.bytes,
                                                   (size_t)blob.number - WH_ROW_CHECKSUM_BYTES,
                                                   row->values[0].number);
        return is_sound ? WH_TABLE_DATA : WH_TABLES;
    }
    wh_table_id table = 0;
    while (table < WH_TABLES && !passes_checksum(row, shape_of(table), lost_bits)) table++;
    return table;
}

uint64_t wh_raw_checksum(wh_table_id table, const wh_raw_row *row)
{
    return row->values[shape_of(table).columns - 1].number;
}

wh_status wh_put_raw_row(wh_db *db, wh_table_id table, const wh_raw_row *row)
{
    const wh_table_shape shape = shape_of(table);
    wh_raw_row full = *row;
    while (full.count < shape.columns + shape.later_columns)
        full.values[full.count++] = wh_number(0);
    return wh_row_run(db, known[table].insert, full.values, full.count);
}

wh_status wh_count_data_rows(wh_db *db, uint64_t first, uint64_t end, uint64_t *count)
{
    char sql[128];
    snprintf(sql, sizeof sql, "SELECT count(*) FROM data WHERE id >= %" PRIu64 " AND id < %" PRIu64,
             first, end);
    return wh_db_ask(db, sql, count);
}

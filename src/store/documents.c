#include "store/documents.h"

#include "base/names.h"
#include "store/rows.h"

#include <stdio.h>
#include <stdlib.h>

#define DOCUMENTS "the table of documents"
#define LAYOUT "nbnnnnbnnnnn"

enum {
    COLUMNS = sizeof LAYOUT - 1,
    HAS_MARK = 1,
    CR_LINES = 2
};

wh_text_form wh_form_of(const wh_document_row *row)
{
    wh_text_form form = {.has_byte_order_mark = row->about.has_byte_order_mark,
                         .cr_lines = row->cr_lines};
    snprintf(form.encoding, sizeof form.encoding, "%s", row->about.encoding);
    return form;
}

wh_status wh_document_keep(wh_kept_document *kept, const wh_document_row *row)
{
    const size_t name_bytes = strlen(row->about.name) + 1,
                 encoding_bytes = strlen(row->about.encoding) + 1;
    char *const strings = malloc(name_bytes + encoding_bytes);
    if (!strings) return wh_fail_nomem();
    wh_document_row copy = *row;
    copy.about.name = memcpy(strings, row->about.name, name_bytes);
    copy.about.encoding = memcpy(strings + name_bytes, row->about.encoding, encoding_bytes);
    free(kept->strings);
    *kept = (wh_kept_document){copy, strings};
    return WH_OK;
}

void wh_document_forget(wh_kept_document *kept)
{
    free(kept->strings);
    *kept = (wh_kept_document){0};
}

static bool is_string(wh_value value, size_t max_len)
{
    return value.number > 0 && value.number <= max_len && strlen(value.bytes) == value.number;
}

static wh_status take_row(const wh_db *db, const wh_value *v, uint64_t checksum,
                          wh_document_row *row)
{
    const bool is_sound = is_string(v[1], WH_MAX_NAME_BYTES) && v[3].number <= 0777 &&
                          v[5].number < 1000000000 && is_string(v[6], WH_ENCODING_NAME_BYTES - 1) &&
                          v[7].number <= (HAS_MARK | CR_LINES) &&
                          (v[0].number | v[2].number | v[8].number | v[9].number | v[10].number) <
                              WH_MAX_STORED_NUMBER;
    if (!is_sound) return wh_fail_damaged(db, DOCUMENTS);
    *row = (wh_document_row){.about = {.id = v[0].number,
                                       .name = v[1].bytes,
                                       .size = v[2].number,
                                       .mode = (uint32_t)v[3].number,
                                       .mtime_seconds = (int64_t)v[4].number,
                                       .mtime_nanoseconds = (uint32_t)v[5].number,
                                       .encoding = v[6].bytes,
                                       .has_byte_order_mark = v[7].number & HAS_MARK,
                                       .lines = v[9].number,
                                       .words = v[10].number},
                             .cr_lines = v[7].number & CR_LINES,
                             .text_bytes = v[8].number,
                             .digest = v[11].number,
                             .checksum = checksum};
    return WH_OK;
}

wh_status wh_document_read(wh_db *db, uint64_t id, wh_kept_document *kept)
{
    sqlite3_stmt *rows = NULL;
    WH_TRY(wh_db_statement(db, "SELECT * FROM documents WHERE id = ?", &rows));
    sqlite3_bind_int64(rows, 1, (sqlite3_int64)id);
    wh_value values[COLUMNS];
    uint64_t checksum = 0;
    const wh_status status = wh_row_read(db, rows, DOCUMENTS, LAYOUT, values, &checksum);
    if (status == WH_DONE || (status == WH_OK && values[0].number != id))
        return wh_fail_damaged(db, DOCUMENTS);
    WH_TRY(status);
    wh_document_row row;
    WH_TRY(take_row(db, values, checksum, &row));
    return wh_document_keep(kept, &row);
}

static wh_status visit_rows(wh_db *db, wh_table_scan *scan, wh_document_row_fn visit, void *context,
                            wh_root *seen)
{
    for (;;) {
        wh_value values[COLUMNS];
        uint64_t checksum = 0;
        const wh_status status = wh_table_scan_next(db, scan, values, &checksum);
        if (status != WH_OK) return status == WH_DONE ? WH_OK : status;
        wh_document_row row;
        WH_TRY(take_row(db, values, checksum, &row));
        seen->documents++;
        seen->documents_sum += checksum;
        seen->original_bytes += row.about.size;
        WH_TRY(visit(context, &row));
    }
}

wh_status wh_documents_scan(wh_db *db, const wh_root *root, wh_document_row_fn visit, void *context)
{
    /* Not a cached statement, since a visitor may start another scan. */
    wh_table_scan scan = {.what = DOCUMENTS, .layout = LAYOUT};
    const int code = sqlite3_prepare_v2(db->sqlite, "SELECT * FROM documents WHERE id >= ?", -1,
                                        &scan.rows, NULL);
    if (code != SQLITE_OK) return wh_db_fail(db, code, "its schema");
    wh_root seen = {0};
    const wh_status status = visit_rows(db, &scan, visit, context, &seen);
    sqlite3_finalize(scan.rows);
    WH_TRY(status);
    const bool is_whole = seen.documents == root->documents &&
                          seen.documents_sum == root->documents_sum &&
                          seen.original_bytes == root->original_bytes;
    return is_whole ? WH_OK : wh_fail_damaged(db, DOCUMENTS);
}

wh_status wh_document_add(wh_db *db, wh_root *root, const wh_document_row *row)
{
    const wh_document *const about = &row->about;
    const wh_value values[COLUMNS] = {
        wh_number(about->id),
        wh_string(about->name),
        wh_number(about->size),
        wh_number(about->mode),
        wh_number((uint64_t)about->mtime_seconds),
        wh_number(about->mtime_nanoseconds),
        wh_string(about->encoding),
        wh_number((about->has_byte_order_mark ? HAS_MARK : 0U) | (row->cr_lines ? CR_LINES : 0U)),
        wh_number(row->text_bytes),
        wh_number(about->lines),
        wh_number(about->words),
        wh_number(row->digest)};
    uint64_t checksum = 0;
    WH_TRY(wh_row_write(db, "INSERT INTO documents VALUES(?,?,?,?,?,?,?,?,?,?,?,?,?)", values,
                        COLUMNS, &checksum));
    root->documents++;
    root->documents_sum += checksum;
    root->original_bytes += about->size;
    return WH_OK;
}

wh_status wh_document_remove(wh_db *db, wh_catalog *catalog, uint64_t id)
{
    wh_kept_document kept = {0};
    WH_TRY(wh_document_read(db, id, &kept));
    catalog->root.documents--;
    catalog->root.documents_sum -= kept.row.checksum;
    catalog->root.original_bytes -= kept.row.about.size;
    wh_document_forget(&kept);
    WH_TRY(wh_rows_delete(db, "DELETE FROM documents WHERE id BETWEEN ? AND ?", id, id));
    return wh_catalog_mark_removed(catalog, id);
}

wh_status wh_documents_find_superseded(wh_db *db, wh_document_ids *ids)
{
    sqlite3_stmt *rows = NULL;
    WH_TRY(wh_db_statement(db, "SELECT id, name FROM documents ORDER BY name, id DESC", &rows));
    wh_buffer previous = {0};
    wh_status status = WH_OK;
    int code = SQLITE_ROW;
    while (status == WH_OK && (code = sqlite3_step(rows)) == SQLITE_ROW) {
        const void *const name = sqlite3_column_blob(rows, 1);
        const size_t len = (size_t)sqlite3_column_bytes(rows, 1);
        if (!name) {
            status = wh_fail_nomem();
        } else if (previous.bytes &&
                   wh_compare_bytes(name, len, previous.bytes, previous.len) == 0) {
            status = WH_PUSH(*ids, (uint64_t)sqlite3_column_int64(rows, 0));
        } else {
            previous.len = 0;
            status = wh_buffer_append(&previous, name, len);
        }
    }
    wh_buffer_free(&previous);
    return status != WH_OK || code == SQLITE_DONE ? status : wh_db_fail(db, code, DOCUMENTS);
}

#include "store/documents.h"

#include "base/names.h"
#include "store/rows.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    DOCUMENT_ID,
    DOCUMENT_NAME,
    DOCUMENT_SIZE,
    DOCUMENT_MODE,
    DOCUMENT_MTIME,
    DOCUMENT_MTIME_NS,
    DOCUMENT_ENCODING,
    DOCUMENT_FLAGS,
    DOCUMENT_TEXT_BYTES,
    DOCUMENT_LINES,
    DOCUMENT_WORDS,
    DOCUMENT_DIGEST,
    DOCUMENT_COLUMNS
};

static const wh_table document_table = {"the table of documents",
                                        DOCUMENT_COLUMNS,
                                        {[DOCUMENT_NAME] = WH_COLUMN_BYTES,
                                         [DOCUMENT_MTIME] = WH_COLUMN_ANY_NUMBER,
                                         [DOCUMENT_ENCODING] = WH_COLUMN_BYTES,
                                         [DOCUMENT_DIGEST] = WH_COLUMN_ANY_NUMBER}};

enum {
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

static wh_status take_row(const wh_db *db, const wh_value *values, uint64_t checksum,
                          wh_document_row *row)
{
    const uint64_t flags = values[DOCUMENT_FLAGS].number;
    const bool is_sound = is_string(values[DOCUMENT_NAME], WH_MAX_NAME_BYTES) &&
                          is_string(values[DOCUMENT_ENCODING], WH_ENCODING_NAME_BYTES - 1) &&
                          values[DOCUMENT_MODE].number <= 0777 &&
                          values[DOCUMENT_MTIME_NS].number < 1000000000 &&
                          flags <= (HAS_MARK | CR_LINES);
    if (!is_sound) return wh_fail_damaged(db, document_table.what);
    *row =
        (wh_document_row){.about = {.id = values[DOCUMENT_ID].number,
                                    .name = values[DOCUMENT_NAME].bytes,
                                    .size = values[DOCUMENT_SIZE].number,
                                    .mode = (uint32_t)values[DOCUMENT_MODE].number,
                                    .mtime_seconds = (int64_t)values[DOCUMENT_MTIME].number,
                                    .mtime_nanoseconds = (uint32_t)values[DOCUMENT_MTIME_NS].number,
                                    .encoding = values[DOCUMENT_ENCODING].bytes,
                                    .has_byte_order_mark = flags & HAS_MARK,
                                    .lines = values[DOCUMENT_LINES].number,
                                    .words = values[DOCUMENT_WORDS].number},
                          .cr_lines = flags & CR_LINES,
                          .text_bytes = values[DOCUMENT_TEXT_BYTES].number,
                          .digest = values[DOCUMENT_DIGEST].number,
                          .checksum = checksum};
    return WH_OK;
}

wh_status wh_document_read(wh_db *db, uint64_t id, wh_kept_document *kept)
{
    sqlite3_stmt *rows = NULL;
    WH_TRY(wh_db_statement(db, "SELECT * FROM documents WHERE id = ?", &rows));
    sqlite3_bind_int64(rows, 1, (sqlite3_int64)id);
    wh_value values[DOCUMENT_COLUMNS];
    uint64_t checksum = 0;
    const wh_status status = wh_row_read(db, rows, &document_table, values, &checksum);
    if (status == WH_DONE || (status == WH_OK && values[DOCUMENT_ID].number != id))
        return wh_fail_damaged(db, document_table.what);
    WH_TRY(status);
    wh_document_row row;
    WH_TRY(take_row(db, values, checksum, &row));
    return wh_document_keep(kept, &row);
}

static wh_status visit_rows(wh_db *db, wh_table_scan *scan, wh_document_row_fn visit, void *context,
                            wh_root *seen)
{
    for (;;) {
        wh_value values[DOCUMENT_COLUMNS];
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
    wh_table_scan scan = {.table = &document_table};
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
    return is_whole ? WH_OK : wh_fail_damaged(db, document_table.what);
}

wh_status wh_document_add(wh_db *db, wh_root *root, const wh_document_row *row)
{
    const wh_document *const about = &row->about;
    const uint32_t flags =
        (about->has_byte_order_mark ? HAS_MARK : 0U) | (row->cr_lines ? CR_LINES : 0U);
    const wh_value values[DOCUMENT_COLUMNS] = {
        [DOCUMENT_ID] = wh_number(about->id),
        [DOCUMENT_NAME] = wh_string(about->name),
        [DOCUMENT_SIZE] = wh_number(about->size),
        [DOCUMENT_MODE] = wh_number(about->mode),
        [DOCUMENT_MTIME] = wh_number((uint64_t)about->mtime_seconds),
        [DOCUMENT_MTIME_NS] = wh_number(about->mtime_nanoseconds),
        [DOCUMENT_ENCODING] = wh_string(about->encoding),
        [DOCUMENT_FLAGS] = wh_number(flags),
        [DOCUMENT_TEXT_BYTES] = wh_number(row->text_bytes),
        [DOCUMENT_LINES] = wh_number(about->lines),
        [DOCUMENT_WORDS] = wh_number(about->words),
        [DOCUMENT_DIGEST] = wh_number(row->digest)};
    uint64_t checksum = 0;
    WH_TRY(wh_row_write(db, "INSERT INTO documents VALUES(?,?,?,?,?,?,?,?,?,?,?,?,?)", values,
                        DOCUMENT_COLUMNS, &checksum));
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
    return status != WH_OK || code == SQLITE_DONE ? status
                                                  : wh_db_fail(db, code, document_table.what);
}

#include "store/documents.h"

#include "base/name_path.h"
#include "base/sort.h"
#include "store/details.h"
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

static const wh_table document_table = {.what = "the table of documents",
                                        .columns = DOCUMENT_COLUMNS,
                                        .kinds = {[DOCUMENT_NAME] = WH_COLUMN_BYTES,
                                                  [DOCUMENT_MTIME] = WH_COLUMN_ANY_NUMBER,
                                                  [DOCUMENT_ENCODING] = WH_COLUMN_BYTES,
                                                  [DOCUMENT_DIGEST] = WH_COLUMN_ANY_NUMBER}};

enum {
    HAS_MARK = 1,
    CR_LINES = 2,
    READ_AS_JSON = 4,
    READ_AS_MARKUP = 8,
    PLAIN_BY_CHOICE = 12,
    READING_FLAGS = 12
};

const char *wh_member_name(const wh_document_row *row)
{
    return row->about.name + strlen(row->about.name) - row->member_bytes;
}

wh_text_form wh_form_of(const wh_document_row *row)
{
    wh_text_form form = {.has_byte_order_mark = row->about.has_byte_order_mark,
                         .cr_lines = row->cr_lines};
    snprintf(form.encoding, sizeof form.encoding, "%s", row->about.encoding);
    return form;
}

static const char *put_bytes(char **at, const char *bytes, size_t len)
{
    if (!bytes) return NULL;
    *at += len;
    return memcpy(*at - len, bytes, len);
}

wh_status wh_document_keep(wh_kept_document *kept, const wh_document_row *row)
{
    const size_t name_bytes = strlen(row->about.name) + 1,
                 encoding_bytes = strlen(row->about.encoding) + 1;
    const size_t origin_bytes = row->origin ? strlen(row->origin) + 1 : 0;
    char *const strings = malloc(name_bytes + encoding_bytes + origin_bytes + row->exceptions.len),
                *at = strings;
    if (!strings) return wh_fail_nomem();
    wh_document_row copy = *row;
    copy.about.name = put_bytes(&at, row->about.name, name_bytes);
    copy.about.encoding = put_bytes(&at, row->about.encoding, encoding_bytes);
    copy.origin = put_bytes(&at, row->origin, origin_bytes);
    copy.exceptions.bytes = put_bytes(&at, row->exceptions.bytes, row->exceptions.len);
    free(kept->strings);
    *kept = (wh_kept_document){copy, strings};
    return WH_OK;
}

size_t wh_document_bytes(const wh_document_row *row)
{
    return strlen(row->about.name) + WH_ENCODING_NAME_BYTES +
           (row->origin ? strlen(row->origin) : 0) + row->exceptions.len;
}

void wh_document_forget(wh_kept_document *kept)
{
    free(kept->strings);
    *kept = (wh_kept_document){0};
}

static wh_status take_row(wh_db *db, const wh_value *values, uint64_t checksum,
                          wh_document_row *row)
{
    const uint64_t flags = values[DOCUMENT_FLAGS].number, reading = flags & READING_FLAGS;
    const uint64_t details = flags / WH_FLAGS_A_DETAILS_ID;
    const bool is_sound =
        wh_is_string(values[DOCUMENT_NAME], WH_MAX_NAME_BYTES) &&
        wh_is_string(values[DOCUMENT_ENCODING], WH_ENCODING_NAME_BYTES - 1) &&
        values[DOCUMENT_MODE].number <= 0777 && values[DOCUMENT_MTIME_NS].number < 1000000000 &&
        (db->format > 1 ? flags % WH_FLAGS_A_DETAILS_ID - reading : flags) <= (HAS_MARK | CR_LINES);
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
                                    .words = values[DOCUMENT_WORDS].number,
                                    .reading = reading == READ_AS_JSON     ? WH_READING_JSON
                                               : reading == READ_AS_MARKUP ? WH_READING_MARKUP
                                                                           : WH_READING_PLAIN},
                          .is_plain_by_choice = reading == PLAIN_BY_CHOICE,
                          .cr_lines = flags & CR_LINES,
                          .text_bytes = values[DOCUMENT_TEXT_BYTES].number,
                          .digest = values[DOCUMENT_DIGEST].number,
                          .checksum = checksum};
    const wh_status status = details ? wh_details_read(db, details, row) : WH_OK;
    return status == WH_ERR_CORRUPT && db->is_lenient ? WH_OK : status;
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

wh_status wh_discard_row(void *context, const wh_document_row *row)
{
    (void)context, (void)row;
    return WH_OK;
}

wh_status wh_discard_text(void *context, const void *text, size_t len)
{
    (void)context, (void)text, (void)len;
    return WH_OK;
}

static wh_status visit_rows(wh_db *db, wh_table_scan *scan, wh_document_row_fn visit, void *context,
                            wh_root *seen, wh_kept_document *kept)
{
    for (;;) {
        wh_value values[DOCUMENT_COLUMNS];
        uint64_t checksum = 0;
        const wh_status status = wh_table_scan_next(db, scan, values, &checksum);
        if (status != WH_OK) return status == WH_DONE ? WH_OK : status;
        wh_document_row row;
        const wh_status taken = take_row(db, values, checksum, &row);
        if (taken == WH_ERR_CORRUPT) continue; /* the sums will tell */
        WH_TRY(taken);
        seen->documents++;
        seen->documents_sum += checksum;
        seen->original_bytes += row.about.size;
        /* A visitor may read another document's details. */
        if (wh_has_details(&row)) WH_TRY(wh_document_keep(kept, &row));
        WH_TRY(visit(context, wh_has_details(&row) ? &kept->row : &row));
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
    wh_kept_document kept = {0};
    const wh_status status = visit_rows(db, &scan, visit, context, &seen, &kept);
    wh_document_forget(&kept);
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
    const uint32_t reading = about->reading == WH_READING_JSON     ? READ_AS_JSON
                             : about->reading == WH_READING_MARKUP ? READ_AS_MARKUP
                             : row->is_plain_by_choice             ? PLAIN_BY_CHOICE
                                                                   : 0U;
    uint64_t details = 0;
    if (wh_has_details(row)) WH_TRY(wh_details_write(db, row, &details));
    const uint64_t flags = reading | (about->has_byte_order_mark ? HAS_MARK : 0U) |
                           (row->cr_lines ? CR_LINES : 0U) | details * WH_FLAGS_A_DETAILS_ID;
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

/* Leaves what the row held in `kept`. */
static wh_status delete_row(wh_db *db, wh_root *root, uint64_t id, wh_kept_document *kept)
{
    WH_TRY(wh_document_read(db, id, kept));
    root->documents--;
    root->documents_sum -= kept->row.checksum;
    root->original_bytes -= kept->row.about.size;
    return wh_rows_delete(db, "DELETE FROM documents WHERE id BETWEEN ? AND ?", id, id);
}

wh_status wh_document_rename(wh_db *db, wh_root *root, uint64_t id, const char *name,
                             bool keeps_origin)
{
    wh_kept_document kept = {0};
    wh_status status = delete_row(db, root, id, &kept);
    /* The new name has no empty parts and no ".", which the old one may have had. */
    if (status == WH_OK && kept.row.origin)
        kept.row.member_bytes = wh_path_len(wh_member_name(&kept.row)) - 1;
    kept.row.about.name = name;
    if (!keeps_origin || kept.row.member_bytes > strlen(name)) kept.row.origin = NULL;
    if (status == WH_OK) status = wh_document_add(db, root, &kept.row);
    wh_document_forget(&kept);
    return status;
}

wh_status wh_document_remove(wh_db *db, wh_catalog *catalog, uint64_t id)
{
    wh_kept_document kept = {0};
    const wh_status status = delete_row(db, &catalog->root, id, &kept);
    wh_document_forget(&kept);
    return status == WH_OK ? wh_catalog_mark_removed(catalog, id) : status;
}

static int compare_ids(const void *a, const void *b)
{
    const uint64_t *const left = a, *const right = b;
    return (*left > *right) - (*left < *right);
}

void wh_document_ids_sort(wh_document_ids *ids)
{
    if (ids->count == 0) return;
    qsort(ids->items, ids->count, sizeof *ids->items, compare_ids);
    size_t kept = 1;
    for (size_t i = 1; i < ids->count; i++) {
        if (ids->items[i] != ids->items[kept - 1]) ids->items[kept++] = ids->items[i];
    }
    ids->count = kept;
}

bool wh_document_ids_hold(const wh_document_ids *ids, uint64_t id)
{
    size_t at = 0;
    WH_PARTITION_POINT(at, ids->count, ids->items[at] < id);
    return at < ids->count && ids->items[at] == id;
}

#include "store/catalog.h"

#include "base/sort.h"
#include "store/data.h"
#include "store/rows.h"

#include <stdlib.h>

#define SEGMENTS "the table of segments"

enum {
    CODE_IDS_A_SEGMENT = 32
};

void wh_catalog_init(wh_catalog *catalog, wh_level level)
{
    *catalog = (wh_catalog){
        .root = {.level = level, .next_document = 1, .next_segment = 1, .next_row = 1}};
}

void wh_catalog_clear(wh_catalog *catalog)
{
    for (size_t i = 0; i < catalog->segments.count; i++) free(catalog->segments.items[i].removed);
    free(catalog->segments.items);
    *catalog = (wh_catalog){0};
}

static bool are_in_range(const wh_value *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (values[i].number > WH_MAX_STORED_NUMBER) return false;
    }
    return true;
}

wh_status wh_root_read(wh_db *db, wh_root *root)
{
    const char *const what = "its root row";
    sqlite3_stmt *rows = NULL;
    WH_TRY(wh_db_statement(db, "SELECT * FROM archive WHERE id = 1", &rows));
    wh_value v[10];
    uint64_t checksum = 0;
    const wh_status status = wh_row_read(db, rows, what, "nnnnnnnnnn", v, &checksum);
    if (status != WH_OK) return status == WH_DONE ? wh_fail_damaged(db, what) : status;
    if (v[1].number > WH_LEVEL_BEST || !are_in_range(v, 8)) return wh_fail_damaged(db, what);
    *root = (wh_root){(wh_level)v[1].number, v[2].number, v[3].number, v[4].number, v[5].number,
                      v[6].number,           v[7].number, v[8].number, v[9].number, checksum};
    return WH_OK;
}

static size_t removed_bytes(const wh_segment_row *row)
{
    return (size_t)(row->documents + 7) / 8;
}

/* Takes a copy of `removed`, and places the segment after the others. */
static wh_status append(wh_catalog *catalog, wh_segment_row row, const void *removed)
{
    WH_TRY(WH_RESERVE(catalog->segments, catalog->segments.count + 1));
    row.removed = removed ? malloc(removed_bytes(&row)) : NULL;
    if (removed && !row.removed) return wh_fail_nomem();
    if (removed) memcpy(row.removed, removed, removed_bytes(&row));
    wh_segment_row *const place = &catalog->segments.items[catalog->segments.count];
    row.first_byte = catalog->segments.count ? place[-1].first_byte + place[-1].text_bytes : 0;
    row.first_line = catalog->segments.count ? place[-1].first_line + place[-1].lines : 0;
    *place = row;
    catalog->segments.count++;
    return WH_OK;
}

/* Segments share no rows, and only neighbours share a document. */
static bool follows_last(const wh_catalog *catalog, const wh_segment_row *row)
{
    if (catalog->segments.count == 0) return true;
    const wh_segment_row *const last = &catalog->segments.items[catalog->segments.count - 1];
    return row->first_row >= last->first_row + wh_row_count(last->stored_bytes) &&
           row->first_document + 1 >= last->first_document + last->documents &&
           last->first_byte < WH_MAX_STORED_NUMBER;
}

static wh_status take_segment(const wh_db *db, wh_catalog *catalog, const wh_value *v,
                              uint64_t checksum)
{
    wh_segment_row row = {.id = v[0].number,
                          .first_row = v[1].number,
                          .stored_bytes = v[2].number,
                          .directory_bytes = v[3].number,
                          .first_document = v[4].number,
                          .documents = v[5].number,
                          .text_bytes = v[6].number,
                          .lines = v[7].number,
                          .symbols = v[8].number,
                          .symbol_bytes = v[9].number,
                          .icu_version = (uint32_t)v[10].number,
                          .unicode_version = (uint32_t)v[11].number,
                          .codes_sum = v[14].number,
                          .checksum = checksum};
    const bool is_sound = are_in_range(v, 12) && row.stored_bytes <= wh_db_file_bytes(db) &&
                          row.directory_bytes <= WH_MIN(row.stored_bytes, WH_MAX_SECTION_BYTES) &&
                          row.first_document > 0 && row.documents > 0 &&
                          row.documents <= WH_MIN(WH_MAX_PIECES, row.directory_bytes) &&
                          row.lines <= row.text_bytes && v[12].number < WH_LOCALE_BYTES &&
                          (v[13].number == 0 || v[13].number == removed_bytes(&row)) &&
                          follows_last(catalog, &row);
    if (!is_sound) return wh_fail_damaged(db, SEGMENTS);
    memcpy(row.locale, v[12].bytes, (size_t)v[12].number);
    return append(catalog, row, v[13].number ? v[13].bytes : NULL);
}

/* Skips damaged rows. The root's sum then tells that some are missing. */
static wh_status read_segments(wh_db *db, wh_catalog *catalog)
{
    wh_table_scan scan = {.what = SEGMENTS, .layout = "nnnnnnnnnnnnbbn"};
    WH_TRY(wh_db_statement(db, "SELECT * FROM segments WHERE id >= ?", &scan.rows));
    for (;;) {
        wh_value values[15];
        uint64_t checksum = 0;
        const wh_status status = wh_table_scan_next(db, &scan, values, &checksum);
        if (status != WH_OK) return status == WH_DONE ? WH_OK : status;
        if (take_segment(db, catalog, values, checksum) == WH_ERR_NOMEM) return WH_ERR_NOMEM;
    }
}

wh_status wh_catalog_read(wh_db *db, wh_catalog *catalog)
{
    *catalog = (wh_catalog){0};
    wh_failure root_failure;
    wh_failure_keep(&root_failure, wh_root_read(db, &catalog->root));
    if (root_failure.status != WH_OK && root_failure.status != WH_ERR_CORRUPT)
        return root_failure.status;
    WH_TRY(read_segments(db, catalog));
    WH_TRY(wh_failure_raise(&root_failure));
    const wh_root *const root = &catalog->root;
    uint64_t sum = 0;
    bool fits_root = catalog->segments.count == root->segments;
    for (size_t i = 0; i < catalog->segments.count; i++) {
        const wh_segment_row *const row = &catalog->segments.items[i];
        sum += row->checksum;
        fits_root &= row->id < root->next_segment &&
                     row->first_row + wh_row_count(row->stored_bytes) <= root->next_row &&
                     row->first_document + row->documents <= root->next_document;
    }
    return fits_root && sum == root->segments_sum ? WH_OK : wh_fail_damaged(db, SEGMENTS);
}

size_t wh_catalog_find_document(const wh_catalog *catalog, uint64_t id)
{
    const wh_segment_row *const rows = catalog->segments.items;
    size_t at = 0;
    WH_PARTITION_POINT(at, catalog->segments.count,
                       rows[at].first_document + rows[at].documents <= id);
    return at;
}

static wh_status take_codes(wh_db *db, sqlite3_stmt *rows, const wh_segment_row *row,
                            wh_classes *classes)
{
    const char *const what = "the table of codes";
    uint64_t sum = 0;
    for (uint64_t last_class = 0;;) {
        wh_value v[6];
        uint64_t checksum = 0;
        const wh_status status = wh_row_read(db, rows, what, "nnnnnb", v, &checksum);
        if (status == WH_DONE) return sum == row->codes_sum ? WH_OK : wh_fail_damaged(db, what);
        WH_TRY(status);
        const uint64_t class_id = v[0].number - row->id * CODE_IDS_A_SEGMENT;
        if (class_id <= last_class || class_id >= WH_CLASSES || v[3].number > WH_MAX_SYMBOLS ||
            v[4].number > WH_MAX_SYMBOLS)
            return wh_fail_damaged(db, what);
        classes->tokens[class_id] = (uint32_t)v[3].number;
        classes->phrases[class_id] = (uint32_t)v[4].number;
        sum += checksum;
        last_class = class_id;
    }
}

wh_status wh_codes_read(wh_db *db, const wh_segment_row *row, wh_classes *classes)
{
    *classes = (wh_classes){0};
    sqlite3_stmt *rows = NULL; /* not a cached one, since threads may share the connection */
    const int code = sqlite3_prepare_v2(
        db->sqlite, "SELECT * FROM codes WHERE id BETWEEN ?1 AND ?1 + 31", -1, &rows, NULL);
    if (code != SQLITE_OK) return wh_db_fail(db, code, "its schema");
    sqlite3_bind_int64(rows, 1, (sqlite3_int64)row->id * CODE_IDS_A_SEGMENT);
    const wh_status status = take_codes(db, rows, row, classes);
    sqlite3_finalize(rows);
    return status;
}

static wh_status write_codes(wh_db *db, wh_segment_row *row, const wh_classes *classes)
{
    row->codes_sum = 0;
    uint32_t code = 0;
    for (uint32_t class_id = 1; class_id < WH_CLASSES; class_id++) {
        const uint32_t length = class_id % WH_UNCODED,
                       size = classes->tokens[class_id] + classes->phrases[class_id];
        char digits[WH_MAX_CODE_BITS + 1] = "";
        for (uint32_t i = 0; i < length; i++) digits[i] = code >> (length - 1 - i) & 1 ? '1' : '0';
        code = (code + size) << 1;
        if (size == 0) continue;
        const wh_value values[] = {wh_number(row->id * CODE_IDS_A_SEGMENT + class_id),
                                   wh_number(row->id),
                                   wh_number(length),
                                   wh_number(classes->tokens[class_id]),
                                   wh_number(classes->phrases[class_id]),
                                   wh_string(digits)};
        uint64_t checksum = 0;
        WH_TRY(wh_row_write(db, "INSERT INTO codes VALUES(?,?,?,?,?,?,?)", values, WH_COUNT(values),
                            &checksum));
        row->codes_sum += checksum;
    }
    return WH_OK;
}

static wh_status write_segment(wh_db *db, wh_root *root, wh_segment_row *row)
{
    const wh_value removed = {WH_VALUE_BLOB, row->removed ? removed_bytes(row) : 0,
                              row->removed ? (const char *)row->removed : ""};
    const wh_value values[] = {wh_number(row->id),
                               wh_number(row->first_row),
                               wh_number(row->stored_bytes),
                               wh_number(row->directory_bytes),
                               wh_number(row->first_document),
                               wh_number(row->documents),
                               wh_number(row->text_bytes),
                               wh_number(row->lines),
                               wh_number(row->symbols),
                               wh_number(row->symbol_bytes),
                               wh_number(row->icu_version),
                               wh_number(row->unicode_version),
                               wh_string(row->locale),
                               removed,
                               wh_number(row->codes_sum)};
    root->segments_sum -= row->checksum;
    WH_TRY(wh_row_write(db, "REPLACE INTO segments VALUES(?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)", values,
                        WH_COUNT(values), &row->checksum));
    root->segments_sum += row->checksum;
    return WH_OK;
}

wh_status wh_catalog_add_segment(wh_db *db, wh_catalog *catalog, const wh_segment_row *row,
                                 const wh_classes *classes)
{
    wh_root *const root = &catalog->root;
    wh_segment_row added = *row;
    added.id = root->next_segment++;
    added.first_row = root->next_row;
    added.checksum = 0;
    root->next_row += wh_row_count(added.stored_bytes);
    root->next_document = added.first_document + added.documents;
    root->segments++;
    WH_TRY(write_codes(db, &added, classes));
    WH_TRY(write_segment(db, root, &added));
    return append(catalog, added, row->removed);
}

wh_status wh_catalog_mark_removed(wh_catalog *catalog, uint64_t document)
{
    for (size_t at = wh_catalog_find_document(catalog, document); at < catalog->segments.count;
         at++) {
        wh_segment_row *const row = &catalog->segments.items[at];
        if (row->first_document > document) break;
        if (!row->removed) row->removed = calloc(removed_bytes(row), 1);
        if (!row->removed) return wh_fail_nomem();
        const uint64_t piece = document - row->first_document;
        row->removed[piece / 8] |= (uint8_t)(1U << piece % 8);
        row->changed = true;
    }
    return WH_OK;
}

static bool is_all_removed(const wh_segment_row *row)
{
    for (uint64_t piece = 0; piece < row->documents; piece++) {
        if (!wh_piece_is_removed(row, piece)) return false;
    }
    return true;
}

static wh_status delete_segment(wh_db *db, wh_root *root, const wh_segment_row *row)
{
    const uint64_t first_code = row->id * CODE_IDS_A_SEGMENT;
    root->segments--;
    root->segments_sum -= row->checksum;
    WH_TRY(wh_rows_delete(db, "DELETE FROM data WHERE id BETWEEN ? AND ?", row->first_row,
                          row->first_row + wh_row_count(row->stored_bytes) - 1));
    WH_TRY(wh_rows_delete(db, "DELETE FROM codes WHERE id BETWEEN ? AND ?", first_code,
                          first_code + CODE_IDS_A_SEGMENT - 1));
    return wh_rows_delete(db, "DELETE FROM segments WHERE id BETWEEN ? AND ?", row->id, row->id);
}

wh_status wh_catalog_write(wh_db *db, wh_catalog *catalog)
{
    wh_root *const root = &catalog->root;
    for (size_t i = 0; i < catalog->segments.count; i++) {
        wh_segment_row *const row = &catalog->segments.items[i];
        if (!row->changed) continue;
        WH_TRY(is_all_removed(row) ? delete_segment(db, root, row) : write_segment(db, root, row));
        row->changed = false;
    }
    const wh_value values[] = {wh_number(1),
                               wh_number(root->level),
                               wh_number(root->documents),
                               wh_number(root->original_bytes),
                               wh_number(root->segments),
                               wh_number(root->next_document),
                               wh_number(root->next_segment),
                               wh_number(root->next_row),
                               wh_number(root->documents_sum),
                               wh_number(root->segments_sum)};
    return wh_row_write(db, "REPLACE INTO archive VALUES(?,?,?,?,?,?,?,?,?,?,?)", values,
                        WH_COUNT(values), &root->checksum);
}

#include "store/catalog.h"

#include "base/sort.h"
#include "store/data.h"
#include "store/rows.h"

#include <stdlib.h>

enum {
    ROOT_ID,
    ROOT_LEVEL,
    ROOT_DOCUMENTS,
    ROOT_ORIGINAL_BYTES,
    ROOT_SEGMENTS,
    ROOT_NEXT_DOCUMENT,
    ROOT_NEXT_SEGMENT,
    ROOT_NEXT_ROW,
    ROOT_DOCUMENTS_SUM,
    ROOT_SEGMENTS_SUM,
    ROOT_COLUMNS
};

/* The column `level` has the percent of parity too, which must outlast the parity itself. */
#define LEVEL_A_PERCENT 256U

static const wh_table root_table = {
    .what = "its root row",
    .columns = ROOT_COLUMNS,
    .kinds = {
        [ROOT_DOCUMENTS_SUM] = WH_COLUMN_ANY_NUMBER, [ROOT_SEGMENTS_SUM] = WH_COLUMN_ANY_NUMBER}};

enum {
    SEGMENT_ID,
    SEGMENT_FIRST_ROW,
    SEGMENT_STORED_BYTES,
    SEGMENT_DIRECTORY_BYTES,
    SEGMENT_FIRST_DOCUMENT,
    SEGMENT_DOCUMENTS,
    SEGMENT_TEXT_BYTES,
    SEGMENT_LINES,
    SEGMENT_SYMBOLS,
    SEGMENT_SYMBOL_BYTES,
    SEGMENT_ICU,
    SEGMENT_UNICODE,
    SEGMENT_LOCALE,
    SEGMENT_REMOVED,
    SEGMENT_CODES_SUM,
    SEGMENT_COLUMNS
};

static const wh_table segment_table = {.what = "the table of segments",
                                       .columns = SEGMENT_COLUMNS,
                                       .kinds = {[SEGMENT_DIRECTORY_BYTES] = WH_COLUMN_ANY_NUMBER,
                                                 [SEGMENT_LOCALE] = WH_COLUMN_BYTES,
                                                 [SEGMENT_REMOVED] = WH_COLUMN_BYTES,
                                                 [SEGMENT_CODES_SUM] = WH_COLUMN_ANY_NUMBER}};

_Static_assert(SEGMENT_COLUMNS <= WH_MAX_COLUMNS, "the widest row must fit a checksum");
_Static_assert(WH_MAX_PIECES / 8 < WH_MAX_ROW_BYTES / 2, "a row must hold a bit for each piece");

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

wh_status wh_root_read(wh_db *db, wh_root *root)
{
    sqlite3_stmt *rows = NULL;
    WH_TRY(wh_db_statement(db, "SELECT * FROM archive WHERE id = 1", &rows));
    wh_value values[ROOT_COLUMNS];
    uint64_t checksum = 0;
    const wh_status status = wh_row_read(db, rows, &root_table, values, &checksum);
    if (status == WH_DONE ||
        (status == WH_OK && (values[ROOT_LEVEL].number % LEVEL_A_PERCENT > WH_LEVEL_ULTRA ||
                             values[ROOT_LEVEL].number / LEVEL_A_PERCENT > WH_MAX_PARITY_PERCENT)))
        return wh_fail_damaged(db, root_table.what);
    WH_TRY(status);
    *root = (wh_root){.level = (wh_level)(values[ROOT_LEVEL].number % LEVEL_A_PERCENT),
                      .parity = (uint32_t)(values[ROOT_LEVEL].number / LEVEL_A_PERCENT),
                      .documents = values[ROOT_DOCUMENTS].number,
                      .original_bytes = values[ROOT_ORIGINAL_BYTES].number,
                      .segments = values[ROOT_SEGMENTS].number,
                      .next_document = values[ROOT_NEXT_DOCUMENT].number,
                      .next_segment = values[ROOT_NEXT_SEGMENT].number,
                      .next_row = values[ROOT_NEXT_ROW].number,
                      .documents_sum = values[ROOT_DOCUMENTS_SUM].number,
                      .segments_sum = values[ROOT_SEGMENTS_SUM].number,
                      .checksum = checksum};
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

/* What is allocated for a segment goes by these numbers, so each is tied to the size of the file:
 * the directory lies in the segment, and takes at least a byte for each document. */
static bool fits_file(const wh_db *db, const wh_segment_row *row)
{
    return (row->stored_bytes <= wh_db_file_bytes(db) || db->has_gaps) &&
           row->directory_bytes <= WH_MIN(row->stored_bytes, WH_MAX_SECTION_BYTES) &&
           row->documents <= WH_MIN(WH_MAX_PIECES, row->directory_bytes);
}

static wh_status take_segment(const wh_db *db, wh_catalog *catalog, const wh_value *values,
                              uint64_t checksum)
{
    const uint64_t directory = values[SEGMENT_DIRECTORY_BYTES].number;
    const bool leads = db->format > 1 && (int64_t)directory < 0;
    wh_segment_row row = {.id = values[SEGMENT_ID].number,
                          .first_row = values[SEGMENT_FIRST_ROW].number,
                          .stored_bytes = values[SEGMENT_STORED_BYTES].number,
                          .directory_bytes = leads ? -directory : directory,
                          .directory_leads = leads,
                          .first_document = values[SEGMENT_FIRST_DOCUMENT].number,
                          .documents = values[SEGMENT_DOCUMENTS].number,
                          .text_bytes = values[SEGMENT_TEXT_BYTES].number,
                          .lines = values[SEGMENT_LINES].number,
                          .symbols = values[SEGMENT_SYMBOLS].number,
                          .symbol_bytes = values[SEGMENT_SYMBOL_BYTES].number,
                          .icu_version = (uint32_t)values[SEGMENT_ICU].number,
                          .unicode_version = (uint32_t)values[SEGMENT_UNICODE].number,
                          .codes_sum = values[SEGMENT_CODES_SUM].number,
                          .checksum = checksum};
    const wh_value locale = values[SEGMENT_LOCALE], removed = values[SEGMENT_REMOVED];
    const bool is_sound = fits_file(db, &row) && follows_last(catalog, &row) &&
                          row.first_document > 0 && row.documents > 0 &&
                          row.lines <= row.text_bytes && locale.number < WH_LOCALE_BYTES &&
                          (removed.number == 0 || removed.number == removed_bytes(&row));
    if (!is_sound) return wh_fail_damaged(db, segment_table.what);
    memcpy(row.locale, locale.bytes, (size_t)locale.number);
    return append(catalog, row, removed.number ? removed.bytes : NULL);
}

/* Skips damaged rows. The root's sum then tells that some are missing. */
static wh_status read_segments(wh_db *db, wh_catalog *catalog)
{
    wh_table_scan scan = {.table = &segment_table};
    WH_TRY(wh_db_statement(db, "SELECT * FROM segments WHERE id >= ?", &scan.rows));
    for (;;) {
        wh_value values[SEGMENT_COLUMNS];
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
    return fits_root && sum == root->segments_sum ? WH_OK : wh_fail_damaged(db, segment_table.what);
}

size_t wh_catalog_find_document(const wh_catalog *catalog, uint64_t id)
{
    const wh_segment_row *const rows = catalog->segments.items;
    size_t at = 0;
    WH_PARTITION_POINT(at, catalog->segments.count,
                       rows[at].first_document + rows[at].documents <= id);
    return at;
}

bool wh_catalog_has_document(const wh_catalog *catalog, uint64_t id)
{
    const size_t at = wh_catalog_find_document(catalog, id);
    if (at == catalog->segments.count) return false;
    const wh_segment_row *const row = &catalog->segments.items[at];
    return row->first_document <= id && !wh_piece_is_removed(row, id - row->first_document);
}

static wh_status write_segment(wh_db *db, wh_root *root, wh_segment_row *row)
{
    const wh_value removed = {WH_VALUE_BLOB, row->removed ? removed_bytes(row) : 0,
                              row->removed ? (const char *)row->removed : ""};
    const wh_value values[SEGMENT_COLUMNS] = {
        [SEGMENT_ID] = wh_number(row->id),
        [SEGMENT_FIRST_ROW] = wh_number(row->first_row),
        [SEGMENT_STORED_BYTES] = wh_number(row->stored_bytes),
        [SEGMENT_DIRECTORY_BYTES] =
            wh_number(row->directory_leads ? -row->directory_bytes : row->directory_bytes),
        [SEGMENT_FIRST_DOCUMENT] = wh_number(row->first_document),
        [SEGMENT_DOCUMENTS] = wh_number(row->documents),
        [SEGMENT_TEXT_BYTES] = wh_number(row->text_bytes),
        [SEGMENT_LINES] = wh_number(row->lines),
        [SEGMENT_SYMBOLS] = wh_number(row->symbols),
        [SEGMENT_SYMBOL_BYTES] = wh_number(row->symbol_bytes),
        [SEGMENT_ICU] = wh_number(row->icu_version),
        [SEGMENT_UNICODE] = wh_number(row->unicode_version),
        [SEGMENT_LOCALE] = wh_string(row->locale),
        [SEGMENT_REMOVED] = removed,
        [SEGMENT_CODES_SUM] = wh_number(row->codes_sum)};
    root->segments_sum -= row->checksum;
    WH_TRY(wh_row_write(db, "REPLACE INTO segments VALUES(?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)", values,
                        WH_COUNT(values), &row->checksum));
    root->segments_sum += row->checksum;
    return WH_OK;
}

wh_status wh_catalog_begin_segment(wh_db *db, const wh_catalog *catalog, wh_segment_row *row,
                                   const wh_classes *classes)
{
    WH_TRY(wh_codes_write(db, catalog->root.next_segment, classes, &row->codes_sum));
    /* The first rows of data are written twice, and their drafts must not be found later. */
    return db->is_in_place ? WH_OK : wh_db_execute(db, WH_WIPE_MOVED_ROWS);
}

wh_status wh_catalog_add_segment(wh_db *db, wh_catalog *catalog, const wh_segment_row *row)
{
    wh_root *const root = &catalog->root;
    if (!db->is_in_place) WH_TRY(wh_db_execute(db, WH_KEEP_MOVED_ROWS));
    wh_segment_row added = *row;
    added.id = root->next_segment++;
    added.first_row = root->next_row;
    added.checksum = 0;
    root->next_row += wh_row_count(added.stored_bytes);
    root->next_document = added.first_document + added.documents;
    root->segments++;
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

bool wh_segment_is_all_removed(const wh_segment_row *row)
{
    for (uint64_t piece = 0; piece < row->documents; piece++) {
        if (!wh_piece_is_removed(row, piece)) return false;
    }
    return true;
}

static wh_status delete_segment(wh_db *db, wh_root *root, const wh_segment_row *row)
{
    root->segments--;
    root->segments_sum -= row->checksum;
    WH_TRY(wh_rows_delete(db, "DELETE FROM data WHERE id BETWEEN ? AND ?", row->first_row,
                          row->first_row + wh_row_count(row->stored_bytes) - 1));
    WH_TRY(wh_codes_delete(db, row->id));
    return wh_rows_delete(db, "DELETE FROM segments WHERE id BETWEEN ? AND ?", row->id, row->id);
}

wh_status wh_catalog_write(wh_db *db, wh_catalog *catalog)
{
    wh_root *const root = &catalog->root;
    for (size_t i = 0; i < catalog->segments.count; i++) {
        wh_segment_row *const row = &catalog->segments.items[i];
        if (!row->changed) continue;
        WH_TRY(wh_segment_is_all_removed(row) ? delete_segment(db, root, row)
                                              : write_segment(db, root, row));
        row->changed = false;
    }
    const wh_value values[ROOT_COLUMNS] = {
        [ROOT_ID] = wh_number(1),
        [ROOT_LEVEL] = wh_number(root->level + (uint64_t)root->parity * LEVEL_A_PERCENT),
        [ROOT_DOCUMENTS] = wh_number(root->documents),
        [ROOT_ORIGINAL_BYTES] = wh_number(root->original_bytes),
        [ROOT_SEGMENTS] = wh_number(root->segments),
        [ROOT_NEXT_DOCUMENT] = wh_number(root->next_document),
        [ROOT_NEXT_SEGMENT] = wh_number(root->next_segment),
        [ROOT_NEXT_ROW] = wh_number(root->next_row),
        [ROOT_DOCUMENTS_SUM] = wh_number(root->documents_sum),
        [ROOT_SEGMENTS_SUM] = wh_number(root->segments_sum)};
    return wh_row_write(db, "REPLACE INTO archive VALUES(?,?,?,?,?,?,?,?,?,?,?)", values,
                        WH_COUNT(values), &root->checksum);
}

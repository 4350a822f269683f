#include "store/folders.h"

#include "base/bytes.h"
#include "base/names.h"
#include "base/sort.h"
#include "store/rows.h"

#include <stdlib.h>

enum {
    FOLDER_ID,
    FOLDER_PATH,
    FOLDER_MODE,
    FOLDER_EMPTY,
    FOLDER_MTIME,
    FOLDER_MTIME_NS,
    FOLDER_SUM,
    FOLDER_COLUMNS
};

static const wh_table folder_table = {.what = "the table of folders",
                                      .columns = FOLDER_COLUMNS,
                                      .kinds = {[FOLDER_PATH] = WH_COLUMN_BYTES,
                                                [FOLDER_MTIME] = WH_COLUMN_ANY_NUMBER,
                                                [FOLDER_SUM] = WH_COLUMN_ANY_NUMBER}};

wh_status wh_folders_add(wh_folders *folders, const wh_folder *folder)
{
    WH_TRY(WH_RESERVE(*folders, folders->count + 1));
    wh_folder copy = *folder;
    copy.path = strdup(folder->path);
    if (!copy.path) return wh_fail_nomem();
    folders->items[folders->count++] = copy;
    return WH_OK;
}

void wh_folders_cut(wh_folders *folders, size_t count)
{
    while (folders->count > count) free((char *)folders->items[--folders->count].path);
}

void wh_folders_clear(wh_folders *folders)
{
    wh_folders_cut(folders, 0);
    free(folders->items);
    *folders = (wh_folders){0};
}

static int compare_to(const wh_folder *folder, const char *path, size_t len)
{
    return wh_compare_bytes(folder->path, strlen(folder->path), path, len);
}

size_t wh_folders_from(const wh_folders *folders, const char *path)
{
    size_t at = 0;
    WH_PARTITION_POINT(at, folders->count, strcmp(folders->items[at].path, path) < 0);
    return at;
}

const wh_folder *wh_folders_find(const wh_folders *folders, const char *path, size_t len)
{
    size_t at = 0;
    WH_PARTITION_POINT(at, folders->count, compare_to(&folders->items[at], path, len) < 0);
    const bool is_found = at < folders->count && compare_to(&folders->items[at], path, len) == 0;
    return is_found ? &folders->items[at] : NULL;
}

static bool is_sound(const wh_value *values, const char *previous_path)
{
    const wh_value path = values[FOLDER_PATH];
    return path.number > 1 && wh_is_string(path, WH_MAX_NAME_BYTES + 1) &&
           path.bytes[path.number - 1] == '/' && strcmp(previous_path, path.bytes) < 0 &&
           values[FOLDER_MODE].number <= WH_FOLDER_MODE_BITS && values[FOLDER_EMPTY].number <= 1 &&
           values[FOLDER_MTIME_NS].number < 1000000000;
}

/* The root row has no room for this table's sum, so a last row with no path holds it. */
wh_status wh_folders_read(wh_db *db, wh_folders *folders)
{
    if (db->format < 2) return WH_OK;
    wh_table_scan scan = {.table = &folder_table};
    WH_TRY(wh_db_statement(db, "SELECT * FROM folders WHERE id >= ?", &scan.rows));
    const char *previous_path = "";
    bool is_whole = false;
    for (uint64_t sum = 0;;) {
        wh_value values[FOLDER_COLUMNS];
        uint64_t checksum = 0;
        const wh_status status = wh_table_scan_next(db, &scan, values, &checksum);
        if (status == WH_DONE) return is_whole ? WH_OK : wh_fail_damaged(db, folder_table.what);
        WH_TRY(status);
        is_whole = values[FOLDER_PATH].number == 0 && values[FOLDER_SUM].number == sum;
        if (!is_sound(values, previous_path)) continue;
        sum += checksum;
        WH_TRY(wh_folders_add(
            folders, &(wh_folder){.path = values[FOLDER_PATH].bytes,
                                  .mode = (uint32_t)values[FOLDER_MODE].number,
                                  .is_empty = values[FOLDER_EMPTY].number,
                                  .mtime_seconds = (int64_t)values[FOLDER_MTIME].number,
                                  .mtime_nanoseconds = (uint32_t)values[FOLDER_MTIME_NS].number}));
        previous_path = folders->items[folders->count - 1].path;
    }
}

static wh_status write_row(wh_db *db, uint64_t id, const wh_folder *folder, uint64_t sum,
                           uint64_t *checksum)
{
    const wh_value values[FOLDER_COLUMNS] = {
        [FOLDER_ID] = wh_number(id),
        [FOLDER_PATH] = wh_string(folder->path),
        [FOLDER_MODE] = wh_number(folder->mode),
        [FOLDER_EMPTY] = wh_number(folder->is_empty),
        [FOLDER_MTIME] = wh_number((uint64_t)folder->mtime_seconds),
        [FOLDER_MTIME_NS] = wh_number(folder->mtime_nanoseconds),
        [FOLDER_SUM] = wh_number(sum)};
    return wh_row_write(db, "INSERT INTO folders VALUES(?,?,?,?,?,?,?,?)", values, FOLDER_COLUMNS,
                        checksum);
}

wh_status wh_folders_delete(wh_db *db)
{
    return wh_rows_delete(db, "DELETE FROM folders WHERE id BETWEEN ? AND ?", 0,
                          WH_MAX_STORED_NUMBER);
}

wh_status wh_folders_write(wh_db *db, const wh_folders *folders)
{
    WH_TRY(wh_folders_delete(db));
    uint64_t sum = 0, checksum = 0;
    for (size_t i = 0; i < folders->count; i++) {
        WH_TRY(write_row(db, i + 1, &folders->items[i], 0, &checksum));
        sum += checksum;
    }
    return write_row(db, folders->count + 1, &(wh_folder){.path = ""}, sum, &checksum);
}

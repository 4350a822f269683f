#include "store/shortcut.h"

#include "base/bytes.h"
#include "base/sort.h"
#include "store/btree.h"
#include "store/connection.h"
#include "store/data.h"

enum {
    ROW_ROOM = 16384, /* of a leaf, for each row */
    /* A full row's cell has its size in 2 bytes, its id, and the types of its columns in 5. */
    CELL_BYTES_BUT_ID = 2 + 5 + WH_ROW_BYTES + WH_ROW_CHECKSUM_BYTES,
    MAX_DEPTH = 4
};

wh_status wh_db_allow_shortcut(wh_db *db)
{
    if (db->page_bytes < ROW_ROOM) return WH_OK;
    uint32_t roots[WH_TABLES];
    WH_TRY(wh_db_find_roots(db, roots));
    db->data_root = roots[WH_TABLE_DATA];
    return WH_OK;
}

bool wh_db_has_shortcut(const wh_db *db)
{
    return db->data_root != 0;
}

static bool read_in_page(const wh_shortcut *shortcut, const wh_db *db, uint32_t page, size_t place,
                         uint8_t *bytes, size_t len)
{
    const uint64_t offset = (uint64_t)(page - 1) * db->page_bytes + place;
    return page > 0 && shortcut->file->pMethods->xRead(shortcut->file, bytes, (int)len,
                                                       (sqlite3_int64)offset) == SQLITE_OK;
}

/* The child of the page in hand that has this id. It narrows `ids`, which are those of the page. */
static uint32_t find_child(const wh_shortcut *shortcut, const wh_db *db, uint64_t id,
                           uint64_t ids[2])
{
    const uint8_t *const page = shortcut->page.bytes;
    size_t at = 0;
    uint64_t last_id = 0;
    WH_PARTITION_POINT(at, wh_cell_count(page, db->page_bytes, WH_PAGE_INTERIOR),
                       (wh_child_of(page, db->page_bytes, (uint32_t)at, &last_id), last_id < id));
    if (at > 0) {
        wh_child_of(page, db->page_bytes, (uint32_t)at - 1, &last_id);
        ids[0] = last_id + 1;
    }
    const uint32_t child = wh_child_of(page, db->page_bytes, (uint32_t)at, &last_id);
    ids[1] = WH_MIN(ids[1], last_id);
    return child;
}

static bool descend(wh_shortcut *shortcut, const wh_db *db, uint64_t id)
{
    if (!shortcut->file) shortcut->file = wh_db_file(db);
    shortcut->last_id = 0;
    if (wh_buffer_reserve(&shortcut->page, db->page_bytes) != WH_OK) return false;
    uint64_t ids[2] = {1, UINT64_MAX};
    for (uint32_t page = db->data_root, depth = 0; depth < MAX_DEPTH; depth++) {
        if (!read_in_page(shortcut, db, page, 0, shortcut->page.bytes, db->page_bytes) ||
            wh_cell_count(shortcut->page.bytes, db->page_bytes, WH_PAGE_INTERIOR) == 0)
            return false;
        const uint64_t first_id = ids[0], last_id = ids[1];
        page = find_child(shortcut, db, id, ids);
        uint8_t kind = 0;
        if (!read_in_page(shortcut, db, page, 0, &kind, 1)) return false;
        if (kind != WH_PAGE_LEAF) continue;
        shortcut->first_id = first_id;
        shortcut->last_id = last_id;
        return true;
    }
    return false;
}

/* Rows are written in order, and fill a leaf from its end. */
bool wh_guess_row(wh_shortcut *shortcut, const wh_db *db, uint64_t id, uint8_t *bytes, size_t len)
{
    if (!wh_db_has_shortcut(db)) return false;
    if ((id < shortcut->first_id || id > shortcut->last_id) && !descend(shortcut, db, id))
        return false;
    uint64_t ids[2] = {shortcut->first_id, shortcut->last_id};
    const uint32_t leaf = find_child(shortcut, db, id, ids);
    if (id - ids[0] > db->page_bytes / ROW_ROOM) return false;
    size_t end = db->page_bytes;
    for (uint64_t earlier = ids[0]; earlier < id; earlier++)
        end -= CELL_BYTES_BUT_ID + (wh_bit_width(earlier) + 6) / 7;
    return len <= end && read_in_page(shortcut, db, leaf, end - len, bytes, len);
}

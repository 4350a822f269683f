#include "repair/cover.h"

#include "base/sort.h"
#include "store/data.h"

#include <stdlib.h>

enum {
    MAX_DEPTH = 20, /* SQLite's own limit */
    /* A row of blocks is vital if it has a hand in more than one part in so many of the text. */
    VITAL_SHARE = 40
};

typedef struct id_range {
    uint64_t first, last;
} id_range;

typedef struct cover {
    wh_pages pages;
    WH_ARRAY(id_range) vital; /* rows of data; both ends rise */
    bool takes_all;           /* of the table in hand */
    uint8_t *masks;           /* by sector */
    uint8_t *path;            /* a page for each depth */
} cover;

static wh_status add_vital(cover *work, const wh_segment_row *row, uint64_t start, uint64_t len)
{
    if (len == 0) return WH_OK;
    return WH_PUSH(work->vital, (id_range){row->first_row + start / WH_ROW_BYTES,
                                           row->first_row + (start + len - 1) / WH_ROW_BYTES});
}

static wh_status add_vital_blocks(cover *work, const wh_segment_row *row,
                                  const wh_directory *directory, uint64_t most_text)
{
    const uint64_t start = directory->places[WH_SECTION_BLOCKS];
    const uint64_t end = start + wh_section_bytes(directory, WH_SECTION_BLOCKS);
    const wh_block_entry *first = directory->blocks.items, *after = first;
    for (uint64_t at = start, next; at < end; at = next) {
        next = WH_MIN(at - at % WH_ROW_BYTES + WH_ROW_BYTES, end);
        while (start + first[1].stored <= at) first++;
        while (start + after->stored < next) after++;
        if (after->byte - first->byte > most_text) WH_TRY(add_vital(work, row, at, 1));
    }
    return WH_OK;
}

static wh_status add_vital_sections(cover *work, const wh_segment_row *row,
                                    const wh_directory *directory, uint64_t most_text)
{
    if (wh_section_start(directory, WH_SECTIONS) + row->directory_bytes != row->stored_bytes)
        return WH_ERR_CORRUPT;
    wh_section order[WH_SECTIONS];
    wh_order_sections(directory, row->directory_leads, order);
    if (row->directory_leads) WH_TRY(add_vital(work, row, 0, row->directory_bytes));
    for (size_t i = 0; i < WH_SECTIONS; i++) {
        if (order[i] == WH_SECTION_BLOCKS)
            WH_TRY(add_vital_blocks(work, row, directory, most_text));
        else if (!wh_section_serves_search(order[i]))
            WH_TRY(add_vital(work, row, directory->places[order[i]],
                             wh_section_bytes(directory, order[i])));
    }
    if (row->directory_leads) return WH_OK;
    return add_vital(work, row, row->stored_bytes - row->directory_bytes, row->directory_bytes);
}

/* A segment that is damaged already has nothing left to protect. */
static wh_status list_vital_rows(cover *work, wh_db *db, const wh_catalog *catalog)
{
    wh_data_reader reader = {.db = db};
    wh_status status = WH_OK;
    for (size_t i = 0; status == WH_OK && i < catalog->segments.count; i++) {
        const wh_segment_row *const row = &catalog->segments.items[i];
        if (wh_segment_is_all_removed(row)) continue;
        wh_directory directory = {0};
        status = wh_data_read_directory(&reader, row, &directory);
        if (status == WH_OK)
            status = add_vital_sections(work, row, &directory,
                                        catalog->root.original_bytes / VITAL_SHARE);
        if (status == WH_ERR_CORRUPT) status = WH_OK;
        wh_directory_clear(&directory);
    }
    wh_data_reader_close(&reader);
    return status;
}

static bool wants(const cover *work, id_range ids)
{
    size_t at = 0;
    WH_PARTITION_POINT(at, work->vital.count, work->vital.items[at].last < ids.first);
    return work->takes_all || (at < work->vital.count && work->vital.items[at].first <= ids.last);
}

/* False for a page that is taken already or that no table can have, so every walk ends. */
static bool take_page(const cover *work, uint32_t page)
{
    if (page < 2 || page > wh_page_count(&work->pages)) return false;
    const uint32_t parts = WH_SECTOR_BYTES / WH_MIN_PAGE_BYTES;
    const uint64_t first = wh_page_offset(&work->pages, page) / WH_MIN_PAGE_BYTES;
    if (work->masks[first / parts] >> first % parts & 1) return false;
    for (uint64_t at = first; at < first + work->pages.page_bytes / WH_MIN_PAGE_BYTES; at++)
        work->masks[at / parts] |= (uint8_t)(1U << at % parts);
    return true;
}

static wh_status take_chains(const cover *work, const uint8_t *leaf)
{
    const uint32_t page_bytes = work->pages.page_bytes;
    for (uint32_t i = 0; i < wh_cell_count(leaf, page_bytes, WH_PAGE_LEAF); i++) {
        wh_cell cell;
        if (!wh_parse_cell(leaf, page_bytes, wh_leaf_cell_place(leaf, i), &cell) ||
            !wants(work, (id_range){cell.id, cell.id}))
            continue;
        uint32_t left = wh_chain_pages(&cell, page_bytes);
        for (uint32_t page = cell.chain; take_page(work, page) && --left > 0;)
            WH_TRY(wh_pages_follow(&work->pages, page, &page));
    }
    return WH_OK;
}

static wh_status take_tree(const cover *work, uint32_t number, id_range ids, uint32_t depth)
{
    if (depth == MAX_DEPTH || !wants(work, ids) || !take_page(work, number)) return WH_OK;
    const uint32_t page_bytes = work->pages.page_bytes;
    uint8_t *const page = work->path + (size_t)depth * (page_bytes + WH_SLACK);
    WH_TRY(wh_pages_read_page(&work->pages, number, page));
    if (page[0] != WH_PAGE_INTERIOR) return take_chains(work, page);
    const uint32_t cells = wh_cell_count(page, page_bytes, WH_PAGE_INTERIOR);
    for (uint32_t i = 0; i <= cells; i++) {
        id_range child_ids = ids;
        const uint32_t child = wh_child_of(page, page_bytes, i, &child_ids.last);
        child_ids.last = WH_MIN(child_ids.last, ids.last);
        WH_TRY(take_tree(work, child, child_ids, depth + 1));
        ids.first = child_ids.last + 1;
    }
    return WH_OK;
}

static wh_status choose(cover *work, wh_db *db, const wh_catalog *catalog, bool only_vital,
                        wh_members *members)
{
    const size_t sectors =
        (size_t)((work->pages.file_bytes + WH_MAX_PAGE_BYTES) / WH_SECTOR_BYTES) + 1;
    work->masks = calloc(sectors, 1);
    work->path = malloc((size_t)MAX_DEPTH * (work->pages.page_bytes + WH_SLACK));
    if (!work->masks || !work->path) return wh_fail_nomem();
    /* A small leaf has the starts of many rows, and so most of them are vital. */
    only_vital &= work->pages.page_bytes >= WH_SECTOR_BYTES;
    if (only_vital) WH_TRY(list_vital_rows(work, db, catalog));
    uint32_t roots[WH_TABLES];
    WH_TRY(wh_db_find_roots(db, roots));
    for (wh_table_id table = 0; table < WH_TABLES; table++) {
        work->takes_all = !only_vital || table != WH_TABLE_DATA;
        if (table != WH_TABLE_PARITY)
            WH_TRY(take_tree(work, roots[table], (id_range){0, UINT64_MAX}, 0));
    }
    for (size_t sector = 0; sector < sectors; sector++) {
        if (work->masks[sector])
            WH_TRY(WH_PUSH(*members,
                           (wh_member){.sector = (uint32_t)sector, .mask = work->masks[sector]}));
    }
    return WH_OK;
}

wh_status wh_choose_members(wh_db *db, const wh_catalog *catalog, bool only_vital,
                            wh_members *members)
{
    cover work = {.pages = wh_pages_of(db)};
    const wh_status status = choose(&work, db, catalog, only_vital, members);
    free(work.vital.items);
    free(work.masks);
    free(work.path);
    return status;
}

/* Reads an archive's pages without SQLite, and trusts no byte of them. The layout is in section 1
 * of SQLite's "Database File Format". */
#ifndef WH_REPAIR_PAGES_H
#define WH_REPAIR_PAGES_H

#include "base/buffer.h"
#include "base/temporary.h"
#include "store/raw.h"

#define WH_MIN_PAGE_BYTES 512U
#define WH_MAX_PAGE_BYTES 65536U
#define WH_PAGE_LINK_BYTES 4U

/* A file as it would be with its mended sectors, which are kept elsewhere. */
typedef struct wh_pages {
    const wh_db *db;
    uint64_t file_bytes;
    uint32_t page_bytes;
    wh_temporary *patches; /* each at its own offset; NULL until there is one */
    wh_buffer is_patched;  /* by sector */
} wh_pages;

wh_pages wh_pages_of(const wh_db *db);
void wh_pages_close(wh_pages *pages);

/* Pages are numbered from 1. The last may be cut short. */
uint32_t wh_page_count(const wh_pages *pages);
static inline uint64_t wh_page_offset(const wh_pages *pages, uint32_t page)
{
    return (uint64_t)(page - 1) * pages->page_bytes;
}

/* What lies past the end reads as zeros. */
wh_status wh_pages_read(const wh_pages *pages, uint64_t offset, uint8_t *bytes, size_t len);
/* `page` has room for one, and for WH_SLACK more. */
wh_status wh_pages_read_page(const wh_pages *pages, uint32_t number, uint8_t *page);
/* Gives the page that this one starts by naming, or 0 if the file has none such. */
wh_status wh_pages_follow(const wh_pages *pages, uint32_t number, uint32_t *next);
wh_status wh_pages_patch(wh_pages *pages, uint32_t sector, const uint8_t *bytes);

/* Sets `page_bytes` to the size under which most pages make sense. It stays 0 if none do. */
wh_status wh_pages_find_size(wh_pages *pages);

typedef enum wh_page_kind {
    WH_PAGE_INTERIOR = 5,
    WH_PAGE_LEAF = 13
} wh_page_kind;

uint32_t wh_load_be32(const uint8_t *bytes);

/* 0 unless the page is of this kind, and its list of cells fits it. */
uint32_t wh_cell_count(const uint8_t *page, uint32_t page_bytes, wh_page_kind kind);

/* An interior page has one more child than it has cells. Gives a child, which may be any number,
 * and the highest id under it. */
uint32_t wh_child_of(const uint8_t *page, uint32_t page_bytes, uint32_t index, uint64_t *last_id);

/* One row of a leaf. Its *payload* starts in the page, and goes on in a chain of others. */
typedef struct wh_cell {
    uint64_t id;
    uint32_t payload_bytes, local_bytes;
    uint32_t start, end; /* in the page: of the payload, and of the cell */
    uint32_t chain;      /* its first page */
} wh_cell;

/* Where the first of its cells starts. */
uint32_t wh_leaf_content_start(const uint8_t *page);
uint32_t wh_leaf_cell_place(const uint8_t *page, uint32_t index);
/* How much of a payload SQLite keeps in the leaf. */
uint32_t wh_local_bytes(uint32_t payload_bytes, uint32_t page_bytes);
/* False unless a cell at this place fits the page, and its columns add up to its payload. */
bool wh_parse_cell(const uint8_t *page, uint32_t page_bytes, uint32_t place, wh_cell *cell);
/* For the payload of such a cell, which `row` then borrows. */
void wh_parse_payload(const wh_cell *cell, const uint8_t *payload, wh_raw_row *row);
size_t wh_column_count(const uint8_t *payload);

static inline uint32_t wh_chain_pages(const wh_cell *cell, uint32_t page_bytes)
{
    const uint32_t room = page_bytes - WH_PAGE_LINK_BYTES;
    return (cell->payload_bytes - cell->local_bytes + room - 1) / room;
}

#endif

/* Parses the pages of SQLite's tables, and trusts no byte of them. The layout is in section 1 of
 * its "Database File Format". A page has WH_SLACK readable bytes after it. */
#ifndef WH_STORE_BTREE_H
#define WH_STORE_BTREE_H

#include "store/raw.h"

#define WH_MIN_PAGE_BYTES 512U
#define WH_MAX_PAGE_BYTES 65536U
#define WH_PAGE_LINK_BYTES 4U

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

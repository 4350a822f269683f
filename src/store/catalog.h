/* The root row and the segments' rows, which are small enough to keep in memory. The root sums the
 * checksums of all documents and segments, so a row that is missing or stale is noticed. */
#ifndef WH_STORE_CATALOG_H
#define WH_STORE_CATALOG_H

#include "store/codes.h"

#define WH_LOCALE_BYTES 64
#define WH_MAX_PARITY_PERCENT 100U

typedef struct wh_root {
    wh_level level;
    uint32_t parity; /* the percent that was asked for; 0 for the default */
    uint64_t documents, original_bytes, segments;
    uint64_t next_document, next_segment, next_row;
    uint64_t documents_sum, segments_sum, checksum;
} wh_root;

typedef struct wh_segment_row {
    uint64_t id, first_row, stored_bytes, directory_bytes;
    bool directory_leads; /* it is at the start of the stored bytes, and not at their end */
    uint64_t first_document, documents; /* it has a piece of each of these */
    uint64_t text_bytes, lines;
    uint64_t symbols, symbol_bytes;
    uint32_t icu_version, unicode_version;
    char locale[WH_LOCALE_BYTES];
    uint8_t *removed; /* a bit for each piece; NULL if none is removed */
    uint64_t codes_sum, checksum;

    /* Not stored. The *stream* is the text of all segments, end to end; this is where it starts. */
    uint64_t first_byte, first_line;
    bool changed; /* `removed` is not yet written */
} wh_segment_row;

typedef struct wh_catalog {
    wh_root root;
    WH_ARRAY(wh_segment_row) segments;
} wh_catalog;

void wh_catalog_init(wh_catalog *catalog, wh_level level);
void wh_catalog_clear(wh_catalog *catalog);

wh_status wh_root_read(wh_db *db, wh_root *root);

/* On WH_ERR_CORRUPT, the catalog still holds every segment whose row is sound. */
wh_status wh_catalog_read(wh_db *db, wh_catalog *catalog);

/* The first segment with a piece of this document or of a later one. */
size_t wh_catalog_find_document(const wh_catalog *catalog, uint64_t id);

static inline bool wh_piece_is_removed(const wh_segment_row *row, uint64_t piece)
{
    return row->removed && (row->removed[piece / 8] >> piece % 8 & 1);
}

/* Whether there is a piece of this id that is not removed. */
bool wh_catalog_has_document(const wh_catalog *catalog, uint64_t id);
bool wh_segment_is_all_removed(const wh_segment_row *row);

/* A segment is stored as its codes, its data, and then its row. A file that is cut in the data thus
 * has the codes; the row goes to a page that is there already. `row` is given its `codes_sum`. */
wh_status wh_catalog_begin_segment(wh_db *db, const wh_catalog *catalog, wh_segment_row *row,
                                   const wh_classes *classes);
/* `row` is copied, and given its id and checksum. */
wh_status wh_catalog_add_segment(wh_db *db, wh_catalog *catalog, const wh_segment_row *row);

wh_status wh_catalog_mark_removed(wh_catalog *catalog, uint64_t document);

/* Writes the root and the changed segments, and deletes those that hold only removed text. */
wh_status wh_catalog_write(wh_db *db, wh_catalog *catalog);

#endif

/* Finds an archive's rows in its pages by their checksums, with no help from its header, its schema
 * or its trees. */
#ifndef WH_REPAIR_FINDER_H
#define WH_REPAIR_FINDER_H

#include "repair/pages.h"

/* A row, and where its cell starts. `table` is WH_TABLES for what looks like a row of data but
 * fails its checksum. The row lasts until the finder's next step. */
typedef struct wh_find {
    wh_table_id table;
    wh_raw_row row;
    uint64_t offset;
} wh_find;

typedef wh_status (*wh_find_fn)(void *context, const wh_find *find);

typedef struct wh_finder wh_finder;

/* The pages are borrowed, and need their size. A finder reads a few times the file at most, however
 * its pages point at each other, and keeps a byte for each page. */
wh_status wh_finder_new(const wh_pages *pages, wh_finder **out);
void wh_finder_free(wh_finder *finder);

/* SQLite leaves old rows behind when it moves them. So the later of these may give a row that the
 * archive no longer had. Call them in this order. */
wh_status wh_find_in_linked_leaves(wh_finder *finder, bool wants_data, wh_find_fn found,
                                   void *context);
wh_status wh_find_in_loose_leaves(wh_finder *finder, bool wants_data, wh_find_fn found,
                                  void *context);
/* Tries every byte of the pages that those two could not account for. */
wh_status wh_find_by_carving(wh_finder *finder, wh_find_fn found, void *context);

/* Reads a row again. WH_DONE if there is none. */
wh_status wh_find_at(wh_finder *finder, uint64_t offset, wh_find *find);

#endif

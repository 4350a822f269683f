/* A *wreck* is what is left of a damaged archive: all its rows that could be mended or found, in a
 * sound SQLite file of their own. So it reads like any archive from which rows are missing. It also
 * has the rows of data that fail their checksums, for a lenient reader to try. */
#ifndef WH_REPAIR_WRECK_H
#define WH_REPAIR_WRECK_H

#include "repair/pages.h"

/* It starts as all zeros, and needs closing also after a failure. */
typedef struct wh_wreck {
    wh_temporary *file;
    uint64_t mended_sectors;
    uint32_t format, page_bytes; /* of the damaged archive */
} wh_wreck;

/* WH_ERR_NOT_ARCHIVE if the damaged one has no row at all. */
wh_status wh_wreck_make(wh_wreck *wreck, const wh_db *damaged, wh_workplace workplace);
void wh_wreck_close(wh_wreck *wreck);

#endif

/* What applying a journal or a write-ahead log would make of a database, worked out without
 * applying it. The layouts are in sections 3 and 4 of SQLite's "Database File Format". For this
 * folder only. */
#ifndef WH_STORE_OVERLAY_H
#define WH_STORE_OVERLAY_H

#include "base/buffer.h"

#include <sqlite3.h>

/* The first byte of every journal that SQLite has come to rely on. */
#define WH_JOURNAL_START 0xd9

typedef struct wh_overlay_page {
    uint64_t number; /* from 1 */
    uint64_t offset; /* in the journal or log */
} wh_overlay_page;

/* It starts as all zeros but for `fd` and `name`, and is released with free(pages.items). */
typedef struct wh_overlay {
    int fd;
    const char *name;
    uint32_t page_bytes; /* 0 if SQLite would apply nothing */
    uint64_t file_bytes; /* of the database afterwards */
    uint64_t outcome;    /* as given to wh_journal_note_outcome(), or 0 */
    WH_ARRAY(wh_overlay_page) pages;
} wh_overlay;

wh_status wh_overlay_load_journal(wh_overlay *overlay);
wh_status wh_overlay_load_log(wh_overlay *overlay);

/* Reads `file` as it would be, and returns an SQLite code. */
int wh_overlay_read(const wh_overlay *overlay, sqlite3_file *file, uint8_t *bytes, size_t len,
                    uint64_t offset);

/* Writes the checksum that the archive's root is about to get into the padding of the journal's
 * header, which SQLite skips. A journal without it still works. */
void wh_journal_note_outcome(const char *journal, uint64_t root_checksum);

#endif

/* Reads an archive's pages without SQLite, and trusts no byte of them. */
#ifndef WH_REPAIR_PAGES_H
#define WH_REPAIR_PAGES_H

#include "base/buffer.h"
#include "base/temporary.h"
#include "store/btree.h"

/* The folder for temporary files, and what messages about writing them name. */
typedef struct wh_workplace {
    const char *directory, *shown;
} wh_workplace;

static inline wh_workplace wh_scratch_workplace(void)
{
    return (wh_workplace){wh_scratch_directory(), wh_scratch_directory()};
}

/* A file as it would be with its mended sectors, which are kept elsewhere. */
typedef struct wh_pages {
    const wh_db *db;
    uint64_t file_bytes;
    uint32_t page_bytes;
    wh_workplace workplace; /* needed only for patches */
    wh_temporary *patches;  /* each at its own offset; NULL until there is one */
    wh_buffer is_patched;   /* by sector */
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

#endif

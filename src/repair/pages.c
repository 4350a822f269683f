#include "repair/pages.h"

#include "base/bytes.h"
#include "base/file_io.h"

#include <fcntl.h>
#include <stdlib.h>

enum {
    ENOUGH_LEAVES = 64
};

wh_pages wh_pages_of(const wh_db *db)
{
    return (wh_pages){
        .db = db, .file_bytes = wh_db_file_bytes(db), .page_bytes = wh_db_page_bytes(db)};
}

void wh_pages_close(wh_pages *pages)
{
    wh_temporary_free(pages->patches);
    wh_buffer_free(&pages->is_patched);
    pages->patches = NULL;
}

uint32_t wh_page_count(const wh_pages *pages)
{
    return (uint32_t)WH_MIN((pages->file_bytes + pages->page_bytes - 1) / pages->page_bytes,
                            UINT32_MAX - 1);
}

wh_status wh_pages_read(const wh_pages *pages, uint64_t offset, uint8_t *bytes, size_t len)
{
    WH_TRY(wh_db_read_file(pages->db, offset, bytes, len));
    for (size_t at = 0, part; pages->patches && at < len; at += part) {
        const uint64_t place = offset + at, sector = place / WH_SECTOR_BYTES;
        part = WH_MIN(len - at, WH_SECTOR_BYTES - (size_t)(place % WH_SECTOR_BYTES));
        if (sector >= pages->is_patched.len || !pages->is_patched.bytes[sector]) continue;
        const int error = wh_read_at(wh_temporary_fd(pages->patches), place, bytes + at, part);
        if (error) return wh_fail_system(pages->workplace.shown, "read", error);
    }
    return WH_OK;
}

wh_status wh_pages_read_page(const wh_pages *pages, uint32_t number, uint8_t *page)
{
    memset(page + pages->page_bytes, 0, WH_SLACK);
    return wh_pages_read(pages, wh_page_offset(pages, number), page, pages->page_bytes);
}

wh_status wh_pages_follow(const wh_pages *pages, uint32_t number, uint32_t *next)
{
    uint8_t link[WH_PAGE_LINK_BYTES];
    WH_TRY(wh_pages_read(pages, wh_page_offset(pages, number), link, sizeof link));
    *next = wh_load_be32(link) <= wh_page_count(pages) ? wh_load_be32(link) : 0;
    return WH_OK;
}

wh_status wh_pages_patch(wh_pages *pages, uint32_t sector, const uint8_t *bytes)
{
    if (!pages->patches)
        WH_TRY(wh_temporary_new(AT_FDCWD, pages->workplace.directory, &pages->patches));
    wh_buffer *const marks = &pages->is_patched;
    if (sector >= marks->len) {
        WH_TRY(wh_buffer_reserve(marks, sector + 1 - marks->len));
        memset(marks->bytes + marks->len, 0, sector + 1 - marks->len);
        marks->len = (size_t)sector + 1;
    }
    const uint64_t offset = (uint64_t)sector * WH_SECTOR_BYTES;
    const int error = wh_write_at(wh_temporary_fd(pages->patches), offset, bytes, WH_SECTOR_BYTES);
    if (error) return wh_fail_system(pages->workplace.shown, "write", error);
    marks->bytes[sector] = true;
    pages->file_bytes = WH_MAX(pages->file_bytes, offset + WH_SECTOR_BYTES);
    return WH_OK;
}

/* SQLite fills a leaf from its end, so under the true size a cell of most leaves ends there. */
static bool is_leaf_of_size(const uint8_t *page, uint32_t page_bytes)
{
    wh_cell cell;
    for (uint32_t i = 0; i < wh_cell_count(page, page_bytes, WH_PAGE_LEAF); i++) {
        if (wh_parse_cell(page, page_bytes, wh_leaf_cell_place(page, i), &cell) &&
            cell.end == page_bytes)
            return true;
    }
    return false;
}

wh_status wh_pages_find_size(wh_pages *pages)
{
    uint8_t *const window = calloc(WH_MAX_PAGE_BYTES + WH_SLACK, 1);
    if (!window) return wh_fail_nomem();
    uint32_t leaves[32] = {0}, most = 0; /* by the logarithm of the size */
    wh_status status = WH_OK;
    pages->page_bytes = 0;
    for (uint64_t offset = 0; status == WH_OK && offset < pages->file_bytes && most < ENOUGH_LEAVES;
         offset += WH_MAX_PAGE_BYTES) {
        status = wh_pages_read(pages, offset, window, WH_MAX_PAGE_BYTES);
        for (uint32_t size = WH_MIN_PAGE_BYTES; size <= WH_MAX_PAGE_BYTES; size *= 2) {
            uint32_t *const count = &leaves[wh_bit_width(size)];
            for (uint32_t at = 0; at < WH_MAX_PAGE_BYTES; at += size)
                *count += is_leaf_of_size(window + at, size);
            if (*count <= most) continue;
            most = *count;
            pages->page_bytes = size;
        }
    }
    free(window);
    return status;
}

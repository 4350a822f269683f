#include "repair/finder.h"

#include "store/data.h"

#include <stdlib.h>
#include <string.h>

/* What is known of a page. */
enum {
    IS_LEAF = 1,
    IS_LINKED = 2, /* an interior page points to it, or it lies where the tables' roots do */
    IS_FREE = 4,
    IS_EXPLAINED = 8 /* all that it holds has been found */
};

enum {
    ROOT_PAGES = 20,
    FREE_LIST_AT = 32,
    FREE_COUNT_AT = 36,
    DATA_COLUMNS = 2,
    READS_OF_FILE = 4,
    SPARE_BYTES = 16 << 20, /* to read beyond that, for the guesses at a link */
    GUESSED_LINKS = 300,    /* pages before a leaf, where its rows' chains start */
    MOST_LOST_BYTES = 4     /* of a checksum */
};

struct wh_finder {
    const wh_pages *pages;
    uint32_t page_bytes, page_count;
    uint8_t *marks; /* by page */
    uint8_t *page, *other_page;
    wh_buffer payload;
    WH_ARRAY(uint32_t) chain;
    uint64_t bytes_left; /* that rows may still take */
};

void wh_finder_free(wh_finder *finder)
{
    if (!finder) return;
    free(finder->marks);
    free(finder->page);
    free(finder->other_page);
    wh_buffer_free(&finder->payload);
    free(finder->chain.items);
    free(finder);
}

static bool is_page(const wh_finder *finder, uint32_t number)
{
    return number > 1 && number <= finder->page_count;
}

static wh_status survey_trees(wh_finder *finder)
{
    for (uint32_t number = 2; number <= finder->page_count; number++) {
        uint8_t *const page = finder->page;
        WH_TRY(wh_pages_read(finder->pages, wh_page_offset(finder->pages, number), page, 1));
        if (number <= ROOT_PAGES) finder->marks[number] |= IS_LINKED;
        if (page[0] == WH_PAGE_LEAF) finder->marks[number] |= IS_LEAF;
        if (page[0] != WH_PAGE_INTERIOR) continue;
        WH_TRY(wh_pages_read_page(finder->pages, number, page));
        for (uint32_t i = 0; i <= wh_cell_count(page, finder->page_bytes, WH_PAGE_INTERIOR); i++) {
            uint64_t last_id = 0;
            const uint32_t child = wh_child_of(page, finder->page_bytes, i, &last_id);
            if (is_page(finder, child)) finder->marks[child] |= IS_LINKED;
        }
    }
    return WH_OK;
}

static bool mark_free(const wh_finder *finder, uint32_t number, uint32_t *left)
{
    if (*left == 0 || !is_page(finder, number) || (finder->marks[number] & IS_FREE)) return false;
    finder->marks[number] |= IS_FREE;
    --*left;
    return true;
}

/* Free pages hold rows that were deleted. The list of them is believed only if it adds up. */
static wh_status survey_free_pages(wh_finder *finder)
{
    uint8_t *const page = finder->page;
    WH_TRY(wh_pages_read_page(finder->pages, 1, page));
    uint32_t trunk = wh_load_be32(page + FREE_LIST_AT), left = wh_load_be32(page + FREE_COUNT_AT);
    bool adds_up = true;
    for (; adds_up && mark_free(finder, trunk, &left); trunk = wh_load_be32(page)) {
        WH_TRY(wh_pages_read_page(finder->pages, trunk, page));
        const uint32_t count = wh_load_be32(page + 4);
        adds_up = count <= finder->page_bytes / 4 - 2;
        for (size_t i = 0; adds_up && i < count; i++)
            adds_up = mark_free(finder, wh_load_be32(page + 8 + 4 * i), &left);
    }
    if (adds_up && trunk == 0 && left == 0) return WH_OK;
    for (uint32_t number = 2; number <= finder->page_count; number++)
        finder->marks[number] &= (uint8_t)~IS_FREE;
    return WH_OK;
}

wh_status wh_finder_new(const wh_pages *pages, wh_finder **out)
{
    wh_finder *const finder = calloc(1, sizeof *finder);
    if (!finder) return wh_fail_nomem();
    *finder = (wh_finder){.pages = pages,
                          .page_bytes = pages->page_bytes,
                          .page_count = wh_page_count(pages),
                          .marks = calloc((size_t)wh_page_count(pages) + 2, 1),
                          .page = malloc(pages->page_bytes + WH_SLACK),
                          .other_page = malloc(pages->page_bytes + WH_SLACK),
                          .bytes_left = READS_OF_FILE * pages->file_bytes + SPARE_BYTES};
    wh_status status = finder->marks && finder->page && finder->other_page ? survey_trees(finder)
                                                                           : wh_fail_nomem();
    if (status == WH_OK) status = survey_free_pages(finder);
    if (status == WH_OK)
        *out = finder;
    else
        wh_finder_free(finder);
    return status;
}

/* Where a link is lost, the chain most likely went on in the next page. Gives the offset at which
 * the payload ends. */
static wh_status gather_payload(wh_finder *finder, uint32_t number, const wh_cell *cell,
                                uint64_t *end)
{
    wh_buffer *const payload = &finder->payload;
    payload->len = finder->chain.count = 0;
    WH_TRY(wh_buffer_append(payload, finder->page + cell->start, cell->local_bytes));
    *end = wh_page_offset(finder->pages, number) + cell->start + cell->local_bytes;
    uint8_t *const page = finder->other_page;
    for (uint32_t link = cell->chain; payload->len < cell->payload_bytes;
         link = wh_load_be32(page)) {
        number = is_page(finder, link) ? link : number + 1;
        const size_t len =
            WH_MIN(cell->payload_bytes - payload->len, finder->page_bytes - WH_PAGE_LINK_BYTES);
        WH_TRY(wh_pages_read(finder->pages, wh_page_offset(finder->pages, number), page,
                             WH_PAGE_LINK_BYTES + len));
        WH_TRY(wh_buffer_append(payload, page + WH_PAGE_LINK_BYTES, len));
        WH_TRY(WH_PUSH(finder->chain, number));
        *end = wh_page_offset(finder->pages, number) + WH_PAGE_LINK_BYTES + len;
    }
    return WH_OK;
}

static wh_status read_payload(wh_finder *finder, uint32_t number, const wh_cell *cell,
                              wh_find *find)
{
    if (cell->payload_bytes > finder->bytes_left) return WH_DONE;
    finder->bytes_left -= cell->payload_bytes;
    uint64_t end = 0;
    WH_TRY(gather_payload(finder, number, cell, &end));
    wh_parse_payload(cell, finder->payload.bytes, &find->row);
    const uint64_t lost = end - WH_MIN(end, finder->pages->file_bytes);
    find->table = wh_identify_row(&find->row, lost <= MOST_LOST_BYTES ? 8 * (uint32_t)lost : 0);
    return WH_OK;
}

/* WH_DONE if the cell of the page in hand holds no row. A file often ends with a leaf, and that
 * with a link, so a cut of a few bytes takes just that. The checksum tells where it led. */
static wh_status read_cell(wh_finder *finder, uint32_t number, const wh_cell *cell, wh_find *find)
{
    WH_TRY(read_payload(finder, number, cell, find));
    const uint64_t end = wh_page_offset(finder->pages, number) + cell->end;
    const bool has_cut_link = cell->local_bytes < cell->payload_bytes &&
                              end > finder->pages->file_bytes &&
                              end - finder->pages->file_bytes <= WH_PAGE_LINK_BYTES;
    wh_cell guess = *cell;
    for (uint32_t back = 1;
         has_cut_link && find->table == WH_TABLES && back < WH_MIN(number, GUESSED_LINKS); back++) {
        guess.chain = number - back;
        WH_TRY(read_payload(finder, number, &guess, find));
    }
    if (find->table == WH_TABLES) {
        const wh_value blob = find->row.values[1];
        const bool is_like_data = find->row.count == DATA_COLUMNS && blob.kind == WH_VALUE_BLOB &&
                                  blob.number > WH_ROW_CHECKSUM_BYTES &&
                                  blob.number <= WH_ROW_BYTES + WH_ROW_CHECKSUM_BYTES;
        return is_like_data ? WH_OK : WH_DONE;
    }
    for (size_t i = 0; i < finder->chain.count; i++) {
        if (is_page(finder, finder->chain.items[i]))
            finder->marks[finder->chain.items[i]] |= IS_EXPLAINED;
    }
    return WH_OK;
}

typedef struct hunt {
    bool wants_data;
    wh_find_fn found;
    void *context;
} hunt;

/* `*end` becomes the end of the cell if that holds a sound row, and else 0. */
static wh_status try_place(wh_finder *finder, const hunt *how, uint32_t number, uint32_t place,
                           uint32_t *end)
{
    *end = 0;
    wh_cell cell;
    if (!wh_parse_cell(finder->page, finder->page_bytes, place, &cell) ||
        (!how->wants_data && wh_column_count(finder->page + cell.start) == DATA_COLUMNS))
        return WH_OK;
    wh_find find = {.offset = wh_page_offset(finder->pages, number) + place};
    const wh_status status = read_cell(finder, number, &cell, &find);
    if (status != WH_OK) return status == WH_DONE ? WH_OK : status;
    if (find.table != WH_TABLES) *end = cell.end;
    return how->found(how->context, &find);
}

static wh_status read_leaves(wh_finder *finder, const hunt *how, uint8_t wanted_marks)
{
    for (uint32_t number = 2; number <= finder->page_count; number++) {
        if (finder->marks[number] != wanted_marks) continue;
        WH_TRY(wh_pages_read_page(finder->pages, number, finder->page));
        const uint32_t count = wh_cell_count(finder->page, finder->page_bytes, WH_PAGE_LEAF);
        uint32_t sound = 0, sound_bytes = 0;
        for (uint32_t i = 0, end = 0; i < count; i++) {
            const uint32_t place = wh_leaf_cell_place(finder->page, i);
            WH_TRY(try_place(finder, how, number, place, &end));
            sound += end > 0;
            sound_bytes += end > 0 ? end - place : 0;
        }
        /* A count that was lowered would leave cells that no pointer leads to. */
        if (sound == count &&
            sound_bytes + wh_leaf_content_start(finder->page) >= finder->page_bytes)
            finder->marks[number] |= IS_EXPLAINED;
    }
    return WH_OK;
}

wh_status wh_find_in_linked_leaves(wh_finder *finder, bool wants_data, wh_find_fn found,
                                   void *context)
{
    return read_leaves(finder, &(hunt){wants_data, found, context}, IS_LEAF | IS_LINKED);
}

wh_status wh_find_in_loose_leaves(wh_finder *finder, bool wants_data, wh_find_fn found,
                                  void *context)
{
    return read_leaves(finder, &(hunt){wants_data, found, context}, IS_LEAF);
}

wh_status wh_find_by_carving(wh_finder *finder, wh_find_fn found, void *context)
{
    const hunt how = {true, found, context};
    for (uint32_t number = 2; number <= finder->page_count; number++) {
        if (finder->marks[number] & (IS_EXPLAINED | IS_FREE)) continue;
        WH_TRY(wh_pages_read_page(finder->pages, number, finder->page));
        for (uint32_t place = 0, end = 0; place < finder->page_bytes;
             place = WH_MAX(place + 1, end))
            WH_TRY(try_place(finder, &how, number, place, &end));
    }
    return WH_OK;
}

wh_status wh_find_at(wh_finder *finder, uint64_t offset, wh_find *find)
{
    const uint32_t number = (uint32_t)(offset / finder->page_bytes) + 1;
    WH_TRY(wh_pages_read_page(finder->pages, number, finder->page));
    wh_cell cell;
    if (!wh_parse_cell(finder->page, finder->page_bytes, (uint32_t)(offset % finder->page_bytes),
                       &cell))
        return WH_DONE;
    find->offset = offset;
    return read_cell(finder, number, &cell, find);
}

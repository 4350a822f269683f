#include "repair/wreck.h"

#include "repair/finder.h"
#include "repair/mend.h"
#include "store/folders.h"
#include "store/soundness.h"

#include <fcntl.h>
#include <stdlib.h>

enum {
    WRECK_PAGE_BYTES = 16384
};

typedef struct rescuer {
    wh_wreck *wreck;
    wh_db *db;
    wh_finder *finder;
    uint64_t rows[WH_TABLES];
    bool is_complete[WH_TABLES];
    WH_ARRAY(uint64_t) doubtful; /* offsets of rows of data that fail their checksums */
} rescuer;

static wh_status take_row(void *context, const wh_find *find)
{
    rescuer *const work = context;
    if (find->table == WH_TABLES) return WH_PUSH(work->doubtful, find->offset);
    if (find->table == WH_TABLE_PARITY || work->is_complete[find->table]) return WH_OK;
    work->rows[find->table]++;
    return wh_put_raw_row(work->db, find->table, &find->row);
}

static wh_status note_complete(rescuer *work, wh_table_id table, wh_status status)
{
    work->is_complete[table] = status == WH_OK;
    return status == WH_ERR_CORRUPT ? WH_OK : status;
}

/* A table that agrees with its sum can only be spoilt by the older rows that may come next. */
static wh_status note_complete_tables(rescuer *work)
{
    WH_TRY(wh_db_flush(work->db));
    wh_catalog catalog;
    wh_status status = note_complete(work, WH_TABLE_SEGMENTS, wh_catalog_read(work->db, &catalog));
    if (status == WH_OK && work->rows[WH_TABLE_ARCHIVE])
        status = note_complete(work, WH_TABLE_DOCUMENTS,
                               wh_check_document_rows(work->db, &catalog.root));
    if (status == WH_OK)
        status = note_complete(work, WH_TABLE_FOLDERS, wh_check_folder_rows(work->db));
    wh_catalog_clear(&catalog);
    return status;
}

static wh_status take_doubtful_rows(const rescuer *work)
{
    for (size_t i = 0; i < work->doubtful.count; i++) {
        wh_find find;
        const wh_status status = wh_find_at(work->finder, work->doubtful.items[i], &find);
        if (status == WH_DONE) continue;
        WH_TRY(status);
        WH_TRY(wh_put_raw_row(work->db, WH_TABLE_DATA, &find.row));
    }
    return WH_OK;
}

static wh_status fail_no_rows(const wh_db *damaged)
{
    return wh_fail(WH_ERR_NOT_ARCHIVE, "%s: nothing of an archive was found in it",
                   wh_db_name(damaged));
}

/* Only format 2 has rows for folders, so they tell where the header does not. */
static wh_status settle_format(const rescuer *work, uint32_t stated)
{
    const bool has_folders = work->rows[WH_TABLE_FOLDERS] > 0;
    work->wreck->format = stated == 2 || has_folders ? 2 : 1;
    return work->wreck->format == 1 ? wh_folders_write(work->db, &(wh_folders){0}) : WH_OK;
}

static wh_status rescue(rescuer *work, wh_pages *pages)
{
    wh_wreck *const wreck = work->wreck;
    uint32_t stated_format = 0;
    WH_TRY(wh_db_stated_format(pages->db, &stated_format));
    WH_TRY(wh_pages_find_size(pages));
    wreck->page_bytes = pages->page_bytes;
    if (pages->page_bytes == 0) return fail_no_rows(pages->db);
    WH_TRY(wh_mend(pages, &wreck->mended_sectors));

    WH_TRY(wh_temporary_new(AT_FDCWD, pages->workplace.directory, &wreck->file));
    const char *const path = wh_temporary_path(wreck->file);
    WH_TRY(
        wh_db_create(path, pages->workplace.shown, WH_FORMAT_VERSION, WRECK_PAGE_BYTES, &work->db));
    wh_db_expect_gaps(work->db, false);
    WH_TRY(wh_folders_delete(work->db));
    WH_TRY(wh_finder_new(pages, &work->finder));
    WH_TRY(wh_find_in_linked_leaves(work->finder, true, take_row, work));
    WH_TRY(note_complete_tables(work));
    WH_TRY(wh_find_in_loose_leaves(work->finder, true, take_row, work));
    WH_TRY(note_complete_tables(work));
    WH_TRY(wh_find_by_carving(work->finder, take_row, work));
    uint64_t rows = 0;
    for (wh_table_id table = 0; table < WH_TABLES; table++) rows += work->rows[table];
    if (rows == 0) return fail_no_rows(pages->db);
    WH_TRY(take_doubtful_rows(work));
    WH_TRY(settle_format(work, stated_format));
    return wh_db_commit(work->db);
}

wh_status wh_wreck_make(wh_wreck *wreck, const wh_db *damaged, wh_workplace workplace)
{
    wh_pages pages = wh_pages_of(damaged);
    pages.workplace = workplace;
    rescuer work = {.wreck = wreck};
    const wh_status status = rescue(&work, &pages);
    wh_finder_free(work.finder);
    wh_db_close(work.db);
    free(work.doubtful.items);
    wh_pages_close(&pages);
    return status;
}

void wh_wreck_close(wh_wreck *wreck)
{
    wh_temporary_free(wreck->file);
    *wreck = (wh_wreck){0};
}

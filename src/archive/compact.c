#include "archive/compact.h"

#include "archive/recoder.h"
#include "archive/revision.h"
#include "archive/transfer.h"
#include "read/segment.h"

#include <errno.h>

enum {
    MIN_FOLDED_SEGMENTS = 4,
    MAX_FOLDED_BYTES = 32 << 20,
    TIDY_WAIT_MS = 200
};

/* Packs the documents from `first_id` on into a staging. */
static wh_status recode(const char *path, const wh_pack_options *options, uint64_t first_id,
                        wh_staging *staging)
{
    WH_TRY(wh_staging_open(staging, path, options->level));
    wh_archive *archive = NULL;
    WH_TRY(wh_archive_open(path, &(wh_open_options){.threads = 1, .wait_ms = options->wait_ms},
                           &archive));
    wh_recoder recoder;
    wh_extraction extraction;
    wh_status status = wh_recoder_open(&recoder, archive, options, staging, &extraction);
    extraction.first_id = first_id;
    if (status == WH_OK) status = wh_extract(archive, &extraction);
    wh_archive_close(archive);
    if (status == WH_OK) status = wh_recoder_finish(&recoder);
    wh_recoder_close(&recoder);
    return status;
}

static wh_status copy_folders(wh_db *from, wh_staging *to)
{
    wh_folders folders = {0};
    wh_status status = wh_folders_read(from, &folders);
    if (status == WH_OK) status = wh_staging_begin(to, 0);
    if (status == WH_OK) status = wh_folders_write(to->db, &folders);
    wh_folders_clear(&folders);
    return status;
}

wh_status wh_compact(const char *path, const wh_pack_options *options, wh_write_summary *summary)
{
    WH_TRY(wh_check_pack_options(options));
    wh_pack_options given = options ? *options : (wh_pack_options){0};
    wh_revision lock = {0};
    wh_staging staging = {0};
    struct stat old;
    wh_status status = wh_revision_open(&lock, path, &given);
    if (status == WH_OK && stat(path, &old) != 0)
        status = wh_fail_system(path, "open the archive", errno);
    if (status == WH_OK) status = recode(path, &given, 0, &staging);
    if (status == WH_OK) status = copy_folders(lock.db, &staging);
    if (status == WH_OK) status = wh_staging_finish_with_parity(&staging, lock.parity);
    if (status == WH_OK) status = wh_staging_publish(&staging, &given, &old);
    if (status == WH_OK) wh_announce_format(&given.observer, path, path, wh_db_format(lock.db));
    if (status == WH_OK && summary) {
        *summary = (wh_write_summary){0};
        wh_summarize(&staging.catalog.root, path, summary);
    }
    wh_staging_close(&staging);
    wh_revision_close(&lock);
    return status;
}

/* The first document of the segments to fold, or 0. A segment is recoded only along with at least
 * as much later text, so each byte is recoded a few times at most. */
static uint64_t first_to_fold(const wh_archive *archive, uint64_t most_bytes)
{
    const wh_catalog *const catalog = &archive->catalog;
    const wh_segment_row *const rows = catalog->segments.items;
    uint64_t first_id = 0, later_bytes = 0;
    for (size_t i = catalog->segments.count;
         i-- > 0 && later_bytes + rows[i].text_bytes <= most_bytes;) {
        if (catalog->segments.count - i >= MIN_FOLDED_SEGMENTS &&
            rows[i].text_bytes <= later_bytes && !wh_segment_continues(archive, i))
            first_id = rows[i].first_document;
        later_bytes += rows[i].text_bytes;
    }
    return first_id;
}

typedef struct tail {
    wh_edits *edits;
    uint64_t first_id;
} tail;

static wh_status remove_if_in_tail(void *context, const wh_document_row *row)
{
    const tail *const folded = context;
    return row->about.id < folded->first_id ? WH_OK : wh_edits_remove(folded->edits, row->about.id);
}

static wh_status fold_tail(const char *path, wh_pack_options *options, uint64_t first_id)
{
    wh_revision revision = {0};
    wh_staging staging = {0};
    wh_status status = wh_revision_open(&revision, path, options);
    if (status == WH_OK) status = recode(path, options, first_id, &staging);
    if (status == WH_OK) status = wh_staging_finish(&staging);
    if (status == WH_OK)
        status = wh_documents_scan(revision.db, &revision.catalog.root, remove_if_in_tail,
                                   &(tail){&revision.edits, first_id});
    if (status == WH_OK) status = wh_revision_commit(&revision, &staging, NULL);
    wh_staging_close(&staging);
    wh_revision_close(&revision);
    return status;
}

static wh_status grow_pages(const char *path, wh_pack_options *options)
{
    wh_revision revision = {0};
    wh_status status = wh_revision_open(&revision, path, options);
    if (status == WH_OK) status = wh_revision_repage(&revision);
    wh_revision_close(&revision);
    return status;
}

wh_status wh_tidy(const char *path, const wh_pack_options *options)
{
    wh_pack_options quiet = *options;
    quiet.observer = (wh_observer){0};
    quiet.wait_ms = TIDY_WAIT_MS;
    quiet.locale = NULL;
    quiet.reading = WH_READING_AS_BEFORE;
    wh_archive *archive = NULL;
    WH_TRY(
        wh_archive_open(path, &(wh_open_options){.threads = 1, .wait_ms = TIDY_WAIT_MS}, &archive));
    const uint64_t most_bytes = WH_MIN(options->segment_bytes - 1, MAX_FOLDED_BYTES);
    const uint64_t first_id = first_to_fold(archive, most_bytes);
    const bool has_outgrown_pages =
        wh_page_bytes_for(wh_db_file_bytes(archive->db) / 2) > wh_db_page_bytes(archive->db);
    wh_archive_close(archive);
    wh_pack_options for_folding = quiet;
    if (first_id) WH_TRY(fold_tail(path, &for_folding, first_id));
    return has_outgrown_pages ? grow_pages(path, &quiet) : WH_OK;
}

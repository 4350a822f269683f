#include "archive/triage.h"

#include "read/extract.h"
#include "read/segment.h"

#include <inttypes.h>
#include <stdlib.h>

static wh_status open_wreck(const wh_triage *triage, bool is_lenient, uint32_t threads,
                            wh_archive **out)
{
    wh_db *db = NULL;
    WH_TRY(wh_db_open_to_read(wh_temporary_path(triage->wreck.file), 0, &db));
    wh_db_expect_gaps(db, is_lenient);
    return wh_archive_over(db, threads, out);
}

wh_status wh_triage_open(wh_triage *triage, const wh_db *damaged, wh_workplace workplace,
                         uint32_t threads)
{
    triage->name = wh_db_name(damaged);
    WH_TRY(wh_wreck_make(&triage->wreck, damaged, workplace));
    WH_TRY(open_wreck(triage, false, threads, &triage->strict));
    /* With one thread, since the connections of others would be strict. */
    return open_wreck(triage, true, 1, &triage->lenient);
}

void wh_triage_close(wh_triage *triage)
{
    wh_archive_close(triage->strict);
    wh_archive_close(triage->lenient);
    wh_wreck_close(&triage->wreck);
    free(triage->is_lost);
    free(triage->whole.items);
    free(triage->damaged.items);
    *triage = (wh_triage){0};
}

typedef struct sorter {
    wh_triage *triage;
    uint64_t rows, checksum_sum; /* of the documents that the archive had */
} sorter;

static wh_status note_row(sorter *work, const wh_document_row *row, wh_document_ids *ids)
{
    work->rows++;
    work->checksum_sum += row->checksum;
    return WH_PUSH(*ids, row->about.id);
}

static wh_status note_whole(void *context, const wh_document_row *row)
{
    sorter *const work = context;
    return note_row(work, row, &work->triage->whole);
}

/* An old copy of the row of a document that was removed is no loss. */
static wh_status note_failed(void *context, const wh_document_row *row, wh_status status)
{
    if (status == WH_ERR_IO) return status;
    sorter *const work = context;
    const wh_archive *const archive = work->triage->lenient;
    const size_t at = wh_catalog_find_document(&archive->catalog, row->about.id);
    const bool has_segment =
        at < wh_segment_count(archive) && wh_row_of(archive, at)->first_document <= row->about.id;
    const bool was_removed = has_segment
                                 ? !wh_catalog_has_document(&archive->catalog, row->about.id)
                                 : archive->catalog_damage.status == WH_OK;
    return was_removed ? WH_OK : note_row(work, row, &work->triage->damaged);
}

/* Lists the text that has lost its row. Only a segment that loads vouches for its count of pieces.
 */
static wh_status survey_segment(sorter *work, wh_access *access, size_t index,
                                wh_document_ids *nameless)
{
    wh_triage *const triage = work->triage;
    wh_segment *segment = NULL;
    const wh_status status = wh_segment_hold(access, index, &segment);
    wh_segment_release(segment);
    triage->is_lost[index] = status != WH_OK;
    if (status != WH_OK) return status == WH_ERR_CORRUPT ? WH_OK : status;
    const wh_segment_row *const row = wh_row_of(triage->strict, index);
    for (uint64_t id = row->first_document; id < row->first_document + row->documents; id++) {
        if (!wh_piece_is_removed(row, id - row->first_document) &&
            !wh_document_ids_hold(&triage->whole, id) &&
            !wh_document_ids_hold(&triage->damaged, id))
            WH_TRY(WH_PUSH(*nameless, id));
    }
    return WH_OK;
}

static wh_status survey_segments(sorter *work)
{
    wh_triage *const triage = work->triage;
    triage->is_lost = calloc(wh_segment_count(triage->strict) + 1, sizeof *triage->is_lost);
    if (!triage->is_lost) return wh_fail_nomem();
    wh_document_ids nameless = {0};
    wh_access access = wh_access_for(triage->strict, 0);
    wh_status status = WH_OK;
    for (size_t i = 0; status == WH_OK && i < wh_segment_count(triage->strict); i++)
        status = survey_segment(work, &access, i, &nameless);
    wh_access_close(&access);
    wh_document_ids_sort(&nameless);
    triage->nameless = nameless.count;
    for (size_t i = 0; status == WH_OK && i < nameless.count; i++)
        status = WH_PUSH(triage->damaged, nameless.items[i]);
    free(nameless.items);
    wh_document_ids_sort(&triage->damaged);
    return status;
}

/* Without the root, a segment that is gone can show only by the rows of data that it left. */
static wh_status account_without_root(wh_triage *triage)
{
    const wh_archive *const archive = triage->strict;
    uint64_t end = 0, strays = 0;
    triage->is_all_known = wh_segment_count(archive) > 0;
    for (size_t i = 0; i <= wh_segment_count(archive); i++) {
        const wh_segment_row *const row =
            i < wh_segment_count(archive) ? wh_row_of(archive, i) : NULL;
        WH_TRY(wh_count_data_rows(archive->db, end, row ? row->first_row : INT64_MAX, &strays));
        triage->is_all_known &= strays == 0 && !triage->is_lost[i];
        if (row) end = row->first_row + wh_row_count(row->stored_bytes);
    }
    return WH_OK;
}

wh_status wh_triage_sort(wh_triage *triage, const wh_observer *observer)
{
    sorter work = {.triage = triage};
    const wh_extraction extraction = {.checks_digests = true,
                                      .observer = observer,
                                      .write = wh_discard_text,
                                      .end = note_whole,
                                      .failed = note_failed,
                                      .context = &work};
    const wh_status status = wh_extract(triage->lenient, &extraction);
    if (status != WH_ERR_CORRUPT) WH_TRY(status);
    wh_document_ids_sort(&triage->damaged);
    WH_TRY(survey_segments(&work));
    const wh_root *const root = &triage->strict->catalog.root;
    if (root->checksum == 0) return account_without_root(triage);
    triage->vanished = root->documents - WH_MIN(root->documents, work.rows + triage->nameless);
    triage->is_all_known = work.rows < root->documents || work.checksum_sum == root->documents_sum;
    return WH_OK;
}

bool wh_triage_report_unnamed(const wh_triage *triage, const wh_observer *observer)
{
    if (triage->vanished)
        wh_report(observer, WH_PROBLEM, "%s: of %" PRIu64 " document%s, not even the name is left",
                  triage->name, triage->vanished, triage->vanished == 1 ? "" : "s");
    if (!triage->is_all_known)
        wh_report(observer, WH_PROBLEM,
                  "%s: its list of documents cannot be confirmed, so more may be lost",
                  triage->name);
    return triage->vanished || !triage->is_all_known;
}

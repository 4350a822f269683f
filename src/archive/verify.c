/* Restores every document to nowhere, audits every segment, and reports what each fault affects. */
#include "archive/audit.h"
#include "archive/namesakes.h"
#include "read/extract.h"
#include "repair/parity.h"
#include "store/raw.h"
#include "store/soundness.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    MAX_AUDIT_THREADS = 4 /* each holds a whole vocabulary */
};

typedef struct verifier {
    wh_archive *archive;
    const wh_observer *observer;
    uint64_t faults;
    wh_reader *readers;
    wh_failure *failures; /* by slot */
    size_t slots;
} verifier;

/* Restoring is the first half of the progress, and auditing the second. */
static bool report_first_half(void *context, uint64_t done, uint64_t total)
{
    const verifier *const work = context;
    return wh_report_progress(work->observer, done / 2, total) == WH_OK;
}

static wh_status name_lost_document(void *context, const wh_document_row *row, wh_status status)
{
    verifier *const work = context;
    work->faults++;
    wh_report(work->observer, WH_PROBLEM, "%s: cannot be restored: %s", row->about.name,
              status == WH_ERR_CORRUPT ? "it is damaged" : wh_last_error());
    return WH_OK;
}

static wh_status note_fault(verifier *work, wh_status status)
{
    if (status != WH_ERR_CORRUPT) return status;
    work->faults++;
    /* The remedy comes once, at the end. */
    const char *const message = wh_last_error(), *const remedy = strstr(message, WH_DAMAGE_REMEDY);
    wh_report(work->observer, WH_PROBLEM, "%.*s",
              (int)(remedy ? (size_t)(remedy - message) : strlen(message)), message);
    return WH_OK;
}

static wh_status audit_job(void *context, size_t segment, uint32_t worker)
{
    const verifier *const work = context;
    wh_failure_keep(&work->failures[segment % work->slots],
                    wh_audit_segment(&work->readers[worker], segment));
    return WH_OK;
}

static void name_unsearchable_documents(const verifier *work, const wh_segment_row *row)
{
    wh_kept_document first = {0}, last = {0};
    uint64_t count = 0;
    for (uint64_t piece = 0; piece < row->documents; piece++) {
        if (!wh_piece_is_removed(row, piece) &&
            wh_document_read(work->archive->db, row->first_document + piece,
                             count ? &last : &first) == WH_OK)
            count++;
    }
    if (count == 1)
        wh_report(work->observer, WH_PROBLEM, "%s: searches of it may fail", first.row.about.name);
    else if (count > 1)
        wh_report(work->observer, WH_PROBLEM,
                  "searches may fail in the %" PRIu64 " documents from %s to %s", count,
                  first.row.about.name, last.row.about.name);
    wh_document_forget(&first);
    wh_document_forget(&last);
}

static wh_status audit_segments(verifier *work, wh_pool *pool)
{
    const wh_archive *const archive = work->archive;
    const uint64_t total = archive->catalog.root.original_bytes;
    size_t segment = 0;
    wh_pool_start_ordered(pool, audit_job, work, wh_segment_count(archive));
    while (wh_pool_next(pool, &segment) == WH_OK) {
        const wh_status status = wh_failure_raise(&work->failures[segment % work->slots]);
        WH_TRY(note_fault(work, status));
        const wh_segment_row *const row = wh_row_of(archive, segment);
        if (status != WH_OK) name_unsearchable_documents(work, row);
        WH_TRY(wh_report_progress(
            work->observer, WH_MIN((total + row->first_byte + row->text_bytes) / 2, total), total));
    }
    return WH_OK;
}

static wh_status audit_in_parallel(verifier *work)
{
    const uint32_t threads = WH_MIN(work->archive->threads, MAX_AUDIT_THREADS);
    wh_pool *pool = NULL;
    WH_TRY(wh_pool_new(threads, &pool));
    work->slots = wh_pool_slots(pool);
    work->failures = calloc(work->slots, sizeof *work->failures);
    wh_status status =
        work->failures ? wh_readers_new(work->archive, threads, &work->readers) : wh_fail_nomem();
    if (status == WH_OK) status = audit_segments(work, pool);
    wh_pool_free(pool);
    wh_readers_free(work->readers, threads);
    free(work->failures);
    return status;
}

/* Restoring showed that each document has its pieces; this shows that no other piece is in use. */
static wh_status check_pieces_in_use(const wh_archive *archive)
{
    uint64_t documents = 0;
    bool agrees = true;
    for (size_t segment = 0; segment < wh_segment_count(archive); segment++) {
        const wh_segment_row *const row = wh_row_of(archive, segment);
        const bool continues = wh_segment_continues(archive, segment);
        if (continues)
            agrees &=
                wh_piece_is_removed(row, 0) == wh_piece_is_removed(row - 1, row[-1].documents - 1);
        for (uint64_t piece = continues; piece < row->documents; piece++)
            documents += !wh_piece_is_removed(row, piece);
    }
    return agrees && documents == archive->catalog.root.documents
               ? WH_OK
               : wh_fail_damaged(archive->db, "text that belongs to no document");
}

static wh_status check_names(verifier *work)
{
    wh_db *const db = work->archive->db;
    wh_document_ids ids = {0};
    wh_kept_document kept = {0};
    wh_status status = wh_find_namesakes(db, &work->archive->catalog.root, &ids);
    for (size_t i = 0; status == WH_OK && i < ids.count; i++) {
        status = wh_document_read(db, ids.items[i], &kept);
        if (status == WH_OK)
            wh_report(work->observer, WH_PROBLEM, "%s: more than one document has this name",
                      kept.row.about.name);
        work->faults++;
    }
    wh_document_forget(&kept);
    free(ids.items);
    return status;
}

/* Sectors can differ with no harm done: in bytes that nothing uses, or after a VACUUM. */
static wh_status check_parity(const verifier *work)
{
    wh_db *const db = work->archive->db;
    wh_parity_state state = WH_PARITY_CURRENT;
    const wh_status status = wh_parity_check(db, &work->archive->catalog.root, &state);
    if (status == WH_ERR_UNAVAILABLE)
        wh_report(work->observer, WH_PROBLEM, "%s: its parity was not checked: %s", wh_db_name(db),
                  wh_last_error());
    else if (status == WH_OK && state != WH_PARITY_CURRENT && work->faults == 0)
        wh_report(work->observer, WH_PROBLEM,
                  "%s: sound, but its parity no longer matches the file, and may not mend it; %s "
                  "renews it",
                  wh_db_name(db), wh_wording("compacting", "'wordhuff compact'"));
    return status == WH_ERR_UNAVAILABLE ? WH_OK : status;
}

wh_status wh_archive_verify(wh_archive *archive, const wh_observer *observer)
{
    verifier work = {.archive = archive, .observer = observer};
    const wh_observer first_half = {.progress = report_first_half, .context = &work};
    const wh_extraction extraction = {.checks_digests = true,
                                      .observer = &first_half,
                                      .write = wh_discard_text,
                                      .failed = name_lost_document,
                                      .context = &work};
    WH_TRY(note_fault(&work, wh_extract(archive, &extraction)));
    if (work.faults == 0) WH_TRY(note_fault(&work, check_pieces_in_use(archive)));
    WH_TRY(note_fault(&work, wh_check_folder_rows(archive->db)));
    WH_TRY(note_fault(&work, check_names(&work)));
    WH_TRY(audit_in_parallel(&work));
    WH_TRY(note_fault(&work, wh_db_check(archive->db)));
    /* A wreck has none, and the archive that is made from it gets its own. */
    if (!wh_db_has_gaps(archive->db)) WH_TRY(note_fault(&work, check_parity(&work)));
    if (work.faults == 0) return WH_OK;
    return wh_fail(WH_ERR_CORRUPT, "%s: damaged" WH_DAMAGE_REMEDY "%s", wh_db_name(archive->db),
                   wh_how_to_repair());
}

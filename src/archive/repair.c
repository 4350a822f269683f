/* Makes a sound archive from a damaged one: by copying if its wreck turns out to be sound, and else
 * by packing whatever can be salvaged. */
#include "archive/recoder.h"
#include "archive/salvage.h"
#include "archive/transfer.h"
#include "repair/parity.h"
#include "store/folders.h"

#include <errno.h>

typedef struct repairer {
    wh_pack_options options;
    bool writes;
    wh_db *damaged;
    wh_triage triage;
    wh_staging staging;
    wh_recoder recoder;
    wh_folders folders;
    wh_repair_summary summary;
} repairer;

static wh_status count_whole(void *context, const wh_document_row *row)
{
    wh_repair_summary *const summary = context;
    summary->whole++;
    summary->saved_bytes += row->text_bytes;
    return WH_OK;
}

/* With the old page size, an archive that was never changed comes back byte for byte. */
static wh_status copy(repairer *work)
{
    wh_archive *const wreck = work->triage.strict;
    work->summary.is_complete = true;
    WH_TRY(wh_documents_scan(wreck->db, &wreck->catalog.root, count_whole, &work->summary));
    if (!work->writes) return WH_OK;
    WH_TRY(wh_staging_begin_with_pages(&work->staging, work->triage.wreck.page_bytes));
    return wh_transfer(wreck, work->staging.db, &work->staging.catalog);
}

static wh_status recode(repairer *work)
{
    wh_triage *const triage = &work->triage;
    const wh_observer *const observer = &work->options.observer;
    wh_repair_summary *const summary = &work->summary;
    WH_TRY(wh_triage_sort(triage, observer));
    wh_extraction extraction = {.form = WH_EXTRACT_STORED,
                                .observer = observer,
                                .begin = wh_discard_row,
                                .write = wh_discard_text,
                                .end = wh_discard_row};
    if (work->writes)
        WH_TRY(wh_recoder_open(&work->recoder, triage->strict, &work->options, &work->staging,
                               &extraction));
    WH_TRY(wh_salvage(triage, &extraction, summary));
    summary->lost += triage->vanished;
    summary->is_complete =
        !wh_triage_report_unnamed(triage, observer) && summary->partial + summary->lost == 0;
    if (!summary->is_complete && summary->whole + summary->partial == 0)
        return wh_fail(WH_ERR_CORRUPT, "%s: nothing can be saved from it; restore a copy",
                       triage->name);
    return work->writes ? wh_recoder_finish(&work->recoder) : WH_OK;
}

static wh_status read_folders(repairer *work)
{
    const wh_status status = wh_folders_read(work->triage.strict->db, &work->folders);
    if (status != WH_ERR_CORRUPT) return status;
    work->summary.is_complete = false;
    wh_report(&work->options.observer, WH_PROBLEM,
              "%s: its table of folders is damaged, so empty folders and the modes of folders may "
              "be lost",
              work->triage.name);
    return WH_OK;
}

/* Options that were not given become those that the archive was made with. */
static void inherit(repairer *work)
{
    const wh_archive *const wreck = work->triage.strict;
    wh_pack_options *const options = &work->options;
    work->staging.catalog.root.level = wreck->catalog.root.level;
    options->level = wreck->catalog.root.level;
    if (!options->reading) options->reading = WH_READING_AS_BEFORE;
}

static wh_status prepare_output(repairer *work, const char *path, const char *new_path)
{
    struct stat old, taken;
    if (stat(path, &old) != 0) return wh_fail_system(path, "open the archive", errno);
    if (stat(new_path, &taken) == 0 && taken.st_dev == old.st_dev && taken.st_ino == old.st_ino)
        return wh_fail(
            WH_ERR_ARGUMENT,
            "%.1000s: is the damaged archive, which is never changed; choose another name",
            new_path);
    WH_TRY(wh_check_replaceable(new_path, work->options.force));
    WH_TRY(wh_staging_open(&work->staging, new_path, WH_LEVEL_DEFAULT));
    wh_staging_note_input(&work->staging, old.st_mode, old.st_gid);
    return WH_OK;
}

static wh_status publish(repairer *work)
{
    wh_staging *const staging = &work->staging;
    const wh_wreck *const wreck = &work->triage.wreck;
    WH_TRY(wh_staging_begin(staging, 0));
    WH_TRY(wh_folders_write(staging->db, &work->folders));
    WH_TRY(wh_staging_finish_with_parity(
        staging, wh_parity_wanted(&work->options, work->triage.strict->catalog.root.parity)));
    WH_TRY(wh_staging_publish(staging, &work->options, NULL));
    wh_announce_format(&work->options.observer, staging->shown, work->triage.name, wreck->format);
    wh_write_summary written = {0};
    wh_summarize(&staging->catalog.root, staging->shown, &written);
    work->summary.archive_bytes = written.archive_bytes;
    return WH_OK;
}

static wh_status repair(repairer *work, const char *path, const char *new_path)
{
    if (work->writes) WH_TRY(prepare_output(work, path, new_path));
    WH_TRY(wh_db_open_damaged(path, work->options.wait_ms, &work->damaged));
    WH_TRY(wh_triage_open(&work->triage, work->damaged,
                          work->writes ? (wh_workplace){work->staging.directory, new_path}
                                       : wh_scratch_workplace(),
                          work->options.threads));
    work->summary.mended_sectors = work->triage.wreck.mended_sectors;
    inherit(work);
    const wh_observer *const observer = &work->options.observer;
    const wh_status status =
        wh_archive_verify(work->triage.strict, &(wh_observer){.progress = observer->progress,
                                                              .context = observer->context});
    if (status != WH_ERR_CORRUPT) WH_TRY(status);
    WH_TRY(status == WH_OK && wh_has_ids_to_spare(work->triage.strict) ? copy(work) : recode(work));
    WH_TRY(read_folders(work));
    return work->writes ? publish(work) : WH_OK;
}

wh_status wh_repair(const char *path, const char *new_path, const wh_pack_options *options,
                    wh_repair_summary *summary)
{
    WH_TRY(wh_check_pack_options(options));
    repairer work = {.options = options ? *options : (wh_pack_options){0},
                     .writes = new_path != NULL};
    const wh_status status = repair(&work, path, new_path);
    if (status == WH_OK && summary) *summary = work.summary;
    wh_recoder_close(&work.recoder);
    wh_staging_close(&work.staging);
    wh_folders_clear(&work.folders);
    wh_triage_close(&work.triage);
    wh_db_close(work.damaged);
    return status;
}

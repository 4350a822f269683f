/* Restores documents as files, each of which appears under its name only when it is whole. */
#include "archive/salvage.h"
#include "archive/target.h"
#include "base/file_io.h"
#include "base/name_path.h"
#include "base/temporary.h"
#include "read/extract.h"
#include "read/selection.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct unpacker {
    wh_unpack_options options;
    wh_target target;
    const char *leaf;
    wh_temporary *file;
    uint64_t written; /* to that */
    uint64_t failures;
    wh_status first_failure;
    /* Under keep_going, what meets damage is left to a second pass, which mends what it can. */
    bool has_met_damage, has_folders;
    wh_document_ids settled; /* by the first pass */
} unpacker;

static const char *shown(const unpacker *work)
{
    return wh_string_in(&work->target.shown);
}

static wh_status begin_file(void *context, const wh_document_row *row)
{
    unpacker *const work = context;
    WH_TRY(wh_target_enter(&work->target, row->about.name, &work->leaf));
    struct stat taken;
    if (!work->options.force &&
        fstatat(work->target.folder, work->leaf, &taken, AT_SYMLINK_NOFOLLOW) == 0)
        return wh_fail(WH_ERR_EXISTS, "%s: already exists; use %s to replace it", shown(work),
                       wh_wording("the force option", "--force"));
    work->written = 0;
    const wh_status status = wh_temporary_new(work->target.folder, ".", &work->file);
    return status == WH_OK || status == WH_ERR_NOMEM ? status
                                                     : wh_fail_system(shown(work), "create", errno);
}

static wh_status write_file(void *context, const void *bytes, size_t len)
{
    unpacker *const work = context;
    const int error = wh_write_at(wh_temporary_fd(work->file), work->written, bytes, len);
    work->written += len;
    return error ? wh_fail_system(shown(work), "write", error) : WH_OK;
}

static void drop_file(unpacker *work)
{
    wh_temporary_free(work->file);
    work->file = NULL;
}

static wh_status end_file(void *context, const wh_document_row *row)
{
    unpacker *const work = context;
    const int fd = wh_temporary_fd(work->file);
    const struct timespec times[2] = {{0, UTIME_OMIT},
                                      {row->about.mtime_seconds, row->about.mtime_nanoseconds}};
    /* Some file systems have no modes; the bytes matter more. */
    if (fchmod(fd, row->about.mode) != 0 || futimens(fd, times) != 0)
        wh_report(&work->options.observer, WH_NOTICE, "%s: restored without its mode or time",
                  shown(work));
    WH_TRY(wh_temporary_publish(work->file, work->leaf, work->options.force, shown(work)));
    drop_file(work);
    return work->options.keep_going ? WH_PUSH(work->settled, row->about.id) : WH_OK;
}

static void note_failure(unpacker *work, wh_status status, uint64_t count)
{
    if (work->failures == 0 && count > 0) work->first_failure = status;
    work->failures += count;
}

static wh_status excuse(unpacker *work, wh_status status)
{
    if (status == WH_OK || status == WH_ERR_NOMEM || !work->options.keep_going) return status;
    note_failure(work, status, 1);
    wh_report(&work->options.observer, WH_PROBLEM, "%s", wh_last_error());
    return WH_OK;
}

static wh_status skip_file(void *context, const wh_document_row *row, wh_status status)
{
    unpacker *const work = context;
    drop_file(work);
    if (status == WH_ERR_CORRUPT) {
        work->has_met_damage = true;
        return WH_OK;
    }
    WH_TRY(excuse(work, status));
    return WH_PUSH(work->settled, row->about.id);
}

/* Format 1 says nothing of folders. With the table damaged, any of them may have been private. */
static wh_status read_folders(unpacker *work, wh_db *db, uint32_t format)
{
    wh_folders_clear(&work->target.stored);
    const wh_status status = wh_folders_read(db, &work->target.stored);
    work->target.usual_mode = status != WH_OK ? S_IRWXU : format == 1 ? 0777 : WH_USUAL_FOLDER_MODE;
    work->has_folders = status == WH_OK;
    return status;
}

static wh_status choose_folders(const wh_folders *stored, const char *const *names, size_t count,
                                bool *is_chosen)
{
    wh_buffer path = {0};
    wh_status status = WH_OK;
    for (size_t i = 0; status == WH_OK && i < count; i++) {
        status = wh_set_path(&path, wh_name_of_path(names[i]));
        for (size_t at = wh_folders_from(stored, wh_string_in(&path));
             path.len && at < stored->count &&
             wh_path_is_within(stored->items[at].path, wh_string_in(&path));
             at++)
            is_chosen[at] = true;
    }
    wh_buffer_free(&path);
    return status;
}

static wh_status finish_folders(unpacker *work, const char *const *names, size_t name_count)
{
    const wh_folders *const stored = &work->target.stored;
    bool *const is_chosen = calloc(stored->count + 1, sizeof *is_chosen);
    if (!is_chosen) return wh_fail_nomem();
    wh_status status = choose_folders(stored, names, name_count, is_chosen);
    for (size_t i = stored->count; status == WH_OK && i-- > 0;) {
        const bool makes = stored->items[i].is_empty && (name_count == 0 || is_chosen[i]);
        status = excuse(work, wh_target_finish_folder(&work->target, i, makes));
    }
    free(is_chosen);
    return status;
}

static wh_extraction extraction_for(unpacker *work)
{
    return (wh_extraction){.checks_digests = true,
                           .observer = &work->options.observer,
                           .begin = begin_file,
                           .write = write_file,
                           .end = end_file,
                           .failed = work->options.keep_going ? skip_file : NULL,
                           .context = work};
}

/* ---- The second pass ---- */

static wh_status select_named(unpacker *work, const wh_triage *triage, const char *const *names,
                              size_t count, wh_document_ids *ids)
{
    const wh_archive *const wreck = triage->lenient;
    const wh_status status =
        wh_select_documents(wreck->db, &wreck->catalog.root, names, count, true, ids);
    if (status != WH_ERR_CORRUPT && status != WH_ERR_NOT_FOUND) return status;
    if (count == 1)
        return excuse(work, wh_fail(status, "%s: no document named '%s' is left in it",
                                    triage->name, names[0]));
    WH_TRY(select_named(work, triage, names, count / 2, ids));
    return select_named(work, triage, names + count / 2, count - count / 2, ids);
}

static wh_status list_unsettled(unpacker *work, const wh_triage *triage, const char *const *names,
                                size_t name_count, wh_document_ids *ids)
{
    WH_TRY(select_named(work, triage, names, name_count, ids));
    for (size_t i = 0; name_count == 0 && i < triage->whole.count; i++)
        WH_TRY(WH_PUSH(*ids, triage->whole.items[i]));
    for (size_t i = 0; name_count == 0 && i < triage->damaged.count; i++)
        WH_TRY(WH_PUSH(*ids, triage->damaged.items[i]));
    wh_document_ids_sort(ids);
    wh_document_ids_sort(&work->settled);
    size_t kept = 0;
    for (size_t i = 0; i < ids->count; i++) {
        if (!wh_document_ids_hold(&work->settled, ids->items[i]))
            ids->items[kept++] = ids->items[i];
    }
    ids->count = kept;
    return WH_OK;
}

static wh_status salvage_rest(unpacker *work, wh_triage *triage, const char *const *names,
                              size_t name_count, wh_document_ids *ids)
{
    const wh_observer *const observer = &work->options.observer;
    if (!work->has_folders) {
        wh_status status = read_folders(work, triage->strict->db, triage->wreck.format);
        if (status == WH_ERR_CORRUPT)
            status = wh_fail(status, "%s: its table of folders is damaged", triage->name);
        WH_TRY(excuse(work, status));
    }
    WH_TRY(wh_triage_sort(triage, observer));
    WH_TRY(list_unsettled(work, triage, names, name_count, ids));
    wh_extraction extraction = extraction_for(work);
    extraction.only = ids;
    wh_repair_summary saved = {0};
    WH_TRY(wh_salvage(triage, &extraction, &saved));
    note_failure(work, WH_ERR_CORRUPT, saved.partial + saved.lost);
    /* A name may be a folder's, which may have held what has lost its own. */
    const bool has_unnamed =
        wh_triage_report_unnamed(triage, observer) || (name_count > 0 && triage->nameless > 0);
    if (has_unnamed)
        note_failure(work, WH_ERR_CORRUPT,
                     name_count ? work->failures == 0 : WH_MAX(triage->vanished, 1));
    if (work->failures == 0)
        wh_report(observer, WH_PROBLEM, "%s: damaged, but every document came back whole; %s",
                  triage->name,
                  wh_wording("repair it", "make a sound archive with 'wordhuff repair'"));
    return WH_OK;
}

static wh_status run_second_pass(unpacker *work, const wh_db *db, const char *const *names,
                                 size_t name_count)
{
    wh_triage triage = {0};
    wh_document_ids ids = {0};
    wh_status status = wh_triage_open(&triage, db, wh_scratch_workplace(), 1);
    if (status == WH_OK) status = salvage_rest(work, &triage, names, name_count, &ids);
    free(ids.items);
    wh_triage_close(&triage);
    return status;
}

/* ---- Both passes ---- */

static wh_status run_first_pass(unpacker *work, wh_archive *archive, const char *const *names,
                                size_t name_count)
{
    wh_extraction extraction = extraction_for(work);
    extraction.names = names;
    extraction.name_count = name_count;
    wh_status status = read_folders(work, archive->db, wh_db_format(archive->db));
    if (status == WH_OK) status = wh_extract(archive, &extraction);
    if (status != WH_ERR_CORRUPT || !work->options.keep_going) return status;
    work->has_met_damage = true;
    return WH_OK;
}

/* `archive` is NULL if `db` is that of a file that does not open as one. */
static wh_status unpack(wh_archive *archive, const wh_db *db, const char *const *names,
                        size_t name_count, const wh_unpack_options *options)
{
    unpacker work = {.options = options ? *options : (wh_unpack_options){0},
                     .target = {.options = &work.options, .root = -1, .folder = -1},
                     .has_met_damage = !archive};
    wh_status status = archive ? run_first_pass(&work, archive, names, name_count) : WH_OK;
    if (status == WH_OK && work.has_met_damage)
        status = run_second_pass(&work, db, names, name_count);
    if (status == WH_OK) status = finish_folders(&work, names, name_count);
    if (status == WH_OK && work.failures)
        status = wh_fail(work.first_failure,
                         "%s: %s%" PRIu64 " of its documents could not be restored", wh_db_name(db),
                         work.first_failure == WH_ERR_CORRUPT ? "the archive is damaged, and " : "",
                         work.failures);
    drop_file(&work);
    wh_target_close(&work.target);
    free(work.settled.items);
    return status;
}

wh_status wh_archive_unpack(wh_archive *archive, const char *const *names, size_t name_count,
                            const wh_unpack_options *options)
{
    WH_TRY(WH_CHECK_RESERVED(options));
    return unpack(archive, archive->db, names, name_count, options);
}

wh_status wh_unpack(const char *path, const wh_open_options *open_options, const char *const *names,
                    size_t name_count, const wh_unpack_options *options)
{
    WH_TRY(WH_CHECK_RESERVED(options));
    wh_archive *archive = NULL;
    wh_db *damaged = NULL;
    wh_status status = wh_archive_open(path, open_options, &archive);
    if (options && options->keep_going && wh_may_be_damage(status))
        status = wh_db_open_damaged(path, open_options ? open_options->wait_ms : 0, &damaged);
    if (status == WH_OK)
        status = unpack(archive, archive ? archive->db : damaged, names, name_count, options);
    wh_archive_close(archive);
    wh_db_close(damaged);
    return status;
}

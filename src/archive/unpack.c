/* Restores documents as files, each of which appears under its name only when it is whole. */
#include "archive/target.h"
#include "base/name_path.h"
#include "base/temporary.h"
#include "read/extract.h"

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
    uint64_t failures;
    wh_status first_failure;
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
    const wh_status status = wh_temporary_new(work->target.folder, ".", &work->file);
    return status == WH_OK || status == WH_ERR_NOMEM ? status
                                                     : wh_fail_system(shown(work), "create", errno);
}

static wh_status write_file(void *context, const void *bytes, size_t len)
{
    const unpacker *const work = context;
    for (const uint8_t *at = bytes, *end = at + len; at < end;) {
        const ssize_t written = write(wh_temporary_fd(work->file), at, (size_t)(end - at));
        if (written < 0 && errno != EINTR) return wh_fail_system(shown(work), "write", errno);
        if (written > 0) at += written;
    }
    return WH_OK;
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
    return WH_OK;
}

static wh_status skip_file(void *context, const wh_document_row *row, wh_status status)
{
    unpacker *const work = context;
    drop_file(work);
    if (work->failures++ == 0) work->first_failure = status;
    if (status == WH_ERR_CORRUPT)
        wh_report(&work->options.observer, WH_PROBLEM,
                  "%s: not restored, since its text is damaged", row->about.name);
    else
        wh_report(&work->options.observer, WH_PROBLEM, "%s", wh_last_error());
    return WH_OK;
}

static wh_status excuse(unpacker *work, wh_status status)
{
    if (status == WH_OK || status == WH_ERR_NOMEM || !work->options.keep_going) return status;
    if (work->failures++ == 0) work->first_failure = status;
    wh_report(&work->options.observer, WH_PROBLEM, "%s", wh_last_error());
    return WH_OK;
}

/* Format 1 says nothing of folders. With the table damaged, any of them may have been private. */
static wh_status read_folders(unpacker *work, wh_db *db)
{
    const wh_status status = wh_folders_read(db, &work->target.stored);
    work->target.usual_mode = status != WH_OK         ? S_IRWXU
                              : wh_db_format(db) == 1 ? 0777
                                                      : WH_USUAL_FOLDER_MODE;
    return excuse(work, status);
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

wh_status wh_archive_unpack(wh_archive *archive, const char *const *names, size_t name_count,
                            const wh_unpack_options *options)
{
    WH_TRY(WH_CHECK_RESERVED(options));
    unpacker work = {.options = options ? *options : (wh_unpack_options){0},
                     .target = {.options = &work.options, .root = -1, .folder = -1}};
    const wh_extraction extraction = {.names = names,
                                      .name_count = name_count,
                                      .checks_digests = true,
                                      .observer = &work.options.observer,
                                      .begin = begin_file,
                                      .write = write_file,
                                      .end = end_file,
                                      .failed = work.options.keep_going ? skip_file : NULL,
                                      .context = &work};
    wh_status status = read_folders(&work, archive->db);
    if (status == WH_OK) status = wh_extract(archive, &extraction);
    if (status == WH_OK) status = finish_folders(&work, names, name_count);
    if (status == WH_OK && work.failures)
        status =
            wh_fail(work.first_failure, "%s: %s%" PRIu64 " of its documents could not be restored",
                    wh_db_name(archive->db),
                    work.first_failure == WH_ERR_CORRUPT ? "the archive is damaged, and " : "",
                    work.failures);
    drop_file(&work);
    wh_target_close(&work.target);
    return status;
}

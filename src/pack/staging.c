#include "pack/staging.h"

#include "base/interrupt.h"
#include "base/paths.h"
#include "repair/parity.h"
#include "store/side_files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

wh_status wh_staging_open(wh_staging *staging, const char *path, wh_level level)
{
    wh_catalog_init(&staging->catalog, level);
    staging->shown = strdup(path);
    staging->path = wh_resolve_path(path);
    staging->directory = staging->path ? wh_directory_of(staging->path) : NULL;
    if (!staging->shown || !staging->directory) return wh_fail_nomem();
    wh_sweep_temporary_files(staging->directory);
    return wh_temporary_new(AT_FDCWD, staging->directory, &staging->file);
}

void wh_staging_close(wh_staging *staging)
{
    wh_db_close(staging->db);
    wh_temporary_free(staging->file);
    wh_catalog_clear(&staging->catalog);
    free(staging->shown);
    free(staging->path);
    free(staging->directory);
    *staging = (wh_staging){0};
}

wh_status wh_check_replaceable(const char *path, bool force)
{
    struct stat existing;
    if (!*path) return wh_fail(WH_ERR_ARGUMENT, "the archive's name is empty");
    if (lstat(path, &existing) != 0)
        return errno == ENOENT ? WH_OK : wh_fail_system(path, "create", errno);
    wh_db *db = NULL;
    const wh_status status = wh_db_open_to_read(path, 1, &db);
    wh_db_close(db);
    if (status == WH_ERR_NOT_ARCHIVE || status == WH_ERR_NOT_FOUND)
        return wh_fail(WH_ERR_EXISTS,
                       "%.1000s: already exists and is not a wordhuff archive, so even %s will not "
                       "replace it; choose another name",
                       path, wh_wording("the force option", "--force"));
    if (status == WH_ERR_NOMEM || status == WH_ERR_IO) return status;
    if (force) return WH_OK;
    return wh_fail(WH_ERR_EXISTS,
                   "%.1000s: already exists; use %s to replace it, or choose another name", path,
                   wh_wording("the force option", "--force"));
}

wh_status wh_staging_begin_with_pages(wh_staging *staging, uint32_t page_bytes)
{
    if (staging->db) return WH_OK;
    return wh_db_create(wh_temporary_path(staging->file), staging->shown, WH_FORMAT_VERSION,
                        page_bytes, &staging->db);
}

wh_status wh_staging_begin(wh_staging *staging, uint64_t expected_bytes)
{
    return wh_staging_begin_with_pages(staging, wh_page_bytes_for(expected_bytes));
}

void wh_staging_flush_early(const wh_staging *staging)
{
    sync_file_range(wh_temporary_fd(staging->file), 0, 0, SYNC_FILE_RANGE_WRITE);
}

static wh_status finish(wh_staging *staging, bool has_parity)
{
    WH_TRY(wh_staging_begin(staging, 0));
    WH_TRY(wh_catalog_write(staging->db, &staging->catalog));
    if (has_parity) WH_TRY(wh_parity_renew(staging->db, &staging->catalog));
    WH_TRY(wh_db_commit(staging->db));
    wh_db_close(staging->db);
    staging->db = NULL;
    return WH_OK;
}

wh_status wh_staging_finish(wh_staging *staging)
{
    return finish(staging, false);
}

wh_status wh_staging_finish_with_parity(wh_staging *staging, uint32_t percent)
{
    staging->catalog.root.parity = percent;
    return finish(staging, true);
}

void wh_staging_note_input(wh_staging *staging, uint32_t mode, gid_t group)
{
    if ((mode & S_IRGRP) && (mode & S_IROTH)) return;
    staging->bars_others = true;
    staging->bars_groups |= !(mode & S_IRGRP) || (staging->has_group && staging->group != group);
    staging->has_group = true;
    staging->group = group;
}

mode_t wh_staging_limit_mode(const wh_staging *staging, mode_t mode, gid_t group)
{
    if (staging->bars_others) mode &= ~(mode_t)S_IRWXO;
    if (staging->bars_groups || (staging->has_group && staging->group != group))
        mode &= ~(mode_t)S_IRWXG;
    return mode & 0777;
}

/* Reading the umask means setting it, which would race with other threads, so ask a new file. */
static mode_t mode_of_new_files(const wh_staging *staging)
{
    struct stat made = {.st_mode = 0644};
    const int fd = open(staging->directory, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    if (fd >= 0) {
        fstat(fd, &made);
        close(fd);
        return made.st_mode;
    }
    const mode_t mask = umask(077); /* the race can only make another file more private */
    umask(mask);
    return 0666 & ~mask;
}

static wh_status seal(wh_staging *staging, const struct stat *like)
{
    const int fd = wh_temporary_fd(staging->file);
    if (like && fchown(fd, like->st_uid, like->st_gid) != 0 &&
        fchown(fd, (uid_t)-1, like->st_gid) != 0)
        wh_staging_note_input(staging, like->st_mode, like->st_gid);
    struct stat file;
    if (fstat(fd, &file) != 0) return wh_fail_system(staging->shown, "write", errno);
    /* If this fails, the file stays private. */
    fchmod(fd, wh_staging_limit_mode(staging, like ? like->st_mode : mode_of_new_files(staging),
                                     file.st_gid));
    return fsync(fd) == 0 ? WH_OK : wh_fail_system(staging->shown, "write", errno);
}

/* `is_locked`: the caller has the old archive open for writing. That has dealt with any journal,
 * and has left a log only if another program is using it. */
static wh_status take_name(wh_staging *staging, bool replace, bool is_locked)
{
    const bool is_taken = access(staging->path, F_OK) == 0;
    if (is_taken && wh_is_interrupted()) return wh_fail_interrupted(staging->shown);
    if (is_locked && wh_has_side_file(staging->path, WH_LOG))
        return wh_fail(WH_ERR_BUSY,
                       "%.1000s: not replaced, since another program has it open in SQLite's WAL "
                       "mode; close that, and try again",
                       staging->shown);
    if (!is_locked && (replace || !is_taken))
        WH_TRY(wh_clear_side_files(staging->path, staging->shown));
    return wh_temporary_publish(staging->file, staging->path, replace, staging->shown);
}

static wh_status rename_durably(wh_staging *staging, bool replace, bool is_locked)
{
    wh_begin_change();
    const wh_status status = take_name(staging, replace, is_locked);
    if (status == WH_OK) wh_note_change_made();
    wh_end_change();
    WH_TRY(status);
    const int folder = open(staging->directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    return WH_OK;
}

wh_status wh_staging_publish(wh_staging *staging, const wh_pack_options *options,
                             const struct stat *like)
{
    WH_TRY(seal(staging, like));
    if (like) return rename_durably(staging, true, true);
    if (!options->force) return rename_durably(staging, false, false);

    /* Wait for a writer of the old archive, whose change would otherwise vanish unannounced. */
    WH_TRY(wh_check_replaceable(staging->shown, true));
    wh_db *old = NULL;
    wh_status status = wh_db_open_to_write(staging->shown, options->wait_ms, &old);
    if (status != WH_ERR_BUSY && status != WH_ERR_NOMEM)
        status = rename_durably(staging, true, old != NULL);
    wh_db_close(old);
    return status;
}

void wh_summarize(const wh_root *root, const char *path, wh_write_summary *summary)
{
    struct stat file;
    summary->documents = root->documents;
    summary->original_bytes = root->original_bytes;
    if (stat(path, &file) == 0) summary->archive_bytes = (uint64_t)file.st_size;
}

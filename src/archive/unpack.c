/* Restores documents as files. Names come from strangers, so every folder on the way is opened
 * without following links, and a file appears under its name only when it is whole. */
#include "read/extract.h"

#include "base/temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    FOLDER_FLAGS = O_PATH | O_DIRECTORY | O_CLOEXEC
};

typedef struct unpacker {
    wh_unpack_options options;
    int root;
    int folder; /* of the latest document; -1 if none */
    wh_buffer folder_name, shown;
    const char *leaf;
    wh_temporary *file;
    uint64_t failures;
    wh_status first_failure;
} unpacker;

static const char *shown(const unpacker *work)
{
    return (const char *)work->shown.bytes;
}

static wh_status open_root(unpacker *work)
{
    char *const path = strdup(work->options.directory ? work->options.directory : ".");
    if (!path) return wh_fail_nomem();
    for (char *slash = path; *path && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
    const int error = mkdir(path, 0777) == 0 || errno == EEXIST ? 0 : errno;
    work->root = open(path, FOLDER_FLAGS);
    const wh_status status =
        work->root >= 0 ? WH_OK : wh_fail_system(path, "unpack into it", error ? error : errno);
    free(path);
    return status;
}

static bool stays_inside(const char *name)
{
    for (const char *part = name;; part++) {
        const size_t len = strcspn(part, "/");
        const bool is_last = part[len] == '\0';
        if (len == 2 && part[0] == '.' && part[1] == '.') return false;
        if (is_last) return name[0] != '/' && len > 0 && strcmp(part, ".") != 0;
        part += len;
    }
}

static wh_status descend(unpacker *work, const char *part)
{
    const int error = mkdirat(work->folder, part, 0777) == 0 || errno == EEXIST ? 0 : errno;
    const int inner = openat(work->folder, part, FOLDER_FLAGS | O_NOFOLLOW);
    if (inner < 0 && (errno == ENOTDIR || errno == ELOOP))
        return wh_fail(WH_ERR_IO,
                       "%s: not restored, since '%s' on its path is a link or a file; "
                       "move that away, or unpack elsewhere%s",
                       shown(work), part, wh_wording("", " with -C"));
    if (inner < 0) return wh_fail_system(shown(work), "make its folder", error ? error : errno);
    close(work->folder);
    work->folder = inner;
    return WH_OK;
}

static void leave_folder(unpacker *work)
{
    if (work->folder >= 0) close(work->folder);
    work->folder = -1;
}

static wh_status enter_folder(unpacker *work, const char *name, size_t len)
{
    wh_buffer *const current = &work->folder_name;
    if (work->folder >= 0 && wh_compare_bytes(current->bytes, current->len, name, len) == 0)
        return WH_OK;
    leave_folder(work);
    current->len = 0;
    WH_TRY(wh_buffer_append(current, name, len));
    char *const parts = strndup(name, len);
    if (!parts) return wh_fail_nomem();
    work->folder = openat(work->root, ".", FOLDER_FLAGS);
    wh_status status =
        work->folder >= 0 ? WH_OK : wh_fail_system(shown(work), "open its folder", errno);
    char *rest = NULL;
    for (const char *part = strtok_r(parts, "/", &rest); part && status == WH_OK;
         part = strtok_r(NULL, "/", &rest))
        status = descend(work, part);
    free(parts);
    if (status != WH_OK) leave_folder(work);
    return status;
}

static wh_status begin_file(void *context, const wh_document_row *row)
{
    unpacker *const work = context;
    const char *const name = row->about.name, *const directory = work->options.directory;
    work->shown.len = 0;
    WH_TRY(wh_buffer_printf(&work->shown, "%s%s%s", directory ? directory : "",
                            directory ? "/" : "", name));
    if (!stays_inside(name))
        return wh_fail(WH_ERR_ARGUMENT,
                       "%s: not restored, since the name does not lead to a file inside "
                       "the folder; %s",
                       name,
                       wh_wording("it can still be read", "'wordhuff cat' can still print it"));
    if (work->root < 0) WH_TRY(open_root(work));
    const char *const slash = strrchr(name, '/');
    work->leaf = slash ? slash + 1 : name;
    WH_TRY(enter_folder(work, name, (size_t)(work->leaf - name)));
    struct stat taken;
    if (!work->options.force && fstatat(work->folder, work->leaf, &taken, AT_SYMLINK_NOFOLLOW) == 0)
        return wh_fail(WH_ERR_EXISTS, "%s: already exists; use %s to replace it", shown(work),
                       wh_wording("the force option", "--force"));
    const wh_status status = wh_temporary_new(work->folder, ".", &work->file);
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

wh_status wh_archive_unpack(wh_archive *archive, const char *const *names, size_t name_count,
                            const wh_unpack_options *options)
{
    WH_TRY(WH_CHECK_RESERVED(options));
    unpacker work = {
        .options = options ? *options : (wh_unpack_options){0}, .root = -1, .folder = -1};
    const wh_extraction extraction = {.names = names,
                                      .name_count = name_count,
                                      .checks_digests = true,
                                      .observer = &work.options.observer,
                                      .begin = begin_file,
                                      .write = write_file,
                                      .end = end_file,
                                      .failed = work.options.keep_going ? skip_file : NULL,
                                      .context = &work};
    wh_status status = wh_extract(archive, &extraction);
    if (status == WH_OK && work.failures)
        status =
            wh_fail(work.first_failure, "%s: %s%" PRIu64 " of its documents could not be restored",
                    wh_db_name(archive->db),
                    work.first_failure == WH_ERR_CORRUPT ? "the archive is damaged, and " : "",
                    work.failures);
    drop_file(&work);
    leave_folder(&work);
    if (work.root >= 0) close(work.root);
    wh_buffer_free(&work.folder_name);
    wh_buffer_free(&work.shown);
    return status;
}

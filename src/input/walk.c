/* Everything is opened from its own folder, so neither depth nor the length of a path is a limit.
 */
#include "input/walk.h"

#include "base/name_path.h"
#include "input/item.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Folders deeper than this are closed while their subfolders are visited, to spare descriptors. */
enum {
    OPEN_FOLDERS = 16
};

typedef struct folder {
    int fd; /* -1 while it is closed */
    dev_t device;
    ino_t inode;
    size_t path_len;
    wh_access access; /* to what it holds */
    bool is_linked;   /* so ".." does not lead back */
    /* Each name ends in NUL; a folder's has a slash before that, so it sorts as its files do. */
    wh_buffer names;
    WH_ARRAY(size_t) entries; /* offsets in `names` */
    size_t next;
} folder;

typedef struct walk {
    wh_input *input;
    uint64_t *measured; /* if set, only adds up sizes, and says nothing of what it cannot read */
    wh_buffer path;     /* of the entry in hand, ended by NUL */
    size_t name_start;
    WH_ARRAY(folder) folders;
} walk;

static const char *path_of(const walk *w)
{
    return w->path.len ? (const char *)w->path.bytes : ".";
}

static bool follows_links(const walk *w)
{
    return w->input->options->flags & WH_PACK_FOLLOW_LINKS;
}

static wh_status excuse(const walk *w, wh_status status)
{
    if (w->measured) return status == WH_ERR_NOMEM ? status : WH_OK;
    return wh_input_excuse(w->input, status);
}

static void free_folder(folder *f)
{
    if (f->fd >= 0) close(f->fd);
    wh_buffer_free(&f->names);
    free(f->entries.items);
}

static bool is_folder(const walk *w, int parent, const struct dirent *entry)
{
    const bool follows = follows_links(w);
    if (entry->d_type != DT_UNKNOWN && (entry->d_type != DT_LNK || !follows))
        return entry->d_type == DT_DIR;
    struct stat status;
    return fstatat(parent, entry->d_name, &status, follows ? 0 : AT_SYMLINK_NOFOLLOW) == 0 &&
           S_ISDIR(status.st_mode);
}

static bool is_link(int parent, const char *entry)
{
    struct stat status;
    return fstatat(parent, entry, &status, AT_SYMLINK_NOFOLLOW) == 0 && S_ISLNK(status.st_mode);
}

static wh_status read_entries(const walk *w, folder *f, DIR *listing)
{
    for (;;) {
        errno = 0;
        const struct dirent *const entry = readdir(listing);
        if (!entry) return errno ? wh_fail_system(path_of(w), "list", errno) : WH_OK;
        if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0) continue;
        WH_TRY(WH_PUSH(f->entries, f->names.len));
        WH_TRY(wh_buffer_append(&f->names, entry->d_name, strlen(entry->d_name)));
        if (is_folder(w, f->fd, entry)) WH_TRY(wh_buffer_append(&f->names, "/", 1));
        WH_TRY(wh_buffer_append(&f->names, "", 1));
    }
}

static int compare_entries(const void *a, const void *b, void *names)
{
    return strcmp((const char *)names + *(const size_t *)a,
                  (const char *)names + *(const size_t *)b);
}

static wh_status list_folder(const walk *w, folder *f)
{
    const int copy = fcntl(f->fd, F_DUPFD_CLOEXEC, 0); /* closedir() closes its descriptor */
    DIR *const listing = copy < 0 ? NULL : fdopendir(copy);
    if (!listing) {
        const wh_status status = wh_fail_system(path_of(w), "list", errno);
        if (copy >= 0) close(copy);
        return status;
    }
    rewinddir(listing);
    const wh_status status = read_entries(w, f, listing);
    closedir(listing);
    if (status == WH_OK && f->entries.count > 1)
        qsort_r(f->entries.items, f->entries.count, sizeof *f->entries.items, compare_entries,
                f->names.bytes);
    return status;
}

static bool is_being_walked(const walk *w, const folder *f)
{
    for (size_t i = 0; i < w->folders.count; i++)
        if (w->folders.items[i].device == f->device && w->folders.items[i].inode == f->inode)
            return true;
    return false;
}

static wh_status examine(const walk *w, folder *f)
{
    struct stat about;
    if (fstat(f->fd, &about)) return wh_fail_system(path_of(w), "examine", errno);
    f->device = about.st_dev;
    f->inode = about.st_ino;
    if (follows_links(w) && is_being_walked(w, f)) {
        if (!w->measured)
            wh_input_warn(w->input, path_of(w),
                          "skipped, since it leads back to a folder that holds it");
        return WH_OK;
    }
    const wh_access way =
        w->folders.count ? w->folders.items[w->folders.count - 1].access : w->input->way_access;
    f->access = wh_access_through(way, &about);
    const char *const path = wh_string_in(&w->path);
    const wh_met_folder met = {wh_source_on_disk(path, path + w->name_start, &about, way),
                               .is_wanted = w->input->options->filter.include_count == 0,
                               .is_walked = true};
    WH_TRY(list_folder(w, f));
    return w->measured ? WH_OK : wh_input_note_folder(w->input, &met);
}

/* Takes over `fd`, the folder that the path now names. */
static wh_status enter(walk *w, int fd, bool is_linked)
{
    folder f = {.fd = fd, .path_len = w->path.len, .is_linked = is_linked};
    wh_status status = examine(w, &f);
    /* An empty folder may be one that cannot be searched, and so cannot be left through "..". */
    const bool has_entries = f.entries.count > 0;
    if (status == WH_OK && has_entries) status = WH_PUSH(w->folders, f);
    if (status != WH_OK || !has_entries) free_folder(&f);
    return status;
}

/* Closes the grandparent of a deep folder. Its child has been searched, so ".." leads back. */
static void spare_descriptor(walk *w)
{
    if (w->folders.count < OPEN_FOLDERS) return;
    folder *const f = &w->folders.items[w->folders.count - 3];
    if (f->fd < 0 || f[1].is_linked) return;
    close(f->fd);
    f->fd = -1;
}

static wh_status leave(walk *w)
{
    folder *const f = &w->folders.items[--w->folders.count];
    wh_status status = WH_OK;
    if (w->folders.count > 0 && f[-1].fd < 0) {
        folder *const parent = f - 1;
        struct stat about;
        parent->fd = openat(f->fd, "..", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        if (parent->fd < 0 || fstat(parent->fd, &about) || about.st_dev != parent->device ||
            about.st_ino != parent->inode)
            status = wh_fail(WH_ERR_IO, "%.*s: moved while it was read; try again",
                             (int)WH_MIN(f->path_len, 1000), path_of(w));
    }
    free_folder(f);
    return status;
}

static wh_status visit_folder(walk *w, int parent, size_t entry_start)
{
    char *const path = (char *)w->path.bytes;
    path[w->path.len - 1] = '\0'; /* with the slash, a link would be followed after all */
    if (wh_name_filter_excludes(&w->input->options->filter, path + w->name_start)) return WH_OK;
    const bool is_linked = follows_links(w) && is_link(parent, path + entry_start);
    const int fd = openat(parent, path + entry_start,
                          O_RDONLY | O_DIRECTORY | O_CLOEXEC | (is_linked ? 0 : O_NOFOLLOW));
    if (fd < 0) return wh_fail_system(path, "open", errno);
    path[w->path.len - 1] = '/';
    WH_TRY(enter(w, fd, is_linked));
    spare_descriptor(w);
    return WH_OK;
}

/* Without follow-links, a link may stand for a folder of files that an include would take. */
static void skip_special(const walk *w, int parent, const char *entry, mode_t mode)
{
    struct stat target;
    const char *const path = path_of(w);
    const wh_name_filter *const filter = &w->input->options->filter;
    const bool is_found = S_ISLNK(mode) && fstatat(parent, entry, &target, 0) == 0;
    if (!(is_found && S_ISDIR(target.st_mode)) &&
        !wh_name_filter_accepts(filter, path + w->name_start))
        return;
    if (!S_ISLNK(mode))
        wh_input_skip_special(w->input, path, mode);
    else if (is_found)
        wh_input_warn(w->input, path,
                      "skipped, since it is a symbolic link; use %s to store what it leads to",
                      wh_wording("the flag to follow links", "--follow-links"));
    else
        wh_input_warn(w->input, path, "skipped, since it is a symbolic link that leads nowhere");
}

static wh_status visit_file(walk *w, int parent, size_t entry_start)
{
    const char *const path = path_of(w), *const name = path + w->name_start;
    if (wh_name_filter_excludes(&w->input->options->filter, name)) return WH_OK;
    const char *const entry = path + entry_start;
    const bool follows = follows_links(w), is_wanted = wh_input_wants(w->input, name);
    struct stat about;
    if ((!follows || fstatat(parent, entry, &about, 0)) &&
        fstatat(parent, entry, &about, AT_SYMLINK_NOFOLLOW))
        return is_wanted ? wh_fail_system(path, "examine", errno) : WH_OK;
    if (w->measured) {
        if (is_wanted && S_ISREG(about.st_mode)) *w->measured += (uint64_t)about.st_size;
        return WH_OK;
    }
    if (!S_ISREG(about.st_mode)) skip_special(w, parent, entry, about.st_mode);
    if (!S_ISREG(about.st_mode) || !is_wanted) return WH_OK;
    if (wh_input_skips_output(w->input, path, &about)) return WH_OK;
    /* The flags and the second look are for an entry that has been replaced since the first. */
    const int fd = openat(
        parent, entry, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC | (follows ? 0 : O_NOFOLLOW));
    if (fd < 0) return wh_fail_system(path, "open", errno);
    wh_status status = fstat(fd, &about) ? wh_fail_system(path, "examine", errno) : WH_OK;
    if (status == WH_OK && !S_ISREG(about.st_mode))
        wh_input_skip_special(w->input, path, about.st_mode);
    else if (status == WH_OK)
        status = wh_take_file(w->input, path, name, fd, &about,
                              w->folders.items[w->folders.count - 1].access);
    close(fd);
    return status;
}

static wh_status step(walk *w)
{
    folder *const f = &w->folders.items[w->folders.count - 1];
    if (f->next == f->entries.count) return leave(w);
    const char *const entry = (const char *)f->names.bytes + f->entries.items[f->next++];
    const size_t len = strlen(entry);
    w->path.len = f->path_len;
    WH_TRY(wh_buffer_append(&w->path, entry, len + 1));
    w->path.len--;
    return excuse(w, entry[len - 1] == '/' ? visit_folder(w, f->fd, f->path_len)
                                           : visit_file(w, f->fd, f->path_len));
}

/* Sets the path to `root` with one slash after it, or to nothing for ".". */
static wh_status start_path(walk *w, const char *root)
{
    size_t len = strlen(root);
    while (len > 0 &&
           (root[len - 1] == '/' || (root[len - 1] == '.' && (len == 1 || root[len - 2] == '/'))))
        len--;
    WH_TRY(wh_buffer_printf(&w->path, "%.*s", (int)len, root));
    const char *const trimmed = (const char *)w->path.bytes, *const name = wh_name_of_path(trimmed);
    if (*name && wh_name_filter_excludes(&w->input->options->filter, name)) return WH_DONE;
    if (len > 0 || root[0] == '/') WH_TRY(wh_buffer_printf(&w->path, "/"));
    const char *const path = (const char *)w->path.bytes;
    w->name_start = (size_t)(wh_name_of_path(path) - path);
    return WH_OK;
}

static wh_status run(walk *w, const char *root, int fd)
{
    wh_status status = start_path(w, root);
    const int own = status == WH_OK ? fcntl(fd, F_DUPFD_CLOEXEC, 0) : -1;
    if (status == WH_OK)
        status = own < 0 ? wh_fail_system(root, "open", errno) : enter(w, own, false);
    while (status == WH_OK && w->folders.count > 0) status = step(w);
    for (size_t i = 0; i < w->folders.count; i++) free_folder(&w->folders.items[i]);
    free(w->folders.items);
    wh_buffer_free(&w->path);
    return status == WH_DONE ? WH_OK : status;
}

wh_status wh_walk_folder(wh_input *input, const char *path, int fd)
{
    return run(&(walk){.input = input}, path, fd);
}

wh_status wh_measure_folder(wh_input *input, const char *path, int fd, uint64_t *bytes)
{
    *bytes = 0;
    walk w = {.input = input, .measured = bytes};
    return excuse(&w, run(&w, path, fd));
}

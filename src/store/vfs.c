#include "store/vfs.h"

#include <pthread.h>
#include <string.h>

#define LITERAL_VFS "wordhuff-literal"
#define VIEW_VFS "wordhuff-view"

typedef struct view_file {
    sqlite3_file base;
    sqlite3_file *file;
    const wh_overlay *overlay;
} view_file;

static int view_read(sqlite3_file *base, void *bytes, int len, sqlite3_int64 offset)
{
    const view_file *const view = (const view_file *)base;
    if (view->overlay)
        return wh_overlay_read(view->overlay, view->file, bytes, (size_t)len, (uint64_t)offset);
    return view->file->pMethods->xRead(view->file, bytes, len, offset);
}

static int view_size(sqlite3_file *base, sqlite3_int64 *size)
{
    const view_file *const view = (const view_file *)base;
    if (!view->overlay) return view->file->pMethods->xFileSize(view->file, size);
    *size = (sqlite3_int64)view->overlay->file_bytes;
    return SQLITE_OK;
}

static int view_close(sqlite3_file *base)
{
    (void)base;
    return SQLITE_OK;
}

static int view_lock(sqlite3_file *base, int level)
{
    (void)base, (void)level;
    return SQLITE_OK;
}

static int view_control(sqlite3_file *base, int operation, void *argument)
{
    (void)base, (void)operation, (void)argument;
    return SQLITE_NOTFOUND;
}

static int view_traits(sqlite3_file *base)
{
    (void)base;
    return SQLITE_IOCAP_IMMUTABLE;
}

/* SQLite passes a VFS only a name, which SQL can give too; so that must not carry an address. */
static _Thread_local view_file being_opened;

static int open_view(sqlite3_vfs *vfs, const char *name, sqlite3_file *file, int flags,
                     int *granted)
{
    /* SQLite calls no other method of a file that is read-only and immutable. */
    static const sqlite3_io_methods methods = {.iVersion = 1,
                                               .xClose = view_close,
                                               .xRead = view_read,
                                               .xFileSize = view_size,
                                               .xLock = view_lock,
                                               .xUnlock = view_lock,
                                               .xFileControl = view_control,
                                               .xDeviceCharacteristics = view_traits};
    (void)vfs, (void)name;
    const bool is_wanted = being_opened.file != NULL;
    being_opened.base.pMethods = is_wanted ? &methods : NULL;
    *(view_file *)file = being_opened;
    if (granted) *granted = flags;
    return is_wanted ? SQLITE_OK : SQLITE_CANTOPEN;
}

static int copy_path(sqlite3_vfs *vfs, const char *path, int room, char *out)
{
    (void)vfs;
    if (strlen(path) >= (size_t)room) return SQLITE_CANTOPEN;
    memcpy(out, path, strlen(path) + 1);
    return SQLITE_OK;
}

static sqlite3_vfs literal_vfs, view_vfs;

/* After a failure, SQLite says that it knows no VFS of the name. */
static void register_both(void)
{
    const sqlite3_vfs *const native = sqlite3_vfs_find("unix");
    if (!native) return;
    literal_vfs = *native;
    literal_vfs.zName = LITERAL_VFS;
    literal_vfs.xFullPathname = copy_path;
    view_vfs = literal_vfs;
    view_vfs.zName = VIEW_VFS;
    view_vfs.szOsFile = sizeof(view_file);
    view_vfs.xOpen = open_view;
    sqlite3_vfs_register(&literal_vfs, false);
    sqlite3_vfs_register(&view_vfs, false);
}

static pthread_once_t registration = PTHREAD_ONCE_INIT;

const char *wh_literal_vfs(void)
{
    pthread_once(&registration, register_both);
    return LITERAL_VFS;
}

int wh_open_view(sqlite3_file *file, const wh_overlay *overlay, sqlite3 **out)
{
    pthread_once(&registration, register_both);
    being_opened = (view_file){.file = file, .overlay = overlay};
    const int code =
        sqlite3_open_v2("view", out, SQLITE_OPEN_READONLY | SQLITE_OPEN_PRIVATECACHE, VIEW_VFS);
    being_opened = (view_file){0};
    return code;
}

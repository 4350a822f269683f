/* The table of folders. It has only those that the documents' names do not describe: a folder that
 * is empty, or whose mode is not the usual one. */
#ifndef WH_STORE_FOLDERS_H
#define WH_STORE_FOLDERS_H

#include "base/buffer.h"
#include "store/database.h"

#define WH_USUAL_FOLDER_MODE 0755U
#define WH_FOLDER_MODE_BITS 01777U

typedef struct wh_folder {
    const char *path; /* as in base/name_path.h */
    uint32_t mode;
    bool is_empty; /* and so is restored for its own sake, with its time */
    int64_t mtime_seconds;
    uint32_t mtime_nanoseconds;
} wh_folder;

/* It owns the paths. */
typedef WH_ARRAY(wh_folder) wh_folders;

wh_status wh_folders_add(wh_folders *folders, const wh_folder *folder);
/* Keeps the first `count`. */
void wh_folders_cut(wh_folders *folders, size_t count);
void wh_folders_clear(wh_folders *folders);

/* For folders in the byte order of their paths: the place of the first at or after `path`; and the
 * one whose path is the first `len` bytes of it, or NULL. */
size_t wh_folders_from(const wh_folders *folders, const char *path);
const wh_folder *wh_folders_find(const wh_folders *folders, const char *path, size_t len);

/* Appends the archive's folders, in that order. On WH_ERR_CORRUPT, it has added the sound ones. */
wh_status wh_folders_read(wh_db *db, wh_folders *folders);
/* Leaves the table without even its sum. */
wh_status wh_folders_delete(wh_db *db);
/* Replaces the whole table, which needs format 2. */
wh_status wh_folders_write(wh_db *db, const wh_folders *folders);

#endif

/* Gathers folders from an archive and from the inputs, and keeps those that need a row. */
#ifndef WH_ARCHIVE_FOLDER_LIST_H
#define WH_ARCHIVE_FOLDER_LIST_H

#include "store/folders.h"
#include "store/roster.h"

/* It starts as all zeros. */
typedef struct wh_folder_list {
    wh_folders folders;
    size_t sorted; /* so many come first, in order and each once */
    uint64_t stored_digest;
} wh_folder_list;

void wh_folder_list_clear(wh_folder_list *list);

/* Starts with the folders of an archive that is to be changed. */
wh_status wh_folder_list_load(wh_folder_list *list, wh_db *db);
/* Whether the archive's table is out of date, once the list is settled. */
bool wh_folder_list_differs(const wh_folder_list *list);

/* `is_empty` says that the folder is wanted even if it turns out so. Of several with one path, the
 * narrowest mode stands, but that of the archive gives way to one that `is_current`. */
wh_status wh_folder_list_offer(wh_folder_list *list, const wh_folder *folder, bool is_current);
/* Forgets early the usual folders that the document at `path` shows to need no row. */
void wh_folder_list_note_document(wh_folder_list *list, const char *path);
/* Stops wanting the archive's empty folders at or in `path`. Returns whether there were any. */
bool wh_folder_list_remove(wh_folder_list *list, const char *path);

/* After the last offer. */
void wh_folder_list_sort(wh_folder_list *list);
/* For a document that moves from `path` into `folder`: closes that as far as the folders it leaves
 * are closed. */
wh_status wh_folder_list_shield(wh_folder_list *list, const char *path, const char *folder);
/* Leaves the rows to store beside the roster's documents. */
wh_status wh_folder_list_settle(wh_folder_list *list, wh_roster *roster,
                                const wh_pack_options *options);

#endif

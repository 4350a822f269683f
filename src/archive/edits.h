/* Removals and renamings that are decided, and wait to be made. */
#ifndef WH_ARCHIVE_EDITS_H
#define WH_ARCHIVE_EDITS_H

#include "store/documents.h"

typedef struct wh_edit {
    uint64_t id;
    char *name; /* NULL: the document is removed */
    bool keeps_origin;
} wh_edit;

typedef WH_ARRAY(wh_edit) wh_edits;

wh_status wh_edits_remove(wh_edits *edits, uint64_t id);
/* `path` is as in base/name_path.h. */
wh_status wh_edits_rename(wh_edits *edits, uint64_t id, const char *path, bool keeps_origin);

/* Makes each document's in the order in which they were decided. */
wh_status wh_edits_apply(const wh_edits *edits, wh_db *db, wh_catalog *catalog);
void wh_edits_clear(wh_edits *edits);

#endif

/* A change to an existing archive, in one SQLite transaction. New text is packed into a staging
 * first, so readers are held up only while that is copied in. */
#ifndef WH_ARCHIVE_REVISION_H
#define WH_ARCHIVE_REVISION_H

#include "base/sort.h"
#include "pack/staging.h"

/* It starts as all zeros, and needs closing also after a failure. */
typedef struct wh_revision {
    wh_db *db;
    wh_catalog catalog;
    char locale[WH_LOCALE_BYTES];
    wh_document_ids ids;      /* of the documents that it had, rising */
    wh_buffer is_gone;        /* by place in `ids` */
    WH_ARRAY(wh_keyed) names; /* hashes of their names, with those places */
    wh_kept_document found;
} wh_revision;

/* Takes the writer's lock. Options that were not given become those that the archive was made
 * with, and then point into `revision`. */
wh_status wh_revision_open(wh_revision *revision, const char *path, wh_pack_options *options);
void wh_revision_close(wh_revision *revision);

/* `*row` is NULL if the archive has no such document, and lasts until the next call. */
wh_status wh_revision_find(wh_revision *revision, const char *name, const wh_document_row **row);

/* These two add what they remove to `*count`. */
wh_status wh_revision_remove(wh_revision *revision, const char *name, uint64_t *count);

/* Adds the documents of a finished staging, in place of those of the same names, and commits. */
wh_status wh_revision_commit(wh_revision *revision, const wh_staging *staging, uint64_t *count);

#endif

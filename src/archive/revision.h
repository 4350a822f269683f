/* A change to an existing archive, in one SQLite transaction. New text is packed into a staging
 * first, and nothing is written before the commit, so readers are held up only during that. */
#ifndef WH_ARCHIVE_REVISION_H
#define WH_ARCHIVE_REVISION_H

#include "archive/edits.h"
#include "pack/staging.h"
#include "store/folders.h"

/* It starts as all zeros, and needs closing also after a failure. */
typedef struct wh_revision {
    wh_db *db;
    wh_catalog catalog;
    char locale[WH_LOCALE_BYTES];
    uint32_t parity; /* the percent that it is to have */
    wh_edits edits;
    uint8_t *health; /* of each segment that it had; NULL until one is examined */
    size_t segments;
    bool is_damaged;
} wh_revision;

/* Takes the writer's lock. A level that was not given becomes the archive's. */
wh_status wh_revision_open(wh_revision *revision, const char *path, wh_pack_options *options);
void wh_revision_close(wh_revision *revision);

/* Whether the segments with a document's text pass their checksums. Each is read only once. */
wh_status wh_revision_examine(wh_revision *revision, uint64_t id, bool *is_sound);
/* After the commit: whether a segment that failed is still in the archive. */
bool wh_revision_leaves_damage(const wh_revision *revision);

/* Makes the edits, adds the documents of a finished staging, and commits. `folders` is NULL if they
 * stay as they are. */
wh_status wh_revision_commit(wh_revision *revision, const wh_staging *staging,
                             const wh_folders *folders);

/* In place of a commit: rewrites the file with the page size that suits it. */
wh_status wh_revision_repage(wh_revision *revision);

#endif

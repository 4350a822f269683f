/* A new archive in a temporary file beside its final place. */
#ifndef WH_PACK_STAGING_H
#define WH_PACK_STAGING_H

#include "base/temporary.h"
#include "store/documents.h"

/* It starts as all zeros, and needs closing also after a failure. */
typedef struct wh_staging {
    char *shown, *path; /* as given, and with any link followed */
    char *directory;
    wh_temporary *file;
    wh_db *db; /* NULL until it is known roughly how large the archive will be */
    wh_catalog catalog;

    /* Who may read all the inputs. */
    bool bars_others, bars_groups, has_group;
    gid_t group;
} wh_staging;

wh_status wh_staging_open(wh_staging *staging, const char *path, wh_level level);
void wh_staging_close(wh_staging *staging);

/* Fails unless `path` is free, or `force` is set and it holds an archive. */
wh_status wh_check_replaceable(const char *path, bool force);

/* Makes the database, unless that is done. */
wh_status wh_staging_begin(wh_staging *staging, uint64_t expected_bytes);
wh_status wh_staging_begin_with_pages(wh_staging *staging, uint32_t page_bytes);

/* Has the system start writing, so that little is left for the final sync. */
void wh_staging_flush_early(const wh_staging *staging);

/* Writes the catalog and closes the database. */
wh_status wh_staging_finish(wh_staging *staging);
/* The same with parity, for a staging that is to be published. 0 percent is the default. */
wh_status wh_staging_finish_with_parity(wh_staging *staging, uint32_t percent);

void wh_staging_note_input(wh_staging *staging, uint32_t mode, gid_t group);
/* `mode`, less what would let anyone read a file of `group` who cannot read every input. */
mode_t wh_staging_limit_mode(const wh_staging *staging, mode_t mode, gid_t group);

/* Puts the finished archive in its place, durably. With `like`, it gets that file's owner and mode,
 * and the caller holds the lock on it. */
wh_status wh_staging_publish(wh_staging *staging, const wh_pack_options *options,
                             const struct stat *like);

/* Fills in what describes the whole archive. */
void wh_summarize(const wh_root *root, const char *path, wh_write_summary *summary);

#endif

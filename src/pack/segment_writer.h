/* Encodes a draft, and stores it as a segment. */
#ifndef WH_PACK_SEGMENT_WRITER_H
#define WH_PACK_SEGMENT_WRITER_H

#include "format/directory.h"
#include "pack/settings.h"
#include "pack/staging.h"

/* The documents that a segment has pieces of. */
typedef struct wh_segment_documents {
    uint64_t first_id;
    bool are_last; /* in the archive */
    /* Called once the staging has its database, so that their rows can lie before their text. */
    wh_status (*write_rows)(void *context);
    void *context;
} wh_segment_documents;

/* `directory` comes with its pieces and `before`; the rest of it is filled in. */
wh_status wh_write_segment(wh_staging *staging, const wh_settings *settings, wh_pool *pool,
                           wh_draft *draft, wh_directory *directory,
                           const wh_segment_documents *documents);

#endif

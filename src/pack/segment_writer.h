/* Encodes a draft, and stores it as a segment. */
#ifndef WH_PACK_SEGMENT_WRITER_H
#define WH_PACK_SEGMENT_WRITER_H

#include "format/directory.h"
#include "pack/settings.h"
#include "pack/staging.h"

/* `directory` comes with its pieces and `before`; the rest of it is filled in. */
wh_status wh_write_segment(wh_staging *staging, const wh_settings *settings, wh_pool *pool,
                           wh_draft *draft, wh_directory *directory, uint64_t first_document,
                           bool is_last);

#endif

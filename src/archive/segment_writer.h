/* Encodes a draft, and stores it as a segment. */
#ifndef WH_ARCHIVE_SEGMENT_WRITER_H
#define WH_ARCHIVE_SEGMENT_WRITER_H

#include "archive/settings.h"
#include "archive/staging.h"
#include "model/directory.h"

/* `directory` comes with its pieces and `before`; the rest of it is filled in. */
wh_status wh_write_segment(wh_staging *staging, const wh_settings *settings, wh_pool *pool,
                           wh_draft *draft, wh_directory *directory, uint64_t first_document,
                           bool is_last);

#endif

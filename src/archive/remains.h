/* Reads what is left of one document's text in an archive that has lost rows. */
#ifndef WH_ARCHIVE_REMAINS_H
#define WH_ARCHIVE_REMAINS_H

#include "read/reader.h"

/* Takes a stretch of the text, which starts at `offset` in it. Stretches come in order. */
typedef wh_status (*wh_stretch_fn)(void *context, uint64_t offset, uint8_t *text, size_t len);

/* Every byte that it gives has passed a checksum. Where text is lost inside a block, it drops the
 * broken lines at either end too. It leaves out the segments that `is_lost` marks. */
wh_status wh_read_remains(wh_reader *reader, const bool *is_lost, uint64_t id, uint64_t text_bytes,
                          wh_stretch_fn take, void *context);

#endif

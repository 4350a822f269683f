/* How much text symbols make, without spelling them. The table is a tenth of that of spellings, so
 * more of it stays in the cache, and a phrase is measured from its parts' measures alone. */
#ifndef WH_READ_MEASURES_H
#define WH_READ_MEASURES_H

#include "format/block.h"
#include "read/spellings.h"

/* The bytes and LFs of `count` symbols in a row. Unless they end their block, one more rank
 * follows, which tells whether the last one's added space counts. */
wh_status wh_measure_symbols(wh_access *access, const wh_segment *segment, const uint32_t *ranks,
                             uint32_t count, bool ends_block, wh_sync_point *size);

#endif

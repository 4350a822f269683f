/* The table of codes: how many symbols of a segment have each code length. */
#ifndef WH_STORE_CODES_H
#define WH_STORE_CODES_H

#include "format/limits.h"
#include "store/database.h"

/* `sum` is that of the rows' checksums, which the segment's own row keeps. */
wh_status wh_codes_read(wh_db *db, uint64_t segment_id, uint64_t sum, wh_classes *classes);
wh_status wh_codes_write(wh_db *db, uint64_t segment_id, const wh_classes *classes, uint64_t *sum);
wh_status wh_codes_delete(wh_db *db, uint64_t segment_id);

#endif

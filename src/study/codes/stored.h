/* A segment's codes as they are stored. */
#ifndef WH_STUDY_CODES_STORED_H
#define WH_STUDY_CODES_STORED_H

#include "read/reader.h"

typedef wh_status (*wh_codes_fn)(void *context, const uint32_t *ranks, size_t count);
/* Visits the ranks of all the codes in the reader's segment, in order, a block at a time. Each is
 * below the number of symbols that have a code. */
wh_status wh_visit_codes(wh_reader *reader, wh_codes_fn visit, void *context);
/* Adds how often each code is stored to `counts`, which is by rank. */
wh_status wh_count_codes(wh_reader *reader, uint32_t *counts);

wh_symbol_kind wh_symbol_kind_of(const wh_segment *segment, uint32_t rank, uint64_t entry);

#endif

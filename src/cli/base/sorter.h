/* The library's sorter, for commands: a failure ends the process with a message. */
#ifndef WH_CLI_BASE_SORTER_H
#define WH_CLI_BASE_SORTER_H

#include "wordhuff.h"

#define SORTER_USUAL_BYTES ((size_t)32 << 20)

typedef wh_sorter sorter;

/* `memory` is the most that the records in hand may take, but for a single one that is larger. */
sorter *sorter_new(size_t memory);
void sorter_add(sorter *records, wh_text key, wh_text payload);

/* The payload is valid during the call. Returning false stops the visit. */
typedef bool (*sorted_fn)(void *context, wh_text payload);

/* Visits the records in byte order of key, equal ones as they were added; then frees the sorter. */
void sorter_finish(sorter *records, sorted_fn visit, void *context);

#endif

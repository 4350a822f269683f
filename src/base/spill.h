/* A file in $TMPDIR for what does not fit in memory. Threads may share it. */
#ifndef WH_BASE_SPILL_H
#define WH_BASE_SPILL_H

#include "base/temporary.h"

#include <pthread.h>

/* The file is made when it is first written to. */
typedef struct wh_spill {
    pthread_mutex_t lock;
    wh_temporary *file;
    uint64_t bytes;
} wh_spill;

void wh_spill_init(wh_spill *spill);
void wh_spill_clear(wh_spill *spill);

/* `offset` may be NULL. */
wh_status wh_spill_append(wh_spill *spill, const void *bytes, size_t len, uint64_t *offset);
wh_status wh_spill_read(const wh_spill *spill, uint64_t offset, void *bytes, size_t len);

#endif

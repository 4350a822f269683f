/* Tokenizes waves, on all threads, into the draft of one segment. */
#ifndef WH_PACK_DRAFTER_H
#define WH_PACK_DRAFTER_H

#include "pack/wave.h"

typedef struct wh_drafter wh_drafter;

/* Both are borrowed until it is freed. */
wh_status wh_drafter_new(const wh_settings *settings, wh_pool *pool, wh_drafter **out);
/* No wave may be running in the pool. */
void wh_drafter_free(wh_drafter *drafter);

/* The pool works on the wave until wh_drafter_finish() has added it to the draft. */
wh_status wh_drafter_start(wh_drafter *drafter, wh_wave *wave);
wh_status wh_drafter_finish(wh_drafter *drafter);

/* Whether the segment must end before another wave. */
bool wh_drafter_is_full(const wh_drafter *drafter);

/* Ends the draft, which lasts until wh_drafter_reset() starts the next. */
wh_status wh_drafter_settle(wh_drafter *drafter, wh_draft **draft);
void wh_drafter_reset(wh_drafter *drafter);

#endif

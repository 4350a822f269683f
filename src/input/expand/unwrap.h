/* Reads a layer through libarchive. */
#ifndef WH_INPUT_EXPAND_UNWRAP_H
#define WH_INPUT_EXPAND_UNWRAP_H

#include "input/expand/layer.h"

/* Starts at the layer's unread bytes. A zip or 7z needs the layer's `size`, and a tape that can
 * seek anywhere. */
wh_status wh_unwrap_open(wh_layer *layer);

/* WH_DONE after the last. `*path` is NULL if the member's name cannot be had. `*complaint` is NULL
 * unless a part of its header was not understood. */
wh_status wh_unwrap_next(wh_layer *layer, struct archive_entry **entry, const char **path,
                         const char **complaint);

/* A wh_pull_fn for that entry, whose context is the layer. Holes come as zeros. */
wh_status wh_unwrap_pull(void *context, uint8_t *bytes, size_t room, size_t *got);

/* Makes unread again what libarchive was given but did not use. False if that is too far back. */
bool wh_unwrap_give_back(wh_layer *layer);

#endif

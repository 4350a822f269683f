/* Reads through compressed files, tar, zip and 7z. */
#ifndef WH_INPUT_EXPAND_EXPAND_H
#define WH_INPUT_EXPAND_EXPAND_H

#include "input/expand/layer.h"

/* What kind of container an item is, if any. Leaves its tape at the start. */
wh_status wh_identify(wh_input *input, const wh_item *item, wh_container *container);

/* Gives each member of `item` to `take`, as an item of its own. */
wh_status wh_expand(wh_input *input, const wh_item *item, wh_container container, wh_take_fn take);

#endif

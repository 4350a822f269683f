/* Reads through compressed files, tar and zip. */
#ifndef WH_INPUT_EXPAND_EXPAND_H
#define WH_INPUT_EXPAND_EXPAND_H

#include "input/expand/container.h"
#include "input/intake.h"

typedef wh_status (*wh_take_fn)(wh_input *input, const wh_item *item);

/* Gives each member of `item` to `take`, as an item of its own. */
wh_status wh_expand(wh_input *input, const wh_item *item, wh_container container, wh_take_fn take);

#endif

/* Reads through compressed files, tar and zip. */
#ifndef WH_INPUT_EXPAND_EXPAND_H
#define WH_INPUT_EXPAND_EXPAND_H

#include "input/expand/container.h"
#include "input/intake.h"

/* Takes each member of `item` as an item of its own. */
wh_status wh_expand(wh_input *input, const wh_item *item, wh_container container);

#endif

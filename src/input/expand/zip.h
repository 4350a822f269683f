/* zip and 7z, whose list of members is at their end. */
#ifndef WH_INPUT_EXPAND_ZIP_H
#define WH_INPUT_EXPAND_ZIP_H

#include "input/expand/layer.h"

/* Whether an item that starts as something else ends as a zip, as a self-extracting one does. */
wh_status wh_ends_as_zip(wh_input *input, const wh_item *item, bool *is_zip);

wh_status wh_expand_zip_or_7z(wh_layer *layer);

#endif

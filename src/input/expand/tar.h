/* A tar, or several joined end to end. */
#ifndef WH_INPUT_EXPAND_TAR_H
#define WH_INPUT_EXPAND_TAR_H

#include "input/expand/layer.h"

wh_status wh_expand_tar(wh_layer *layer);

#endif

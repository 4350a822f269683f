/* Compressed files, which have one member. */
#ifndef WH_INPUT_EXPAND_STREAM_H
#define WH_INPUT_EXPAND_STREAM_H

#include "input/expand/layer.h"

wh_status wh_expand_stream(wh_layer *layer);

#endif

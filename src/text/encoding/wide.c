#include "text/encoding/wide.h"

const wh_wide wh_wide_encodings[WH_WIDE_ENCODINGS] = {
    {"UTF-16LE", 2, false}, {"UTF-16BE", 2, true}, {"UTF-32LE", 4, false}, {"UTF-32BE", 4, true}};

const wh_wide *wh_wide_named(const char *name)
{
    for (size_t i = 0; i < WH_WIDE_ENCODINGS; i++)
        if (strcmp(name, wh_wide_encodings[i].name) == 0) return &wh_wide_encodings[i];
    return NULL;
}

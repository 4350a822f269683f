/* Libraries that load on first need, so that a search does not pay for them at start-up. */
#ifndef WH_BASE_DYNAMIC_H
#define WH_BASE_DYNAMIC_H

#include "base/error.h"

typedef struct wh_import {
    const char *name;
    size_t offset; /* of its pointer in the caller's table */
} wh_import;

/* Declares a table's pointer to `function`, with the type that the library's header gives it. */
#define WH_IMPORTED(function) __typeof__(function) *(function);

/* Fills `table`. The library stays loaded. WH_ERR_UNAVAILABLE if it is missing or too old. */
wh_status wh_import_library(const char *file, const wh_import *imports, size_t count, void *table);

#endif

/* Recognises compressed files, tar and zip by their first bytes. */
#ifndef WH_INPUT_EXPAND_CONTAINER_H
#define WH_INPUT_EXPAND_CONTAINER_H

#include "input/tape.h"

typedef enum wh_container {
    WH_CONTAINER_NONE,
    WH_CONTAINER_GZIP,
    WH_CONTAINER_ZSTD,
    WH_CONTAINER_XZ,
    WH_CONTAINER_BZIP2,
    WH_CONTAINER_TAR,
    WH_CONTAINER_ZIP
} wh_container;

wh_container wh_container_of(wh_chunk start);
const char *wh_container_name(wh_container container);

/* libarchive does not take a zip with no members for a zip. */
bool wh_zip_is_empty(wh_chunk start);

/* The memory that decoding will take, as far as the start tells. */
uint64_t wh_container_memory(wh_container container, wh_chunk start);

/* The length of a compressed file's name without the suffix that says so. */
size_t wh_uncompressed_name_len(const char *name);

#endif

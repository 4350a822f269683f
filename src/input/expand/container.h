/* Recognises compressed files and other containers by their first bytes. */
#ifndef WH_INPUT_EXPAND_CONTAINER_H
#define WH_INPUT_EXPAND_CONTAINER_H

#include "input/tape.h"

#define WH_TAR_BLOCK_BYTES 512U

typedef enum wh_container {
    WH_CONTAINER_NONE,
    WH_CONTAINER_GZIP,
    WH_CONTAINER_ZSTD,
    WH_CONTAINER_XZ,
    WH_CONTAINER_BZIP2,
    WH_CONTAINER_LZ4,
    WH_CONTAINER_LZIP,
    WH_CONTAINER_LZMA,
    WH_CONTAINER_COMPRESS,
    WH_CONTAINER_TAR,
    WH_CONTAINER_ZIP,
    WH_CONTAINER_7Z,
    /* From here on they are recognised only to warn of them. */
    WH_CONTAINER_RAR,
    WH_CONTAINER_CAB,
    WH_CONTAINER_CPIO,
    WH_CONTAINER_AR,
    WH_CONTAINER_RPM,
    WH_CONTAINER_XAR,
    WH_CONTAINER_ISO,
    WH_CONTAINER_SQUASHFS,
    WH_CONTAINER_LZOP,
    WH_CONTAINER_SNAPPY,
    WH_CONTAINER_LEGACY_LZ4,
    WH_CONTAINERS
} wh_container;

wh_container wh_container_of(wh_chunk start);
const char *wh_container_name(wh_container container);

static inline bool wh_can_expand(wh_container container)
{
    return container != WH_CONTAINER_NONE && container <= WH_CONTAINER_7Z;
}

/* For a compressed file: whether these bytes start as one of its frames does, give or take a
 * spoilt byte; and whether one starts anywhere in them. */
bool wh_resembles_frame(wh_container container, wh_chunk bytes);
bool wh_holds_frame(wh_container container, wh_chunk bytes);
bool wh_is_all_zeros(wh_chunk bytes);

/* The length of the frames without text that zstd and lz4 allow at the start. It may be more than
 * `start` has. */
uint64_t wh_skippable_bytes(wh_chunk start);

/* The memory that libarchive will take to decode it, as far as the start tells. */
uint64_t wh_container_memory(wh_container container, wh_chunk start);

/* Whether the suffix of this name is one that containers have. */
bool wh_is_named_as_container(const char *name);
/* The length of a compressed file's name without the suffix that says so. */
size_t wh_uncompressed_name_len(const char *name);

#endif

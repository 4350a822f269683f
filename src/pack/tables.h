/* Everything that a segment stores but its blocks: vocabulary, index, phrases and seams. */
#ifndef WH_PACK_TABLES_H
#define WH_PACK_TABLES_H

#include "format/directory.h"
#include "pack/codebook.h"

typedef struct wh_table_options {
    uint32_t chunk_tokens, listed_share;
    int zstd_level;
} wh_table_options;

/* Fills each section but those of blocks, and the directory's fields about them. */
wh_status wh_write_tables(const wh_draft *draft, const wh_codebook *codebook,
                          wh_table_options options, wh_pool *pool, wh_directory *directory,
                          wh_buffer sections[WH_SECTIONS]);

#endif

/* One chunk's record in the index: how often each of its tokens occurs, and in which blocks. */
#ifndef WH_FORMAT_INDEX_H
#define WH_FORMAT_INDEX_H

#include "format/limits.h"

typedef struct wh_index_entry {
    uint32_t count;     /* of occurrences, those inside phrases too */
    uint32_t listed;    /* the blocks that hold it, or 0 if they are too many to be worth a list */
    uint32_t list_bits; /* of a long list, so that a reader can skip it */
    bool in_phrase;
    bool in_passage; /* it is in the anthology, so a block may hold it without its code */
} wh_index_entry;

typedef struct wh_index_shape {
    uint32_t block_count, max_listed;
    bool has_passages;
} wh_index_shape;

/* Appends the record. `lists` has the tokens' rising block numbers, one list after another. */
wh_status wh_index_write(wh_index_entry *entries, uint32_t count, const uint16_t *lists,
                         wh_index_shape shape, wh_buffer *out);

typedef struct wh_index_reader {
    wh_index_entry entries[WH_MAX_CHUNK_TOKENS];
    wh_bit_reader lists;
    uint32_t next_token, block_count;
} wh_index_reader;

/* Fills `entries`. The record, with 8 readable bytes after it, stays borrowed for the lists. */
wh_status wh_index_open(wh_index_reader *reader, const uint8_t *record, size_t len, uint32_t count,
                        wh_index_shape shape);

/* Reads the list of a token after any read before. `blocks` has room for `max_listed`. */
wh_status wh_index_read_list(wh_index_reader *reader, uint32_t token, uint16_t *blocks);

#endif

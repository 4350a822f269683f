/* From one block's bits to the ranks of its codes, span by span. */
#ifndef WH_READ_CODES_H
#define WH_READ_CODES_H

#include "format/block.h"
#include "huffman/decode.h"
#include "read/contexts.h"

/* One thread's. It starts as all zeros. */
typedef struct wh_code_reader {
    const wh_segment *segment;
    const wh_block_entry *block;
    const wh_contexts *contexts; /* NULL if the segment has none */
    wh_block_map map;
    uint32_t span_log, span_count;
    uint32_t *ranks; /* by place among the codes; aligned to a cache line within `rank_room` */

    wh_numbers rank_room;
    wh_buffer is_decoded; /* by span */
    WH_ARRAY(wh_lane) lanes;
} wh_code_reader;

/* `block` is of the blocks' section or of the anthology. Its bytes last as wh_segment_read()'s do.
 */
wh_status wh_codes_open(wh_code_reader *reader, wh_access *access, const wh_segment *segment,
                        wh_section section, const wh_block_entry *block);
void wh_code_reader_clear(wh_code_reader *reader);

/* Fills `ranks` for the spans from `first` to below `end`, but only those whose bytes in `wanted`
 * are not 0, unless that is NULL. */
wh_status wh_codes_decode_spans(wh_code_reader *reader, uint32_t first, uint32_t end,
                                const uint8_t *wanted);

/* Fills in just the first rank of a span. */
void wh_codes_decode_first(wh_code_reader *reader, uint32_t span);

static inline wh_status wh_codes_decode_all(wh_code_reader *reader)
{
    return wh_codes_decode_spans(reader, 0, reader->span_count, NULL);
}

static inline uint32_t wh_code_bytes(const wh_code_reader *reader)
{
    return reader->map.bits.items[reader->span_count] / 8;
}

#endif

/* A coded block: a table of sync points, then the codes. A *span* is the symbols from one sync
 * point to the next. It decodes alone, and its place in the text is known without decoding. */
#ifndef WH_FORMAT_BLOCK_H
#define WH_FORMAT_BLOCK_H

#include "format/limits.h"

/* Counted from the start of the block's codes, and of its text. */
typedef struct wh_sync_point {
    uint32_t bit, byte, line;
} wh_sync_point;

typedef WH_ARRAY(wh_sync_point) wh_sync_points;

static inline uint32_t wh_span_count(uint32_t symbols, uint32_t span_log)
{
    return (symbols + (1U << span_log) - 1) >> span_log;
}

/* All that encoding needs of a symbol, in one place. */
typedef struct wh_coded_symbol {
    uint32_t code;
    uint8_t length, flags;
    uint32_t bytes, lines;
} wh_coded_symbol;

/* Appends the block, and gives the size of its table. `points` is scratch space. */
wh_status wh_block_write(const uint32_t *symbols, uint32_t count, const wh_coded_symbol *coded,
                         uint32_t span_log, wh_sync_points *points, wh_buffer *out,
                         uint32_t *table_bytes);

/* Reads a point for each span, and one for the end of the block whose `bit` includes the padding.
 * They never fall. `stored` has 8 readable bytes after it. */
wh_status wh_block_read_points(const uint8_t *stored, uint32_t stored_bytes, uint32_t span_count,
                               uint32_t text_bytes, uint32_t lines, wh_sync_points *points,
                               uint32_t *table_bytes);

#endif

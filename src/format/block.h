/* A coded block: tables of sync points, and the codes. A *span* is the symbols from one sync point
 * to the next. In a plain block it decodes alone, and its place in the text is known without
 * decoding.
 *
 * With repeats, codes and symbols no longer go one to one. The block then starts with its *side*: a
 * table that places spans of its symbols in the text, and the extra bits of its copies. The usual
 * table follows, but only places spans of its codes in the bits. */
#ifndef WH_FORMAT_BLOCK_H
#define WH_FORMAT_BLOCK_H

#include "format/directory.h"
#include "huffman/two_step.h"

/* Counted from the start of the block's text. */
typedef struct wh_sync_point {
    uint32_t byte, line;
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
    uint8_t group, context; /* in a two-step code; `code` is then that within the group */
    uint32_t bytes, lines;
} wh_coded_symbol;

/* The codes of the groups in one context. */
typedef struct wh_group_codes {
    wh_codeword of[WH_MAX_GROUPS];
} wh_group_codes;

typedef struct wh_block_coding {
    const wh_coded_symbol *symbols;
    const wh_group_codes *groups; /* by context; NULL unless the code has two steps */
    uint32_t span_log;
} wh_block_coding;

/* A block's tables in memory. It starts as all zeros, and can be used for block after block. */
typedef struct wh_block_map {
    /* Each has an entry for every span, and one for the end. They never fall. */
    wh_numbers bits;       /* where the spans of codes start; the end includes the padding */
    wh_sync_points points; /* where the spans of symbols start */
    uint32_t span_log;     /* of the latter */

    const uint8_t *codes;
    wh_bit_reader extra_bits;
} wh_block_map;

void wh_block_map_clear(wh_block_map *map);

/* The most bytes that wh_block_write() takes for so many codes. */
size_t wh_block_room(uint32_t count, wh_block_coding coding);

/* Appends the codes after their table, and gives the size of that. */
wh_status wh_block_write(const uint32_t *symbols, uint32_t count, wh_block_coding coding,
                         bool has_repeats, wh_block_map *scratch, wh_buffer *out,
                         uint32_t *table_bytes);
/* Appends the table that starts a side. `points` has the start of each span. */
wh_status wh_block_write_text_table(const wh_sync_points *points, uint32_t span_log,
                                    wh_buffer *out);

/* `stored` has 8 readable bytes after it, and stays borrowed. */
wh_status wh_block_read_map(const uint8_t *stored, const wh_block_entry *block, uint32_t span_log,
                            wh_block_map *map);

#endif

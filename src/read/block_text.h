/* A reader, and what it does with the block in hand. reader.h moves it from block to block. */
#ifndef WH_READ_BLOCK_TEXT_H
#define WH_READ_BLOCK_TEXT_H

#include "format/keys.h"
#include "read/repeats.h"
#include "read/spellings.h"

/* A span or a cell of the block, in the reader's text. */
typedef struct wh_text_unit {
    wh_sync_point start;
    uint32_t end, span;
} wh_text_unit;

typedef struct wh_reader {
    wh_access access;
    bool reads_ahead; /* most of each block will be wanted */
    wh_segment *segment;

    /* The block in hand, if `block` is not NULL. */
    const wh_block_entry *block;
    uint64_t first_byte, first_line; /* in the stream */
    wh_code_reader codes;
    uint32_t span_log, span_count;
    const wh_sync_point *points;
    /* By place in the block. Without repeats, they are the ranks of its codes. */
    const uint32_t *ranks;
    bool is_expanded;
    WH_ARRAY(uint16_t) placed_cells; /* by span */
    wh_sync_points cell_points;
    wh_buffer is_spelled; /* by cell */
    wh_text_unit last_unit;
    wh_buffer text;

    wh_expander expander;
    wh_numbers expanded;
    WH_PADDING;
} wh_reader;

/* Reads a block of the reader's segment, and forgets all about the one before. */
wh_status wh_take_block(wh_reader *reader, const wh_block_entry *block);

/* Fills `ranks` for the spans from `first` to below `end`; for all, if the block has repeats. */
wh_status wh_reader_decode(wh_reader *reader, uint32_t first, uint32_t end);
/* Fills `text` for the spans from `first` to below `end`. */
wh_status wh_reader_spell(wh_reader *reader, uint32_t first, uint32_t end);

/* Spells the unit that holds a byte of the block, and makes it `last_unit`. The text up to
 * `wanted_end` will be asked for next. */
wh_status wh_spell_unit_at(wh_reader *reader, uint32_t place, uint32_t wanted_end);

/* Has the processor fetch what placing and spelling a decoded symbol will take, but for the symbols
 * before `from`. The text that streams by pushes those tables out of the nearer caches. */
void wh_reader_expect(const wh_reader *reader, uint32_t from, uint32_t symbol);

/* Where a symbol's text is in the block's, without an added space. */
wh_status wh_reader_locate(wh_reader *reader, uint32_t symbol, wh_range *text);

wh_status wh_append_block_text(wh_reader *reader, uint32_t place, uint32_t end, wh_buffer *out);

#endif

/* A reader, and what it does with the block in hand. reader.h moves it from block to block. */
#ifndef WH_READ_BLOCK_TEXT_H
#define WH_READ_BLOCK_TEXT_H

#include "format/keys.h"
#include "read/repeats.h"
#include "read/spellings.h"

/* Where a symbol of the block starts. */
typedef struct wh_edge {
    uint32_t symbol;
    wh_sync_point point;
} wh_edge;

/* A span of the block, or part of one, that is in the reader's text. */
typedef struct wh_text_unit {
    wh_edge start, end;
} wh_text_unit;

/* A symbol, and where its text ends without an added space. */
typedef struct wh_spot {
    wh_edge start;
    uint32_t end;
} wh_spot;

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
    wh_buffer is_spelled;         /* by span */
    WH_ARRAY(wh_text_unit) units; /* parts of spans, in order and apart */
    WH_ARRAY(wh_spot) spots;
    wh_text_unit last_unit;
    size_t next_unit; /* a guess at the one that will be wanted */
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

static inline wh_text_unit wh_span_unit(const wh_reader *reader, uint32_t span)
{
    const uint32_t end = WH_MIN((span + 1) << reader->span_log, reader->block->symbols);
    return (wh_text_unit){{span << reader->span_log, reader->points[span]},
                          {end, reader->points[span + 1]}};
}

/* Spells a unit of a decoded span into `text`, and leaves what is around it as it is. */
wh_status wh_spell_unit(wh_reader *reader, wh_text_unit unit);

/* Forgets the block, and fails. */
static inline wh_status wh_reader_fail(wh_reader *reader, const char *what)
{
    reader->block = NULL;
    return wh_fail_damaged(reader->access.archive->db, what);
}

#endif

/* One thread's random access to the stream: the text of all segments, end to end. It keeps one
 * block, and decodes and spells only those of its spans that are asked for. */
#ifndef WH_READ_READER_H
#define WH_READ_READER_H

#include "format/keys.h"
#include "read/repeats.h"
#include "read/spellings.h"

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
    wh_buffer is_spelled; /* by span */
    wh_buffer text;

    wh_expander expander;
    wh_numbers expanded;
    WH_PADDING;
} wh_reader;

wh_reader wh_reader_for(wh_archive *archive, uint32_t worker);
void wh_reader_close(wh_reader *reader);

/* A reader for each of a pool's workers. */
wh_status wh_readers_new(wh_archive *archive, uint32_t count, wh_reader **out);
void wh_readers_free(wh_reader *readers, uint32_t count);

wh_status wh_reader_enter_segment(wh_reader *reader, size_t segment);
void wh_reader_leave_segment(wh_reader *reader);
wh_status wh_reader_enter_block(wh_reader *reader, size_t segment, uint32_t block);

/* Fills `ranks` for the spans from `first` to below `end`; for all, if the block has repeats. */
wh_status wh_reader_decode(wh_reader *reader, uint32_t first, uint32_t end);
/* Fills `text` for the spans from `first` to below `end`. */
wh_status wh_reader_spell(wh_reader *reader, uint32_t first, uint32_t end);

/* Appends bytes of the stream. After a failure, those of the earlier blocks are there. */
wh_status wh_reader_read(wh_reader *reader, uint64_t from, uint64_t to, wh_buffer *out);

/* Where the span that holds a byte of the stream starts and ends. */
wh_status wh_reader_span_at(wh_reader *reader, uint64_t byte, uint64_t *start, uint64_t *end);

/* The number of LFs in the stream before one of its bytes. */
wh_status wh_reader_line_at(wh_reader *reader, uint64_t byte, uint64_t *line);

/* The place in the stream just after so many LFs. */
wh_status wh_reader_line_start(wh_reader *reader, uint64_t line, uint64_t *byte);

/* Where a document's text lies in the stream, with the LF that ends it. */
typedef struct wh_extent {
    uint64_t start, end;
    uint64_t first_line;
} wh_extent;

wh_status wh_reader_find_document(wh_reader *reader, const wh_document_row *row, wh_extent *extent);

#endif

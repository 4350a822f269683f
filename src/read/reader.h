/* One thread's random access to the stream: the text of all segments, end to end. It keeps one
 * block, and decodes and spells only as much of it as is asked for. */
#ifndef WH_READ_READER_H
#define WH_READ_READER_H

#include "read/block_text.h"

wh_reader wh_reader_for(wh_archive *archive, uint32_t worker);
void wh_reader_close(wh_reader *reader);

/* A reader for each of a pool's workers. */
wh_status wh_readers_new(wh_archive *archive, uint32_t count, wh_reader **out);
void wh_readers_free(wh_reader *readers, uint32_t count);

wh_status wh_reader_enter_segment(wh_reader *reader, size_t segment);
void wh_reader_leave_segment(wh_reader *reader);
wh_status wh_reader_enter_block(wh_reader *reader, size_t segment, uint32_t block);
/* Enters the block that holds a byte of the stream. */
wh_status wh_reader_seek(wh_reader *reader, uint64_t byte);
/* The edges of the block that holds a byte. That block is not read. */
wh_status wh_reader_find_block(wh_reader *reader, uint64_t byte, uint64_t *start, uint64_t *end);

/* Appends bytes of the stream. After a failure, those of the earlier blocks are there. */
wh_status wh_reader_read(wh_reader *reader, uint64_t from, uint64_t to, wh_buffer *out);

/* Spells a short stretch around a byte of the stream, and gives its ends. */
wh_status wh_reader_unit_at(wh_reader *reader, uint64_t byte, uint64_t *start, uint64_t *end);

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

#include "read/reader.h"

#include "base/lines.h"
#include "base/sort.h"
#include "read/units.h"

#include <stdlib.h>

#define CODED_TEXT "its coded text"
#define NEEDS_MOST_SYMBOLS_BYTES (512U << 10)

wh_reader wh_reader_for(wh_archive *archive, uint32_t worker)
{
    return (wh_reader){.access = wh_access_for(archive, worker)};
}

void wh_reader_leave_segment(wh_reader *reader)
{
    wh_segment_release(reader->segment);
    reader->segment = NULL;
    reader->block = NULL;
}

void wh_reader_close(wh_reader *reader)
{
    wh_reader_leave_segment(reader);
    wh_access_close(&reader->access);
    wh_code_reader_clear(&reader->codes);
    free(reader->units.items);
    free(reader->spots.items);
    wh_buffer_free(&reader->is_spelled);
    wh_buffer_free(&reader->text);
    wh_expander_clear(&reader->expander);
    free(reader->expanded.items);
    *reader = (wh_reader){0};
}

wh_status wh_readers_new(wh_archive *archive, uint32_t count, wh_reader **out)
{
    wh_reader *const readers = calloc(count, sizeof *readers);
    if (!readers) return wh_fail_nomem();
    for (uint32_t worker = 0; worker < count; worker++)
        readers[worker] = wh_reader_for(archive, worker);
    *out = readers;
    return WH_OK;
}

void wh_readers_free(wh_reader *readers, uint32_t count)
{
    for (uint32_t worker = 0; readers && worker < count; worker++)
        wh_reader_close(&readers[worker]);
    free(readers);
}

wh_status wh_reader_enter_segment(wh_reader *reader, size_t segment)
{
    if (reader->segment && reader->segment->index == segment) return WH_OK;
    wh_reader_leave_segment(reader);
    return wh_segment_hold(&reader->access, segment, &reader->segment);
}

wh_status wh_reader_enter_block(wh_reader *reader, size_t segment, uint32_t block)
{
    WH_TRY(wh_reader_enter_segment(reader, segment));
    const wh_block_entry *const entry = &reader->segment->directory.blocks.items[block];
    if (reader->block == entry) return WH_OK;
    reader->block = NULL;
    WH_TRY(wh_take_block(reader, entry));
    reader->block = entry;
    reader->first_byte = reader->segment->row->first_byte + entry->byte;
    reader->first_line = reader->segment->row->first_line + entry->line;
    return WH_OK;
}

static uint32_t block_bytes(const wh_reader *reader)
{
    return reader->points[reader->span_count].byte;
}

/* Enters the segment of a byte of the stream, and gives its block there. */
static wh_status block_of(wh_reader *reader, uint64_t byte, uint32_t *block)
{
    const wh_archive *const archive = reader->access.archive;
    const size_t segment = wh_segment_at(archive, byte);
    const uint64_t within = byte - wh_row_of(archive, segment)->first_byte;
    if (within >= wh_row_of(archive, segment)->text_bytes)
        return wh_reader_fail(reader, CODED_TEXT);
    WH_TRY(wh_reader_enter_segment(reader, segment));
    *block = wh_block_at(reader->segment, within);
    return WH_OK;
}

wh_status wh_reader_find_block(wh_reader *reader, uint64_t byte, uint64_t *start, uint64_t *end)
{
    uint32_t block = 0;
    WH_TRY(block_of(reader, byte, &block));
    const wh_block_entry *const entry = &reader->segment->directory.blocks.items[block];
    *start = reader->segment->row->first_byte + entry->byte;
    *end = reader->segment->row->first_byte + entry[1].byte;
    return WH_OK;
}

/* Enters the block of a byte of the stream, and gives its place there. */
static wh_status seek(wh_reader *reader, uint64_t byte, uint32_t *place)
{
    if (!reader->block || byte - reader->first_byte >= block_bytes(reader)) {
        uint32_t block = 0;
        WH_TRY(block_of(reader, byte, &block));
        WH_TRY(wh_reader_enter_block(reader, reader->segment->index, block));
    }
    *place = (uint32_t)(byte - reader->first_byte);
    return WH_OK;
}

wh_status wh_reader_read(wh_reader *reader, uint64_t from, uint64_t to, wh_buffer *out)
{
    while (from < to) {
        uint32_t place = 0;
        WH_TRY(seek(reader, from, &place));
        const uint32_t len = (uint32_t)WH_MIN(to - from, block_bytes(reader) - place);
        if (reader->reads_ahead || to - from >= NEEDS_MOST_SYMBOLS_BYTES)
            wh_resolve_all(&reader->access, reader->segment);
        WH_TRY(wh_append_block_text(reader, place, place + len, out));
        from += len;
    }
    return WH_OK;
}

wh_status wh_reader_unit_at(wh_reader *reader, uint64_t byte, uint64_t *start, uint64_t *end)
{
    uint32_t place = 0;
    WH_TRY(seek(reader, byte, &place));
    WH_TRY(wh_spell_unit_at(reader, place, place));
    *start = reader->first_byte + reader->last_unit.start.point.byte;
    *end = reader->first_byte + reader->last_unit.end.point.byte;
    return WH_OK;
}

wh_status wh_reader_seek(wh_reader *reader, uint64_t byte)
{
    uint32_t place = 0;
    return seek(reader, byte, &place);
}

wh_status wh_reader_line_at(wh_reader *reader, uint64_t byte, uint64_t *line)
{
    uint32_t place = 0;
    WH_TRY(seek(reader, byte, &place));
    WH_TRY(wh_spell_unit_at(reader, place, place));
    const wh_sync_point point = reader->last_unit.start.point;
    *line = reader->first_line + point.line +
            wh_count_lines(reader->text.bytes + point.byte, place - point.byte);
    return WH_OK;
}

wh_status wh_reader_line_start(wh_reader *reader, uint64_t line, uint64_t *byte)
{
    *byte = 0;
    if (line == 0) return WH_OK;
    const wh_archive *const archive = reader->access.archive;
    size_t segment = 0, block = 0, span = 0;
    WH_PARTITION_POINT(segment, wh_segment_count(archive) - 1,
                       wh_row_of(archive, segment + 1)->first_line < line);
    line -= wh_row_of(archive, segment)->first_line;
    if (line > wh_row_of(archive, segment)->lines) return wh_reader_fail(reader, CODED_TEXT);
    WH_TRY(wh_reader_enter_segment(reader, segment));
    const wh_directory *const directory = &reader->segment->directory;
    WH_PARTITION_POINT(block, wh_block_count(directory) - 1,
                       directory->blocks.items[block + 1].line < line);
    line -= directory->blocks.items[block].line;
    WH_TRY(wh_reader_enter_block(reader, segment, (uint32_t)block));
    const wh_sync_point *const points = reader->points;
    WH_PARTITION_POINT(span, reader->span_count - 1, points[span + 1].line < line);
    WH_TRY(wh_reader_spell(reader, (uint32_t)span, (uint32_t)span + 1));
    size_t at = points[span].byte;
    for (uint64_t passed = points[span].line; passed < line; passed++) {
        at = wh_line_end(reader->text.bytes, points[span + 1].byte, at);
        if (at++ == points[span + 1].byte) return wh_reader_fail(reader, CODED_TEXT);
    }
    *byte = reader->first_byte + at;
    return WH_OK;
}

/* Enters the segment, and gives the start of a document's piece there. */
static wh_status find_piece(wh_reader *reader, size_t segment, uint64_t id,
                            const wh_piece_entry **piece)
{
    const wh_archive *const archive = reader->access.archive;
    if (segment >= wh_segment_count(archive) || wh_row_of(archive, segment)->first_document > id ||
        wh_piece_is_removed(wh_row_of(archive, segment),
                            id - wh_row_of(archive, segment)->first_document))
        return wh_reader_fail(reader, "the table of segments");
    WH_TRY(wh_reader_enter_segment(reader, segment));
    *piece = &reader->segment->directory.pieces.items[id - reader->segment->row->first_document];
    return WH_OK;
}

wh_status wh_reader_find_document(wh_reader *reader, const wh_document_row *row, wh_extent *extent)
{
    const wh_archive *const archive = reader->access.archive;
    const uint64_t id = row->about.id;
    size_t segment = wh_catalog_find_document(&archive->catalog, id);
    const wh_piece_entry *piece = NULL;
    WH_TRY(find_piece(reader, segment, id, &piece));
    extent->start = reader->segment->row->first_byte + piece->byte;
    extent->first_line = reader->segment->row->first_line + piece->line;
    while (segment + 1 < wh_segment_count(archive) &&
           wh_row_of(archive, segment + 1)->first_document == id)
        segment++;
    WH_TRY(find_piece(reader, segment, id, &piece));
    extent->end = reader->segment->row->first_byte + piece[1].byte;
    const uint64_t lines = reader->segment->row->first_line + piece[1].line - extent->first_line;
    const bool is_whole =
        extent->end - extent->start - row->text_bytes <= 1 && lines == row->about.lines;
    return is_whole ? WH_OK : wh_reader_fail(reader, "the table of segments");
}

#include "read/segment.h"

#include "base/sort.h"

wh_status wh_segment_read(wh_access *access, const wh_segment *segment, wh_section section,
                          uint64_t offset, size_t len, const uint8_t **bytes)
{
    wh_access_db(access);
    return wh_data_read(section == WH_SECTION_BLOCKS ? &access->text : &access->tables,
                        segment->row, segment->directory.places[section] + offset, len, bytes);
}

wh_status wh_segment_open_index(wh_access *access, const wh_segment *segment, uint32_t chunk,
                                wh_index_reader *reader)
{
    const wh_chunk_entry *const entry = &segment->directory.chunks.items[chunk];
    const size_t len = (size_t)(entry[1].index - entry->index);
    const uint8_t *record = NULL;
    WH_TRY(wh_segment_read(access, segment, WH_SECTION_INDEX, entry->index, len, &record));
    return wh_blame(access->archive->db, "its index",
                    wh_index_open(reader, record, len, wh_chunk_size(segment, chunk),
                                  wh_index_shape_of(&segment->directory)));
}

uint32_t wh_class_of_rank(const wh_segment *segment, uint32_t rank)
{
    uint32_t class_id = WH_CLASSES - 16; /* a binary search without branches */
    class_id = segment->starts[class_id].rank <= rank ? class_id : 1;
    for (uint32_t step = 8; step > 0; step /= 2)
        class_id += segment->starts[class_id + step].rank <= rank ? step : 0;
    return class_id;
}

uint32_t wh_chunk_of_token(const wh_segment *segment, uint32_t rank)
{
    size_t after = 0;
    WH_PARTITION_POINT(after, wh_chunk_count(&segment->directory),
                       segment->chunk_ranks[after] <= rank);
    return (uint32_t)after - 1;
}

bool wh_is_token(const wh_segment *segment, uint32_t rank)
{
    return rank < wh_first_phrase_rank(segment, wh_class_of_rank(segment, rank));
}

bool wh_find_phrase(const wh_segment *segment, uint32_t rank, uint32_t *phrase)
{
    const uint32_t class_id = wh_class_of_rank(segment, rank);
    const uint32_t first = wh_first_phrase_rank(segment, class_id);
    *phrase = segment->starts[class_id].phrase + rank - first;
    return rank - first < segment->classes.phrases[class_id];
}

uint32_t wh_block_at(const wh_segment *segment, uint64_t byte)
{
    const wh_block_entry *const blocks = segment->directory.blocks.items;
    size_t at = 0;
    WH_PARTITION_POINT(at, wh_block_count(&segment->directory) - 1, blocks[at + 1].byte <= byte);
    return (uint32_t)at;
}

uint32_t wh_piece_at(const wh_segment *segment, uint64_t byte)
{
    const wh_piece_entry *const pieces = segment->directory.pieces.items;
    size_t at = 0;
    WH_PARTITION_POINT(at, wh_piece_count(&segment->directory) - 1, pieces[at + 1].byte <= byte);
    return (uint32_t)at;
}

bool wh_segment_continues(const wh_archive *archive, size_t index)
{
    if (index == 0 || index >= wh_segment_count(archive)) return false;
    const wh_segment_row *const row = wh_row_of(archive, index);
    return row[-1].first_document + row[-1].documents > row->first_document;
}

size_t wh_segment_at(const wh_archive *archive, uint64_t byte)
{
    const wh_segment_row *const rows = archive->catalog.segments.items;
    size_t at = 0;
    WH_PARTITION_POINT(at, wh_segment_count(archive) - 1, rows[at + 1].first_byte <= byte);
    return at;
}

#include "read/segment.h"

#include "base/sort.h"
#include "read/spellings.h"

#include <stdlib.h>

#define DIRECTORY "a segment's directory"

/* False unless the chunks hold exactly each class's tokens, and the lengths make a code. */
static bool map_classes(wh_segment *segment)
{
    const uint32_t chunk_count = wh_chunk_count(&segment->directory);
    uint32_t code_counts[WH_CLASSES] = {0};
    wh_class_start next = {0, 0, 0};
    for (uint32_t class_id = 1; class_id < WH_CLASSES; class_id++) {
        segment->starts[class_id] = next;
        const uint32_t tokens_end = next.rank + segment->classes.tokens[class_id];
        while (next.rank < tokens_end && next.chunk < chunk_count) {
            segment->chunk_ranks[next.chunk] = next.rank;
            next.rank += wh_chunk_size(segment, next.chunk++);
        }
        if (next.rank != tokens_end) return false;
        next.rank += segment->classes.phrases[class_id];
        next.phrase += segment->classes.phrases[class_id];
        code_counts[class_id] = next.rank - segment->starts[class_id].rank;
    }
    segment->starts[WH_CLASSES] = next;
    segment->symbol_count = next.rank;
    segment->phrase_count = next.phrase;
    return next.chunk == chunk_count && next.rank <= WH_MAX_SYMBOLS &&
           next.phrase <= 8 * (uint64_t)segment->directory.phrase_bytes &&
           wh_code_init(&segment->code, code_counts);
}

static bool agrees_with_row(const wh_segment *segment)
{
    uint32_t phrase = 0;
    const wh_directory *const directory = &segment->directory;
    const wh_segment_row *const row = segment->row;
    const wh_piece_entry whole = directory->pieces.items[wh_piece_count(directory)];
    return wh_section_start(directory, WH_SECTIONS) + row->directory_bytes == row->stored_bytes &&
           wh_piece_count(directory) == row->documents && whole.byte == row->text_bytes &&
           whole.line == row->lines && segment->symbol_count == row->symbols &&
           wh_symbol_bytes(directory) == row->symbol_bytes &&
           directory->join_plus_one <= segment->symbol_count &&
           !(directory->join_plus_one &&
             wh_find_phrase(segment, directory->join_plus_one - 1, &phrase));
}

static wh_status load(wh_access *access, wh_segment *segment)
{
    wh_db *const db = wh_access_db(access);
    const wh_segment_row *const row = segment->row;
    WH_TRY(wh_codes_read(db, row, &segment->classes));
    const uint8_t *bytes = NULL;
    const size_t len = (size_t)row->directory_bytes;
    WH_TRY(wh_data_read(&access->tables, row, row->stored_bytes - len, len, &bytes));
    WH_TRY(wh_blame(db, DIRECTORY, wh_directory_read(bytes, len, &segment->directory)));
    segment->chunk_ranks = calloc(segment->directory.chunks.count, sizeof *segment->chunk_ranks);
    if (!segment->chunk_ranks) return wh_fail_nomem();
    if (!map_classes(segment) || !agrees_with_row(segment)) return wh_fail_damaged(db, DIRECTORY);
    return wh_spellings_new(segment, &segment->spellings);
}

static void unload(wh_segment *segment)
{
    wh_spellings_free(segment->spellings);
    free(segment->chunk_ranks);
    wh_directory_clear(&segment->directory);
    free(segment);
}

static wh_status fill_slot(wh_access *access, size_t index)
{
    wh_segment *const segment = calloc(1, sizeof *segment);
    if (!segment) return wh_fail_nomem();
    segment->archive = access->archive;
    segment->row = wh_row_of(access->archive, index);
    segment->index = index;
    const wh_status status = load(access, segment);
    if (status == WH_OK)
        access->archive->slots[index].segment = segment;
    else
        unload(segment);
    return status;
}

wh_status wh_segment_hold(wh_access *access, size_t index, wh_segment **out)
{
    wh_segment_slot *const slot = &access->archive->slots[index];
    pthread_mutex_lock(&slot->lock);
    const wh_status status = slot->segment ? WH_OK : fill_slot(access, index);
    if (status == WH_OK) {
        slot->holders++;
        *out = slot->segment;
    }
    pthread_mutex_unlock(&slot->lock);
    return status;
}

void wh_segment_release(wh_segment *segment)
{
    if (!segment) return;
    wh_segment_slot *const slot = &segment->archive->slots[segment->index];
    pthread_mutex_lock(&slot->lock);
    const bool was_last = --slot->holders == 0;
    if (was_last) slot->segment = NULL;
    pthread_mutex_unlock(&slot->lock);
    if (was_last) unload(segment);
}

wh_status wh_segment_read(wh_access *access, const wh_segment *segment, wh_section section,
                          uint64_t offset, size_t len, const uint8_t **bytes)
{
    wh_access_db(access);
    return wh_data_read(section == WH_SECTION_BLOCKS ? &access->text : &access->tables,
                        segment->row, wh_section_start(&segment->directory, section) + offset, len,
                        bytes);
}

wh_status wh_segment_open_index(wh_access *access, const wh_segment *segment, uint32_t chunk,
                                wh_index_reader *reader)
{
    const wh_chunk_entry *const entry = &segment->directory.chunks.items[chunk];
    const size_t len = (size_t)(entry[1].usage - entry->usage);
    const uint8_t *record = NULL;
    WH_TRY(wh_segment_read(access, segment, WH_SECTION_INDEX, entry->usage, len, &record));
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

bool wh_find_phrase(const wh_segment *segment, uint32_t rank, uint32_t *phrase)
{
    const uint32_t class_id = wh_class_of_rank(segment, rank);
    const uint32_t first = segment->starts[class_id].rank + segment->classes.tokens[class_id];
    *phrase = segment->starts[class_id].phrase + rank - first;
    return rank >= first;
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

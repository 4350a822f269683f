#include "archive/remains.h"

#include <string.h>

typedef struct gleaner {
    wh_reader *reader;
    wh_stretch_fn take;
    void *context;
    uint64_t origin; /* where in the stream the document would start, were it all in this segment */
    wh_buffer text;  /* read, and not yet given */
} gleaner;

/* Gives the text in hand, which ends at `end` in the stream. */
static wh_status give(gleaner *work, uint64_t end, bool follows_gap, bool meets_gap)
{
    uint8_t *const text = work->text.bytes;
    const size_t len = work->text.len;
    if (len == 0) return WH_OK;
    work->text.len = 0;
    const uint8_t *const first = memchr(text, '\n', len), *const last = memrchr(text, '\n', len);
    const size_t from = first && follows_gap ? (size_t)(first - text) + 1 : 0;
    const size_t to = last && meets_gap ? (size_t)(last - text) + 1 : len;
    if (from == to) return WH_OK;
    return work->take(work->context, end - len + from - work->origin, text + from, to - from);
}

/* A span that needs a lost word or phrase is lost, but the others of its block are not. */
static wh_status glean_block(gleaner *work, size_t segment, uint32_t block, uint64_t from,
                             uint64_t to)
{
    bool follows_gap = false;
    wh_reader *const reader = work->reader;
    for (uint32_t span = 0; from < to;) {
        wh_status status = wh_reader_enter_block(reader, segment, block);
        if (status == WH_ERR_CORRUPT) break;
        WH_TRY(status);
        while (reader->first_byte + reader->points[span].byte <= from) span++;
        const uint64_t end = WH_MIN(reader->first_byte + reader->points[span].byte, to);
        status = wh_reader_read(reader, from, end, &work->text);
        if (status == WH_ERR_CORRUPT) {
            WH_TRY(give(work, from, follows_gap, true));
            follows_gap = true;
        } else {
            WH_TRY(status);
        }
        from = end;
    }
    return give(work, from, follows_gap, from < to);
}

static wh_status glean_piece(gleaner *work, size_t index, uint64_t id, uint64_t text_bytes)
{
    WH_TRY(wh_reader_enter_segment(work->reader, index));
    const wh_segment *const segment = work->reader->segment;
    const wh_directory *const directory = &segment->directory;
    const wh_segment_row *const row = segment->row;
    const wh_piece_entry *const piece = &directory->pieces.items[id - row->first_document];
    const uint64_t before = id == row->first_document ? directory->before.byte : 0;
    if (before >= text_bytes) return WH_OK;
    work->origin = row->first_byte + piece->byte - before;
    const uint64_t end = piece->byte + WH_MIN(piece[1].byte - piece->byte, text_bytes - before);
    for (uint64_t at = piece->byte, next; at < end; at = next) {
        const uint32_t block = wh_block_at(segment, at);
        next = WH_MIN(directory->blocks.items[block + 1].byte, end);
        WH_TRY(glean_block(work, index, block, row->first_byte + at, row->first_byte + next));
    }
    return WH_OK;
}

wh_status wh_read_remains(wh_reader *reader, const bool *is_lost, uint64_t id, uint64_t text_bytes,
                          wh_stretch_fn take, void *context)
{
    const wh_archive *const archive = reader->access.archive;
    gleaner work = {.reader = reader, .take = take, .context = context};
    wh_status status = WH_OK;
    for (size_t i = wh_catalog_find_document(&archive->catalog, id);
         status == WH_OK && i < wh_segment_count(archive) &&
         wh_row_of(archive, i)->first_document <= id;
         i++) {
        if (!is_lost[i]) status = glean_piece(&work, i, id, text_bytes);
    }
    wh_buffer_free(&work.text);
    return status;
}

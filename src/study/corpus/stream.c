#include "study/corpus/stream.h"

#include "base/sort.h"
#include "read/tokens.h"

enum {
    BYTES_A_WORD = 8, /* a guess, for how far to read at first */
    MAX_STEP_BYTES = 128 << 10
};

bool wh_source_has_piece(const wh_study_source *source, const wh_segment_row *row, uint64_t piece)
{
    return !wh_piece_is_removed(row, piece) &&
           (!source->has_selection ||
            wh_document_ids_hold(&source->selection, row->first_document + piece));
}

void wh_stream_open(wh_word_stream *stream, const wh_study_source *source, uint32_t worker,
                    wh_number_fn number, void *context, uint32_t seam_id)
{
    *stream = (wh_word_stream){
        .source = source,
        .reader = wh_reader_for(source->archive, worker),
        .symbols = {.reader = &stream->reader, .number = number, .context = context},
        .viewer = {.symbols = &stream->symbols,
                   .keeps_joints = seam_id != 0,
                   .view.options = {.fields = source->fields, .walls_values = seam_id == 0}},
        .seam_id = seam_id};
}

void wh_stream_close(wh_word_stream *stream)
{
    wh_symbol_reader_clear(&stream->symbols);
    wh_viewer_clear(&stream->viewer);
    wh_reader_close(&stream->reader);
    wh_word_list_clear(&stream->earlier);
    wh_word_list_clear(&stream->located);
    *stream = (wh_word_stream){0};
}

static wh_status add_mark(const wh_word_stream *stream, wh_word_place place, wh_word_list *list)
{
    WH_TRY(WH_PUSH(list->ids, stream->seam_id));
    WH_TRY(wh_set_places(list, place));
    return wh_add_stretch(list, (wh_word_stretch){list->ids.count - 1, place, true});
}

/* `range` lies in one block. */
static wh_status read_block(wh_word_stream *stream, uint32_t block, wh_word_place range,
                            wh_word_list *list)
{
    const wh_archive *const archive = stream->source->archive;
    const wh_segment *const segment = stream->reader.segment;
    const uint64_t base = segment->row->first_byte;
    const wh_piece_entry *const pieces = segment->directory.pieces.items;
    const uint32_t piece_count = wh_piece_count(&segment->directory);
    const wh_block_entry *const entry = &segment->directory.blocks.items[block];
    const bool is_raw = entry->flags & WH_BLOCK_RAW;
    const bool may_cut_line = block == 0 || !(entry[-1].flags & WH_BLOCK_ENDS_LINE);
    const bool has_fields = stream->source->fields.count > 0;
    if (stream->surveyed != segment->index + 1)
        WH_TRY(wh_cuts_colours(&stream->reader.access, segment, &stream->cuts_colours));
    stream->surveyed = segment->index + 1;
    wh_symbol_position at = {0};
    for (uint32_t piece = wh_piece_at(segment, range.start - base);
         piece < piece_count && base + pieces[piece].byte < range.end; piece++) {
        const wh_word_place whole = {base + pieces[piece].byte, base + pieces[piece + 1].byte};
        const wh_word_place part = {WH_MAX(whole.start, range.start), WH_MIN(whole.end, range.end)};
        const wh_syntax syntax = wh_syntax_at(segment, piece);
        if ((is_raw && !stream->seam_id) || (has_fields && !wh_is_json(syntax)) ||
            !wh_source_has_piece(stream->source, segment->row, piece)) {
            WH_TRY(wh_add_break(list, part.start));
            continue;
        }
        if (part.start == whole.start &&
            (piece > 0 || !wh_segment_continues(archive, segment->index)))
            WH_TRY(wh_add_break(list, part.start));
        else if (stream->seam_id && may_cut_line && part.start == base + entry->byte)
            WH_TRY(add_mark(stream, (wh_word_place){part.start, part.start}, list));
        if (part.start == part.end) continue;
        if (is_raw) {
            WH_TRY(add_mark(stream, part, list));
            continue;
        }
        WH_TRY(wh_reader_enter_block(&stream->reader, segment->index, block));
        const wh_word_place share = {WH_MAX(whole.start, base + entry->byte),
                                     WH_MIN(whole.end, base + entry[1].byte)};
        if ((syntax == WH_SYNTAX_PLAIN && !stream->cuts_colours) ||
            (wh_is_json(syntax) && stream->needs_no_breaks && !has_fields))
            WH_TRY(wh_symbol_reader_read(&stream->symbols, &at, part, list));
        else
            WH_TRY(wh_viewer_read(&stream->viewer, syntax, share, part, list));
    }
    return WH_OK;
}

uint64_t wh_archive_text_bytes(const wh_archive *archive)
{
    if (wh_segment_count(archive) == 0) return 0;
    const wh_segment_row *const last = wh_row_of(archive, wh_segment_count(archive) - 1);
    return last->first_byte + last->text_bytes;
}

/* Enters the segment. */
static wh_status find_block(wh_word_stream *stream, uint64_t byte, uint32_t *block)
{
    WH_TRY(wh_reader_enter_segment(&stream->reader, wh_segment_at(stream->source->archive, byte)));
    const wh_segment *const segment = stream->reader.segment;
    *block = wh_block_at(segment, byte - segment->row->first_byte);
    return WH_OK;
}

wh_status wh_stream_read(wh_word_stream *stream, uint64_t from, uint64_t to, wh_word_list *list)
{
    const wh_archive *const archive = stream->source->archive;
    for (to = WH_MIN(to, wh_archive_text_bytes(archive)); from < to;) {
        uint32_t block = 0;
        WH_TRY(find_block(stream, from, &block));
        const wh_segment *const segment = stream->reader.segment;
        const uint64_t base = segment->row->first_byte;

        const uint64_t end = WH_MIN(to, base + segment->directory.blocks.items[block + 1].byte);
        if (end <= from) return wh_fail_damaged(archive->db, "the table of segments");
        WH_TRY(read_block(stream, block, (wh_word_place){from, end}, list));
        from = end;
    }
    return WH_OK;
}

wh_status wh_stream_locate(wh_word_stream *stream, const wh_word_list *list, size_t index,
                           wh_word_place *place)
{
    size_t at = 0;
    WH_PARTITION_POINT(at, list->stretches.count - 1, list->stretches.items[at + 1].first <= index);
    const wh_word_stretch stretch = list->stretches.items[at];
    *place = stretch.range;
    if (stretch.is_place) return WH_OK;
    wh_word_list *const located = &stream->located;
    uint32_t block = 0;
    wh_symbol_position position = {0};
    index -= stretch.first;
    wh_word_list_restart(located, true);
    WH_TRY(find_block(stream, place->start, &block));
    WH_TRY(wh_reader_enter_block(&stream->reader, stream->reader.segment->index, block));
    WH_TRY(wh_symbol_reader_skip(&stream->symbols, place, &index, &position));
    WH_TRY(wh_symbol_reader_read(&stream->symbols, &position, *place, located));
    if (index >= located->ids.count)
        return wh_fail_damaged(stream->source->archive->db, "its coded text");
    *place = located->places.items[index];
    return WH_OK;
}

wh_status wh_stream_read_on(wh_word_stream *stream, uint64_t byte, size_t count, wh_word_list *list)
{
    const size_t known = list->ids.count, last = known - (known > 0);
    for (uint64_t step = BYTES_A_WORD * (count + 1);
         list->ids.count < known + count && !wh_has_break(list, last);
         step = WH_MIN(2 * step, MAX_STEP_BYTES)) {
        if (byte >= wh_archive_text_bytes(stream->source->archive)) return wh_add_break(list, byte);
        WH_TRY(wh_stream_read(stream, byte, byte + step, list));
        byte += step;
    }
    return WH_OK;
}

wh_status wh_stream_read_back(wh_word_stream *stream, uint64_t byte, size_t count,
                              wh_word_list *list)
{
    wh_word_list *const earlier = &stream->earlier;
    const size_t wanted = list->ids.count + count;
    for (uint64_t step = BYTES_A_WORD * (count + 1); byte > 0 && list->ids.count < wanted;
         step = WH_MIN(2 * step, MAX_STEP_BYTES)) {
        const uint64_t from = byte - WH_MIN(step, byte);
        wh_word_list_restart(earlier, list->has_places);
        WH_TRY(wh_stream_read(stream, from, byte, earlier));
        byte = from;
        WH_TRY(wh_put_in_front(list, earlier));
        if (wh_has_break(earlier, 0)) break;
    }
    return WH_OK;
}

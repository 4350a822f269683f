#include "read/views.h"

#include "text/reading/scan.h"

static wh_status enter_block_at(wh_reader *reader, uint64_t byte, wh_stream_range *block)
{
    WH_TRY(wh_reader_seek(reader, byte));
    *block = (wh_stream_range){reader->first_byte,
                               reader->first_byte + reader->block[1].byte - reader->block->byte};
    return WH_OK;
}

wh_status wh_extend_view(wh_reader *reader, wh_syntax syntax, wh_stream_range range,
                         wh_buffer *stored, wh_view *view)
{
    while (range.start < range.end) {
        wh_stream_range block;
        WH_TRY(enter_block_at(reader, range.start, &block));
        const wh_directory *const directory = &reader->segment->directory;
        const uint32_t number = (uint32_t)(reader->block - directory->blocks.items);
        wh_scan_state state = {0};
        if (range.start == block.start &&
            !wh_state_of_block(&directory->readings, number, syntax, &state))
            return wh_fail_damaged(reader->access.archive->db, "a segment's directory");
        const size_t held = stored->len;
        const uint64_t end = WH_MIN(range.end, block.end);
        WH_TRY(wh_reader_read(reader, range.start, end, stored));
        WH_TRY(wh_scan(view, syntax, &state, stored->bytes + held, stored->len - held));
        range.start = end;
    }
    return WH_OK;
}

wh_status wh_viewable_range(wh_reader *reader, wh_syntax syntax, uint64_t byte,
                            wh_stream_range *range)
{
    WH_TRY(enter_block_at(reader, byte, range));
    if (syntax != WH_SYNTAX_JSON_LINES) return WH_OK;
    const uint64_t first = reader->first_line,
                   last = first + reader->block[1].line - reader->block->line;
    uint64_t line = 0;
    WH_TRY(wh_reader_line_at(reader, byte, &line));
    if (line > first) WH_TRY(wh_reader_line_start(reader, line, &range->start));
    if (line < last) WH_TRY(wh_reader_line_start(reader, line + 1, &range->end));
    return range->start <= byte && byte < range->end
               ? WH_OK
               : wh_fail_damaged(reader->access.archive->db, "its line counts");
}

#include "read/codes.h"

#include <stdlib.h>

#define CODED_TEXT "its coded text"
#define CACHE_LINE 64U

_Static_assert(WH_TWO_STEP_OVERRUN <= 1U << WH_MAX_SPAN_LOG,
               "the room after a block must do for both decoders");

wh_status wh_codes_open(wh_code_reader *reader, wh_access *access, const wh_segment *segment,
                        wh_section section, const wh_block_entry *block)
{
    reader->contexts = NULL;
    if (wh_has_contexts(segment)) WH_TRY(wh_load_contexts(access, segment, &reader->contexts));
    const uint8_t *stored = NULL;
    WH_TRY(wh_segment_read(access, segment, section, block->stored,
                           (size_t)(block[1].stored - block->stored), &stored));
    reader->segment = segment;
    reader->block = block;
    reader->span_log = segment->directory.span_log;
    reader->span_count = WH_MAX(wh_span_count(block->codes, reader->span_log), 1);
    WH_TRY(wh_blame(access->archive->db, CODED_TEXT,
                    wh_block_read_map(stored, block, reader->span_log, &reader->map)));

    WH_TRY(wh_buffer_reserve(&reader->is_decoded, reader->span_count));
    WH_TRY(WH_RESERVE(reader->lanes, reader->span_count));
    WH_TRY(WH_RESERVE(reader->rank_room,
                      ((size_t)reader->span_count << reader->span_log) + CACHE_LINE));
    reader->ranks = reader->rank_room.items +
                    -(uintptr_t)reader->rank_room.items % CACHE_LINE / sizeof(uint32_t);
    memset(reader->is_decoded.bytes, block->codes == 0, reader->span_count);
    return WH_OK;
}

void wh_code_reader_clear(wh_code_reader *reader)
{
    wh_block_map_clear(&reader->map);
    free(reader->rank_room.items);
    wh_buffer_free(&reader->is_decoded);
    free(reader->lanes.items);
    *reader = (wh_code_reader){0};
}

static void decode_lanes(wh_code_reader *reader, wh_lane *lanes, size_t count, uint32_t symbols)
{
    if (reader->contexts)
        wh_two_step_decode(reader->contexts->decoder, reader->map.codes,
                           reader->map.bits.items[reader->span_count], lanes, count, symbols,
                           reader->ranks);
    else
        wh_pick_decoder(reader->segment->archive->cpu)(&reader->segment->code, reader->map.codes,
                                                       lanes, count, symbols, reader->ranks);
}

void wh_codes_decode_first(wh_code_reader *reader, uint32_t span)
{
    wh_lane lane = {reader->map.bits.items[span], span << reader->span_log};
    if (!reader->is_decoded.bytes[span]) decode_lanes(reader, &lane, 1, 1);
}

/* The last span is short, but decoding on past its end lets it keep step with the others. What
 * checks it then is the length of its text. */
wh_status wh_codes_decode_spans(wh_code_reader *reader, uint32_t first, uint32_t end,
                                const uint8_t *wanted)
{
    const uint32_t *const bits = reader->map.bits.items, span_log = reader->span_log;
    wh_lane *const lanes = reader->lanes.items;
    uint8_t *const is_decoded = reader->is_decoded.bytes;
    size_t count = 0;
    for (uint32_t span = first; span < end; span++) {
        lanes[count] = (wh_lane){bits[span], span << span_log};
        count += !is_decoded[span] && (!wanted || wanted[span]);
    }
    if (count == 0) return WH_OK;

    decode_lanes(reader, lanes, count,
                 WH_MIN(reader->block->codes - lanes[0].place, 1U << span_log));
    for (size_t i = 0; i < count; i++) {
        const uint32_t span = lanes[i].place >> span_log;
        if (span + 1 < reader->span_count && lanes[i].bit != bits[span + 1])
            return wh_fail_damaged(reader->segment->archive->db, CODED_TEXT);
        is_decoded[span] = true;
    }
    return WH_OK;
}

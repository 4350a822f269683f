#include "study/codes/stored.h"

wh_status wh_visit_codes(wh_reader *reader, wh_codes_fn visit, void *context)
{
    const wh_segment *const segment = reader->segment;
    for (uint32_t block = 0; block < wh_block_count(&segment->directory); block++) {
        const uint32_t count = segment->directory.blocks.items[block].symbols;
        if (count == 0) continue; /* stored raw */
        WH_TRY(wh_reader_enter_block(reader, segment->index, block));
        WH_TRY(wh_reader_decode(reader, NULL));
        uint32_t highest = 0;
        for (uint32_t i = 0; i < count; i++) highest = WH_MAX(highest, reader->ranks[i]);
        if (highest >= segment->code.symbol_count)
            return wh_fail_damaged(segment->archive->db, "its coded text");
        WH_TRY(visit(context, reader->ranks, count));
    }
    return WH_OK;
}

static wh_status add_to_counts(void *context, const uint32_t *ranks, size_t count)
{
    uint32_t *const counts = context;
    for (size_t i = 0; i < count; i++) counts[ranks[i]]++;
    return WH_OK;
}

wh_status wh_count_codes(wh_reader *reader, uint32_t *counts)
{
    return wh_visit_codes(reader, add_to_counts, counts);
}

wh_symbol_kind wh_symbol_kind_of(const wh_segment *segment, uint32_t rank, uint64_t entry)
{
    uint32_t phrase = 0;
    if (wh_find_phrase(segment, rank, &phrase)) return WH_SYMBOL_PHRASE;
    if (wh_entry_flags(entry) & WH_TOKEN_WORD) return WH_SYMBOL_WORD;
    return wh_entry_len(entry) == 0 ? WH_SYMBOL_JOIN : WH_SYMBOL_SEPARATOR;
}

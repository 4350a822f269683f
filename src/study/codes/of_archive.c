/* The code that a segment stores, and the symbols in its blocks. An entry's place is its rank. */

#include "study/codes/codes.h"
#include "study/codes/split.h"
#include "study/codes/stored.h"

#include <inttypes.h>
#include <stdlib.h>

/* With repeats expanded, so that the entries spell the text. */
static wh_status visit_blocks(const wh_codes *codes, wh_reader *reader, wh_entry_fn visit,
                              void *context)
{
    const size_t segment = (size_t)codes->segment - 1;
    WH_TRY(wh_reader_enter_segment(reader, segment));
    for (uint32_t block = 0; block < wh_block_count(&reader->segment->directory); block++) {
        WH_TRY(wh_reader_enter_block(reader, segment, block));
        WH_TRY(wh_reader_decode(reader, 0, reader->span_count));
        for (uint32_t i = 0; i < reader->block->symbols; i++) {
            if (reader->ranks[i] >= codes->entries.count)
                return wh_fail_damaged(codes->archive->db, "its coded text");
            WH_TRY(visit(context, &codes->entries.items[reader->ranks[i]]));
        }
    }
    return WH_OK;
}

wh_status wh_codes_visit_stored(const wh_codes *codes, wh_entry_fn visit, void *context)
{
    wh_reader reader = wh_reader_for(codes->archive, 0);
    const wh_status status = visit_blocks(codes, &reader, visit, context);
    wh_reader_close(&reader);
    return status;
}

static wh_status add_symbol(wh_codes *codes, wh_reader *reader, uint32_t rank, uint32_t count)
{
    const wh_segment *segment = reader->segment;
    wh_stored_symbol stored;
    WH_TRY(wh_describe_symbol(reader, rank, &stored));
    WH_TRY(WH_PUSH(codes->kinds, (uint8_t)stored.kind));
    if (stored.grouping.applies) WH_TRY(WH_PUSH(codes->groupings, stored.grouping));
    wh_code_entry entry = wh_entry_of_flags(stored.text, stored.flags);
    entry.kind = wh_kind_for_release_1(stored.kind);
    entry.length = wh_class_of_rank(segment, rank);
    entry.count = count;
    codes->longest_phrase = WH_MAX(codes->longest_phrase, entry.text.len);
    return wh_codes_add(codes, entry);
}

static wh_status load_segment(wh_codes *codes, wh_reader *reader)
{
    WH_TRY(wh_reader_enter_segment(reader, (size_t)codes->segment - 1));
    wh_resolve_all(&reader->access, reader->segment);
    codes->features = reader->segment->directory.features;
    const uint32_t coded = reader->segment->code.symbol_count;
    uint32_t *const counts = calloc((size_t)coded + 1, sizeof *counts);
    wh_pair_counts *const pairs = calloc(1, sizeof *pairs);
    wh_status status = counts && pairs ? wh_count_codes(reader, counts, pairs) : wh_fail_nomem();
    if (status == WH_OK && wh_has_contexts(reader->segment))
        status = wh_cost_with_contexts(reader, counts, pairs, &codes->cost_with_contexts);
    for (uint32_t rank = 0; status == WH_OK && rank < coded; rank++)
        status = add_symbol(codes, reader, rank, counts[rank]);
    free(counts);
    free(pairs);
    return status;
}

wh_status wh_codes_of_archive(wh_archive *archive, uint64_t segment, wh_codes **out)
{
    WH_TRY(wh_archive_require_whole(archive));
    const size_t segments = wh_segment_count(archive);
    if (segment == 0 || segment > WH_MAX(segments, 1))
        return wh_fail(WH_ERR_NOT_FOUND, "there is no segment %" PRIu64 "; choose from 1 to %zu",
                       segment, WH_MAX(segments, 1));
    wh_codes *codes;
    WH_TRY(wh_codes_new(WH_UNIT_WORD, &codes));
    wh_status status = WH_OK;
    /* An archive with no text has no segment, and an empty code. */
    if (segments > 0) {
        codes->archive = archive;
        codes->segment = segment;
        wh_reader reader = wh_reader_for(archive, 0);
        status = load_segment(codes, &reader);
        wh_reader_close(&reader);
    }
    if (status == WH_OK) status = wh_codes_finish(codes);
    return wh_codes_deliver(codes, status, out);
}

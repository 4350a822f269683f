/* An archive's symbols with their codes. How often a phrase is coded is not stored, so the counts
 * come from decoding the segment to ranks. */
#include "study/codes/stored.h"

#include "base/region.h"

#include <stdlib.h>

struct wh_symbols {
    wh_reader reader;
    size_t next_segment;
    uint32_t next_rank;
    uint32_t *counts; /* by rank, in the reader's segment */
    wh_stored_symbol stored;
    wh_symbol symbol;
};

wh_status wh_symbols_start(wh_archive *archive, wh_symbols **out)
{
    WH_TRY(wh_archive_require_whole(archive));
    wh_symbols *const symbols = calloc(1, sizeof *symbols);
    if (!symbols) return wh_fail_nomem();
    symbols->reader = wh_reader_for(archive, 0);
    *out = symbols;
    return WH_OK;
}

void wh_symbols_free(wh_symbols *symbols)
{
    if (!symbols) return;
    wh_reader_close(&symbols->reader);
    wh_region_free(symbols->counts);
    free(symbols);
}

static wh_status enter_next_segment(wh_symbols *symbols)
{
    wh_reader *const reader = &symbols->reader;
    wh_region_free(symbols->counts);
    symbols->counts = NULL;
    WH_TRY(wh_reader_enter_segment(reader, symbols->next_segment));
    uint32_t *const counts = wh_region_new(
        ((size_t)reader->segment->symbol_count + 2) * sizeof *counts, WH_REGION_DENSE);
    const wh_status status = counts ? wh_count_codes(reader, counts, NULL) : wh_fail_nomem();
    if (status != WH_OK) {
        wh_region_free(counts);
        return status;
    }
    wh_resolve_all(&reader->access, reader->segment);
    symbols->counts = counts;
    symbols->next_segment++;
    symbols->next_rank = 0;
    return WH_OK;
}

wh_status wh_symbols_next(wh_symbols *symbols, const wh_symbol **out)
{
    wh_reader *const reader = &symbols->reader;
    while (!symbols->counts || symbols->next_rank == reader->segment->symbol_count) {
        if (symbols->next_segment == wh_segment_count(reader->access.archive)) return WH_DONE;
        WH_TRY(enter_next_segment(symbols));
    }
    const wh_segment *const segment = reader->segment;
    const uint32_t rank = symbols->next_rank;
    WH_TRY(wh_describe_symbol(reader, rank, &symbols->stored));
    const wh_codeword word = rank < segment->code.symbol_count
                                 ? wh_codeword_of(&segment->code, rank)
                                 : (wh_codeword){0, 0};
    symbols->symbol = (wh_symbol){.segment = segment->index + 1,
                                  .text = symbols->stored.text,
                                  .kind = wh_kind_for_release_1(symbols->stored.kind),
                                  .exact_kind = symbols->stored.kind,
                                  .count = symbols->counts[rank],
                                  .length = word.length,
                                  .code = word.bits,
                                  .grouping = symbols->stored.grouping};
    symbols->next_rank++;
    *out = &symbols->symbol;
    return WH_OK;
}

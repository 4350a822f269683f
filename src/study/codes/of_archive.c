/* The code that a segment stores, and the symbols in its blocks. An entry's place is its rank. */
#include "read/reader.h"
#include "study/codes/codes.h"
#include "study/codes/split.h"

#include <inttypes.h>

static wh_status visit_blocks(const wh_codes *codes, wh_reader *reader, wh_entry_fn visit,
                              void *context)
{
    const size_t segment = (size_t)codes->segment - 1;
    WH_TRY(wh_reader_enter_segment(reader, segment));
    const wh_directory *directory = &reader->segment->directory;
    for (uint32_t block = 0; block < wh_block_count(directory); block++) {
        const uint32_t symbols = directory->blocks.items[block].symbols;
        if (symbols == 0) continue; /* stored raw */
        WH_TRY(wh_reader_enter_block(reader, segment, block));
        WH_TRY(wh_reader_decode(reader, NULL));
        for (uint32_t i = 0; i < symbols; i++) {
            const uint32_t rank = reader->ranks[i];
            if (rank >= codes->entries.count)
                return wh_fail(WH_ERR_CORRUPT, "damaged: a block has an unknown code; run verify");
            WH_TRY(visit(context, &codes->entries.items[rank]));
        }
    }
    return WH_OK;
}

wh_status wh_codes_visit_stored(const wh_codes *codes, wh_entry_fn visit, void *context)
{
    wh_reader reader = wh_reader_for(codes->archive, 0);
    reader.reads_ahead = true;
    const wh_status status = visit_blocks(codes, &reader, visit, context);
    wh_reader_close(&reader);
    return status;
}

static wh_status add_symbol(wh_codes *codes, wh_reader *reader, uint32_t rank)
{
    const wh_segment *segment = reader->segment;
    uint64_t spelling;
    WH_TRY(wh_resolve(&reader->access, segment, rank, &spelling));
    wh_code_entry entry =
        wh_entry_of_flags(wh_entry_text(segment->spellings, spelling), wh_entry_flags(spelling));
    uint32_t phrase;
    if (wh_find_phrase(segment, rank, &phrase)) entry.kind = WH_SYMBOL_PHRASE;
    entry.length = wh_class_of_rank(segment, rank);
    codes->longest_phrase = WH_MAX(codes->longest_phrase, entry.text.len);
    return wh_codes_add(codes, entry);
}

static wh_status count_symbol(void *context, const wh_code_entry *entry)
{
    wh_codes *codes = context;
    codes->entries.items[entry->index].count++;
    return WH_OK;
}

static wh_status load_segment(wh_codes *codes, wh_reader *reader)
{
    WH_TRY(wh_reader_enter_segment(reader, (size_t)codes->segment - 1));
    wh_resolve_all(&reader->access, reader->segment);
    for (uint32_t rank = 0; rank < reader->segment->code.symbol_count; rank++)
        WH_TRY(add_symbol(codes, reader, rank));
    return wh_codes_visit_stored(codes, count_symbol, codes);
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

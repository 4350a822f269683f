#include "read/tokens.h"

#include "text/unicode/colour.h"

typedef struct walk {
    const wh_segment *segment;
    const wh_phrase *phrases;
    wh_token_fn visit;
    void *context;
    uint64_t byte;
    uint32_t last_flags;
    size_t tokens_left; /* phrases of joins could otherwise double without taking any text */
} walk;

static wh_status open_symbol(walk *work, uint32_t rank, uint32_t depth)
{
    uint32_t phrase = 0;
    const bool is_phrase = wh_find_phrase(work->segment, rank, &phrase);
    if (is_phrase ? depth == WH_MAX_PHRASE_DEPTH : work->tokens_left-- == 0)
        return wh_fail_damaged(work->segment->archive->db, "its table of phrases");
    if (is_phrase) {
        WH_TRY(open_symbol(work, work->phrases[phrase].left, depth + 1));
        return open_symbol(work, work->phrases[phrase].right, depth + 1);
    }
    const uint64_t entry = wh_known_entry(work->segment->spellings, rank);
    const uint64_t start = work->byte - wh_dropped_space(work->last_flags, wh_entry_flags(entry));
    work->byte = start + wh_entry_len(entry);
    work->last_flags = wh_entry_flags(entry);
    return work->visit(work->context, rank, start);
}

wh_status wh_visit_tokens(wh_reader *reader, const wh_phrase *phrases, wh_token_fn visit,
                          void *context)
{
    /* Spelling checks every rank, and makes every entry known. */
    WH_TRY(wh_reader_spell(reader, 0, reader->span_count));
    const wh_block_entry *const block = reader->block;
    walk work = {reader->segment,
                 phrases,
                 visit,
                 context,
                 block->byte,
                 0,
                 2 * (size_t)(block[1].byte - block->byte) + 2};
    for (uint32_t i = 0; i < block->symbols; i++) WH_TRY(open_symbol(&work, reader->ranks[i], 0));
    return WH_OK;
}

wh_status wh_cuts_colours(wh_access *access, const wh_segment *segment, bool *does)
{
    *does = false;
    const uint32_t chunks =
        segment->directory.format == 1 ? wh_chunk_count(&segment->directory) : 0;
    for (uint32_t chunk = 0; chunk < chunks && !*does; chunk++) {
        WH_TRY(wh_load_chunk(access, segment, chunk));
        for (uint32_t i = 0; i < wh_chunk_size(segment, chunk); i++) {
            const uint64_t entry =
                wh_known_entry(segment->spellings, segment->chunk_ranks[chunk] + i);
            const wh_text token = wh_entry_text(segment->spellings, entry);
            *does |= wh_colour_opening((const uint8_t *)token.bytes, token.len) < token.len;
        }
    }
    return WH_OK;
}

#include "archive/audit.h"

#include "base/lines.h"
#include "base/region.h"
#include "format/splits.h"
#include "format/tails.h"
#include "read/tokens.h"
#include "read/views.h"
#include "text/reading/scan.h"

#include <stdlib.h>

#define NO_TOKEN UINT32_MAX

typedef struct observed {
    uint32_t count, blocks, last_block_plus_one;
    uint32_t blocks_hash; /* stands for the list, which would take too much memory */
    bool in_phrase, in_passage;
} observed;

typedef struct audit {
    wh_reader *reader;
    const wh_segment *segment;
    const wh_phrase *phrases;
    observed *tokens; /* by rank */
    uint32_t block;
    uint32_t last_rank; /* of the token before in the block, or NO_TOKEN */
    wh_view view;
    wh_index_reader index;
    uint16_t list[WH_MAX_BLOCKS];
    wh_buffer key, as_read;
    wh_numbers hashes, ranks;
    wh_numbers joins; /* their places in the block */
    wh_buffer seams;
} audit;

static wh_status fail(const audit *work, const char *what)
{
    return wh_fail_damaged(work->reader->access.archive->db, what);
}

static uint32_t hash_in(uint32_t hash, uint32_t block)
{
    return (hash + block + 1) * 0x9e3779b1U;
}

/* Searches count on a tail following its word, and cutting an atom only as a number's group. */
static bool is_sound_tail(const audit *work, uint64_t entry)
{
    const wh_spellings *const spellings = work->segment->spellings;
    if (work->last_rank == NO_TOKEN) return false;
    const uint64_t before = wh_known_entry(spellings, work->last_rank);
    if (!(wh_entry_flags(before) & (WH_TOKEN_WORD | WH_TOKEN_TAIL))) return false;
    const wh_text tail = wh_entry_text(spellings, entry), word = wh_entry_text(spellings, before);
    if (!wh_is_alphanumeric((uint8_t)tail.bytes[0])) return (uint8_t)tail.bytes[0] < 0x80;
    return (work->segment->directory.features & WH_FEATURE_NUMBERS) &&
           wh_is_digit((uint8_t)tail.bytes[0]) && word.len >= WH_DIGIT_GROUP &&
           wh_are_digits((const uint8_t *)word.bytes + word.len - WH_DIGIT_GROUP, WH_DIGIT_GROUP);
}

static wh_status observe(void *context, uint32_t rank, uint64_t byte)
{
    audit *const work = context;
    if (rank + 1 == work->segment->directory.join_plus_one)
        WH_TRY(WH_PUSH(work->joins, (uint32_t)(byte - work->reader->block->byte)));
    const uint64_t entry = wh_known_entry(work->segment->spellings, rank);
    if ((wh_entry_flags(entry) & WH_TOKEN_TAIL) && !is_sound_tail(work, entry))
        return fail(work, "its coded text");
    work->last_rank = rank;
    observed *const token = &work->tokens[rank];
    token->count++;
    if (token->last_block_plus_one == work->block + 1) return WH_OK;
    token->last_block_plus_one = work->block + 1;
    token->blocks++;
    token->blocks_hash = hash_in(token->blocks_hash, work->block);
    return WH_OK;
}

/* Each symbol is opened once, so a phrase that holds itself ends here too. */
static wh_status mark_in_passage(const audit *work, uint32_t rank, uint32_t depth)
{
    if (rank >= work->segment->symbol_count || depth > WH_MAX_PHRASE_DEPTH)
        return fail(work, "its passages");
    if (work->tokens[rank].in_passage) return WH_OK;
    work->tokens[rank].in_passage = true;
    uint32_t phrase = 0;
    if (!wh_find_phrase(work->segment, rank, &phrase)) return WH_OK;
    WH_TRY(mark_in_passage(work, work->phrases[phrase].left, depth + 1));
    return mark_in_passage(work, work->phrases[phrase].right, depth + 1);
}

static wh_status observe_anthology(audit *work)
{
    wh_reader *const reader = work->reader;
    const uint32_t symbols = wh_anthology_symbols(&work->segment->directory);
    WH_TRY(WH_RESERVE(work->ranks, WH_ANTHOLOGY_BLOCK));
    for (uint32_t from = 0; from < symbols; from += WH_ANTHOLOGY_BLOCK) {
        const uint32_t count = WH_MIN(symbols - from, WH_ANTHOLOGY_BLOCK);
        WH_TRY(wh_read_anthology(&reader->expander, &reader->access, work->segment, from, count,
                                 work->ranks.items));
        for (uint32_t i = 0; i < count; i++) WH_TRY(mark_in_passage(work, work->ranks.items[i], 0));
    }
    return WH_OK;
}

static wh_status require_seam(audit *work, wh_range part)
{
    WH_TRY(wh_key_of(work->view.text.bytes, part, &work->key));
    return wh_bloom_may_hold(work->seams.bytes, work->seams.len,
                             wh_key_hash(work->key.bytes, work->key.len))
               ? WH_OK
               : fail(work, "its filter of seams");
}

/* Makes a view of the text that the block's tokens were cut from, and moves the joins there. */
static wh_status view_block(audit *work, wh_scan_state state)
{
    const wh_segment *const segment = work->segment;
    const wh_block_entry *const block = work->reader->block;
    wh_view_reset(&work->view);
    work->view.options.hides_nothing = true;
    for (uint64_t at = block->byte, end; at < block[1].byte; at = end) {
        const uint32_t piece = wh_piece_at(segment, at);
        end = WH_MIN(segment->directory.pieces.items[piece + 1].byte, block[1].byte);
        WH_TRY(wh_scan(&work->view, wh_syntax_at(segment, piece), &state,
                       work->reader->text.bytes + (at - block->byte), (size_t)(end - at)));
        state = (wh_scan_state){0};
    }
    for (size_t i = 0; i < work->joins.count; i++)
        work->joins.items[i] = (uint32_t)wh_view_start(&work->view, work->joins.items[i]);
    return WH_OK;
}

/* That a search would look at the joins for each atom that one cuts, and for each of its parts. */
static wh_status check_seams(audit *work, wh_scan_state state)
{
    const wh_segment *const segment = work->segment;
    if (work->joins.count == 0 || segment->directory.cuts_atoms ||
        segment->row->unicode_version != wh_unicode_version())
        return WH_OK;
    WH_TRY(view_block(work, state));
    const wh_buffer text = work->view.text;
    const wh_numbers *const joins = &work->joins;
    wh_range atom = {0, 0};
    for (size_t i = 0; i < joins->count && wh_next_atom(text.bytes, text.len, atom.end, &atom);) {
        size_t start = atom.start;
        for (; i < joins->count && joins->items[i] < atom.end; i++) {
            if (joins->items[i] <= start) continue;
            WH_TRY(require_seam(work, (wh_range){start, joins->items[i]}));
            start = joins->items[i];
        }
        if (start == atom.start) continue;
        WH_TRY(require_seam(work, (wh_range){start, atom.end}));
        WH_TRY(require_seam(work, atom));
    }
    return WH_OK;
}

static wh_status check_block(audit *work)
{
    wh_reader *const reader = work->reader;
    WH_TRY(wh_reader_enter_block(reader, work->segment->index, work->block));
    const wh_segment *const segment = work->segment;
    const wh_syntax syntax = wh_syntax_at(segment, wh_piece_at(segment, reader->block->byte));
    wh_scan_state state;
    if (!wh_state_of_block(&segment->directory.readings, work->block, syntax, &state))
        return fail(work, "a segment's directory");
    work->last_rank = NO_TOKEN;
    work->joins.count = 0;
    WH_TRY(wh_visit_tokens(reader, work->phrases, observe, work));
    const wh_sync_point *point = reader->points;
    for (uint32_t span = 0; span < reader->span_count; span++, point++) {
        if (wh_count_lines(reader->text.bytes + point->byte, point[1].byte - point->byte) !=
            point[1].line - point->line)
            return fail(work, "its line counts");
    }
    WH_TRY(check_seams(work, state));
    const bool ends_line = reader->text.bytes[point->byte - 1] == '\n';
    return ends_line == !!(reader->block->flags & WH_BLOCK_ENDS_LINE)
               ? WH_OK
               : fail(work, "its line counts");
}

static wh_status check_index(audit *work, uint32_t chunk)
{
    const wh_segment *const segment = work->segment;
    WH_TRY(wh_segment_open_index(&work->reader->access, segment, chunk, &work->index));
    for (uint32_t i = 0; i < wh_chunk_size(segment, chunk); i++) {
        const observed seen = work->tokens[segment->chunk_ranks[chunk] + i];
        const wh_index_entry stored = work->index.entries[i];
        if (wh_index_read_list(&work->index, i, work->list) != WH_OK)
            return fail(work, "its index");
        /* A split stands for other tokens, and is in no block itself. */
        const uint64_t entry = wh_known_entry(segment->spellings, segment->chunk_ranks[chunk] + i);
        if (wh_is_split(wh_entry_flags(entry)) && seen.count == 0) continue;
        uint32_t hash = 0;
        for (uint32_t at = 0; at < stored.listed; at++) hash = hash_in(hash, work->list[at]);
        if (stored.count != seen.count || stored.in_phrase != seen.in_phrase ||
            stored.in_passage != seen.in_passage ||
            (stored.listed && (stored.listed != seen.blocks || hash != seen.blocks_hash)))
            return fail(work, "its index");
    }
    return WH_OK;
}

/* That every token can be looked up: it is in order, and its later atoms are in the filter. */
static wh_status check_keys(audit *work, uint32_t chunk)
{
    const wh_segment *const segment = work->segment;
    const wh_chunk_entry *const entry = &segment->directory.chunks.items[chunk];
    const uint32_t first = segment->chunk_ranks[chunk], count = wh_chunk_size(segment, chunk);
    uint64_t previous = entry->prefix;
    work->hashes.count = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t known = wh_known_entry(segment->spellings, first + i);
        wh_text token = wh_entry_text(segment->spellings, known);
        WH_TRY(wh_read_token(&token, wh_entry_flags(known), &work->as_read));
        uint64_t prefix = 0;
        WH_TRY(wh_token_prefix((const uint8_t *)token.bytes, token.len, &work->key, &prefix));
        WH_TRY(wh_hash_inner_keys((const uint8_t *)token.bytes, token.len, wh_entry_flags(known),
                                  segment->directory.format, &work->key, &work->hashes));
        if (prefix < previous) return fail(work, "the order of its vocabulary");
        previous = prefix;
    }
    if (chunk + 1 < segment->starts[wh_class_of_rank(segment, first) + 1].chunk &&
        previous > entry[1].prefix)
        return fail(work, "the order of its vocabulary");
    const uint8_t *filter = NULL;
    const size_t len = entry[1].inner_atoms - entry->inner_atoms;
    WH_TRY(wh_segment_read(&work->reader->access, segment, WH_SECTION_INNER_ATOMS,
                           entry->inner_atoms, len, &filter));
    for (size_t i = 0; i < work->hashes.count; i++) {
        if (!wh_bloom_may_hold(filter, len, work->hashes.items[i])) return fail(work, "its index");
    }
    return WH_OK;
}

/* Searches place the hits of the first piece by what it claims of its document's earlier text. */
static wh_status check_before(const audit *work)
{
    const wh_segment *const segment = work->segment;
    if (wh_piece_is_removed(segment->row, 0)) return WH_OK;
    wh_piece_entry expected = {0, 0};
    if (wh_segment_continues(segment->archive, segment->index)) {
        wh_segment *previous = NULL;
        WH_TRY(wh_segment_hold(&work->reader->access, segment->index - 1, &previous));
        const uint32_t count = wh_piece_count(&previous->directory);
        const wh_piece_entry *const last = &previous->directory.pieces.items[count - 1];
        if (count == 1) expected = previous->directory.before;
        expected.byte += last[1].byte - last->byte;
        expected.line += last[1].line - last->line;
        wh_segment_release(previous);
    }
    const wh_piece_entry before = segment->directory.before;
    return before.byte == expected.byte && before.line == expected.line
               ? WH_OK
               : fail(work, "a segment's directory");
}

static wh_status check_glue(const audit *work)
{
    const wh_numbers *const glue = &work->segment->directory.glue;
    for (size_t i = 0; i < glue->count; i++) {
        const uint32_t rank = glue->items[i];
        if (rank >= work->segment->symbol_count || work->tokens[rank].count == 0)
            return fail(work, "a segment's directory");
    }
    return WH_OK;
}

static wh_status check_all(audit *work)
{
    const wh_segment *const segment = work->segment;
    wh_access *const access = &work->reader->access;
    for (uint64_t at = 0; at < segment->row->stored_bytes; at += WH_ROW_BYTES) {
        const uint8_t *row = NULL;
        WH_TRY(wh_data_read(&access->tables, segment->row, at, 1, &row));
    }
    work->tokens = wh_region_new(segment->symbol_count * sizeof *work->tokens, WH_REGION_DENSE);
    if (!work->tokens) return wh_fail_nomem();
    WH_TRY(wh_load_phrases(access, segment, &work->phrases));
    for (uint32_t i = 0; i < segment->phrase_count; i++)
        work->tokens[work->phrases[i].left].in_phrase =
            work->tokens[work->phrases[i].right].in_phrase = true;
    wh_resolve_all(access, segment);
    WH_TRY(observe_anthology(work));
    const uint8_t *seams = NULL;
    WH_TRY(wh_segment_read(access, segment, WH_SECTION_SEAMS, 0, segment->directory.seam_bytes,
                           &seams));
    WH_TRY(wh_buffer_append(&work->seams, seams, segment->directory.seam_bytes));
    for (; work->block < wh_block_count(&segment->directory); work->block++)
        WH_TRY(check_block(work));
    for (uint32_t chunk = 0; chunk < wh_chunk_count(&segment->directory); chunk++) {
        WH_TRY(wh_load_chunk(access, segment, chunk));
        WH_TRY(check_index(work, chunk));
        if (segment->row->unicode_version == wh_unicode_version()) WH_TRY(check_keys(work, chunk));
    }
    WH_TRY(check_glue(work));
    return check_before(work);
}

wh_status wh_audit_segment(wh_reader *reader, size_t segment)
{
    WH_TRY(wh_reader_enter_segment(reader, segment));
    audit *const work = calloc(1, sizeof *work);
    if (!work) return wh_fail_nomem();
    work->reader = reader;
    work->segment = reader->segment;
    const wh_status status = check_all(work);

    wh_region_free(work->tokens);
    wh_buffer_free(&work->key);
    wh_buffer_free(&work->as_read);
    free(work->hashes.items);
    free(work->ranks.items);
    free(work->joins.items);
    wh_buffer_free(&work->seams);
    wh_view_clear(&work->view);
    free(work);
    wh_reader_leave_segment(reader);
    return status;
}

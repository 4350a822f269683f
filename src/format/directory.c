#include "format/directory.h"

#include "format/repeats.h"

#include <stdlib.h>

/* From format 2 on, a directory starts with this, which no span_log of format 1 can be. */
#define STAMP_MARK 0
#define MAX_TOTAL (1ULL << 62)
#define MAX_SEGMENT_TEXT ((uint64_t)WH_MAX_BLOCKS * WH_MAX_BLOCK_BYTES)

uint64_t wh_section_start(const wh_directory *directory, wh_section section)
{
    const wh_chunk_entry *const chunks = &directory->chunks.items[wh_chunk_count(directory)];
    const uint64_t sizes[WH_SECTIONS] = {
        directory->blocks.items[wh_block_count(directory)].stored,
        directory->anthology.items[wh_anthology_blocks(directory)].stored,
        chunks->stored,
        chunks->inner_atoms,
        chunks->index,
        directory->phrase_bytes,
        directory->seam_bytes,
        directory->repeat_bytes,
        directory->context_bytes};
    uint64_t start = 0;
    for (size_t i = 0; i < section; i++) start += sizes[i];
    return start;
}

static uint64_t codes_in(const wh_block_entries *blocks)
{
    uint64_t codes = 0;
    for (size_t i = 0; i + 1 < blocks->count; i++) codes += blocks->items[i].codes;
    return codes;
}

void wh_order_sections(const wh_directory *directory, bool leads, wh_section order[WH_SECTIONS])
{
    size_t count = 0;
    for (wh_section section = 0; section < WH_SECTIONS; section++) {
        if (!leads || (section > WH_SECTION_ANTHOLOGY && !wh_section_serves_search(section)))
            order[count++] = section;
    }
    if (!leads) return;
    /* Text takes some of both, so a cut costs least if it falls in the larger. */
    const bool is_mostly_anthology = codes_in(&directory->anthology) > codes_in(&directory->blocks);
    order[count++] = is_mostly_anthology ? WH_SECTION_BLOCKS : WH_SECTION_ANTHOLOGY;
    order[count++] = is_mostly_anthology ? WH_SECTION_ANTHOLOGY : WH_SECTION_BLOCKS;
    for (wh_section section = 0; section < WH_SECTIONS; section++) {
        if (wh_section_serves_search(section)) order[count++] = section;
    }
}

void wh_place_sections(wh_directory *directory, uint64_t lead_bytes)
{
    wh_section order[WH_SECTIONS];
    wh_order_sections(directory, lead_bytes > 0, order);
    uint64_t place = lead_bytes;
    for (size_t i = 0; i < WH_SECTIONS; i++) {
        directory->places[order[i]] = place;
        place += wh_section_bytes(directory, order[i]);
    }
}

uint32_t wh_anthology_symbols(const wh_directory *directory)
{
    const uint32_t blocks = wh_anthology_blocks(directory);
    return blocks
               ? (blocks - 1) * WH_ANTHOLOGY_BLOCK + directory->anthology.items[blocks - 1].symbols
               : 0;
}

static wh_status put_numbers(wh_buffer *out, const uint64_t *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++) WH_TRY(wh_buffer_put_varint(out, numbers[i]));
    return WH_OK;
}

static wh_status put_blocks(wh_buffer *out, const wh_block_entries *blocks)
{
    for (size_t i = 0; i + 1 < blocks->count; i++) {
        const wh_block_entry *const at = &blocks->items[i];
        const uint64_t block[] = {at->flags, at->symbols, at[1].stored - at->stored,
                                  at[1].byte - at->byte, at[1].line - at->line};
        const uint64_t repeats[] = {at->codes, at->side_bytes};
        WH_TRY(put_numbers(out, block, WH_COUNT(block)));
        if (at->flags & WH_BLOCK_REPEATS) WH_TRY(put_numbers(out, repeats, WH_COUNT(repeats)));
    }
    return WH_OK;
}

static wh_status put_glue(wh_buffer *out, const wh_directory *directory)
{
    const uint64_t head[] = {directory->has_colours, directory->glue.count};
    WH_TRY(put_numbers(out, head, WH_COUNT(head)));
    for (size_t i = 0; i < directory->glue.count; i++)
        WH_TRY(wh_buffer_put_varint(out, directory->glue.items[i]));
    return WH_OK;
}

wh_status wh_directory_write(const wh_directory *directory, wh_buffer *out)
{
    const uint64_t stamp[] = {STAMP_MARK, directory->format, directory->features};
    if (directory->format > 1) WH_TRY(put_numbers(out, stamp, WH_COUNT(stamp)));
    const uint64_t head[] = {
        directory->span_log,       directory->max_listed,        directory->join_plus_one,
        directory->cuts_atoms,     directory->phrase_text_bytes, directory->phrase_bytes,
        directory->seam_bytes,     directory->payload_bits,      directory->sync_bytes,
        directory->before.byte,    directory->before.line,       wh_block_count(directory),
        wh_chunk_count(directory), wh_piece_count(directory)};
    WH_TRY(put_numbers(out, head, WH_COUNT(head)));
    const uint64_t repeats[] = {directory->repeat_bytes, wh_anthology_blocks(directory)};
    if (directory->features & WH_FEATURE_REPEATS)
        WH_TRY(put_numbers(out, repeats, WH_COUNT(repeats)));
    if (directory->features & WH_FEATURE_CONTEXTS)
        WH_TRY(wh_buffer_put_varint(out, directory->context_bytes));

    WH_TRY(put_blocks(out, &directory->blocks));
    WH_TRY(put_blocks(out, &directory->anthology));
    for (uint32_t i = 0; i < wh_chunk_count(directory); i++) {
        const wh_chunk_entry *const at = &directory->chunks.items[i];
        const uint64_t chunk[] = {at[1].token - at->token, at[1].text - at->text,
                                  at[1].stored - at->stored, at[1].inner_atoms - at->inner_atoms,
                                  at[1].index - at->index};
        uint8_t prefix[8];
        wh_store_be64(prefix, at->prefix);
        WH_TRY(put_numbers(out, chunk, WH_COUNT(chunk)));
        WH_TRY(wh_buffer_append(out, prefix, sizeof prefix));
    }
    for (uint32_t i = 0; i < wh_piece_count(directory); i++) {
        const wh_piece_entry *const at = &directory->pieces.items[i];
        const uint64_t piece[] = {at[1].byte - at->byte, at[1].line - at->line};
        WH_TRY(put_numbers(out, piece, WH_COUNT(piece)));
    }
    if (directory->features & WH_FEATURE_READINGS)
        WH_TRY(wh_readings_write(&directory->readings, out));
    return directory->features & WH_FEATURE_GLUE ? put_glue(out, directory) : WH_OK;
}

/* Reads a block's fields, and makes the totals in the entry after it. */
static void take_block(wh_cursor *in, uint32_t allowed_flags, wh_block_entry *block)
{
    block->flags = wh_take_varint32(in, UINT32_MAX);
    block->codes = block->symbols = wh_take_varint32(in, WH_MAX_BLOCK_SYMBOLS);
    const uint32_t stored = wh_take_varint32(in, WH_MAX_BLOCK_STORED);
    const uint32_t bytes = wh_take_varint32(in, WH_MAX_BLOCK_BYTES);
    block[1] = (wh_block_entry){.stored = block->stored + stored,
                                .byte = block->byte + bytes,
                                .line = block->line + wh_take_varint(in, bytes)};
    if (block->flags & WH_BLOCK_REPEATS) {
        block->codes = wh_take_varint32(in, block->symbols);
        block->side_bytes = wh_take_varint32(in, stored);
    }
    const bool is_sound =
        block->flags & WH_BLOCK_RAW
            ? stored == bytes && block->symbols == 0 && !(block->flags & WH_BLOCK_REPEATS)
            : block->codes > 0 && block->codes <= (stored - block->side_bytes) * 8;
    in->failed |= !is_sound || (block->flags & ~allowed_flags);
}

/* A token has text, or else is a join beside one that has. So a block's text bounds its symbols,
 * however few codes stand for them. */
static void take_text_blocks(wh_cursor *in, uint32_t features, wh_block_entries *blocks)
{
    const uint32_t allowed_flags = WH_BLOCK_FLAGS |
                                   (features & WH_FEATURE_COPIES ? WH_BLOCK_COPIES : 0U) |
                                   (features & WH_FEATURE_PASSAGES ? WH_BLOCK_PASSAGES : 0U);
    for (wh_block_entry *block = blocks->items; block + 1 < blocks->items + blocks->count;
         block++) {
        take_block(in, allowed_flags, block);
        const uint64_t bytes = block[1].byte - block->byte;
        in->failed |=
            bytes == 0 || ((block->flags & WH_BLOCK_REPEATS) && block->symbols > 2 * bytes + 2);
    }
}

static void take_anthology(wh_cursor *in, wh_block_entries *blocks)
{
    for (size_t i = 0; i + 1 < blocks->count; i++) {
        wh_block_entry *const block = &blocks->items[i];
        take_block(in, WH_BLOCK_COPIES, block);
        const bool is_last = i + 2 == blocks->count;
        in->failed |= block->flags != WH_BLOCK_COPIES || block[1].byte != 0 ||
                      block->symbols > WH_ANTHOLOGY_BLOCK ||
                      (!is_last && block->symbols < WH_ANTHOLOGY_BLOCK);
    }
}

static void take_chunks(wh_cursor *in, wh_chunk_entry *chunks, uint32_t count, uint32_t text_room)
{
    wh_chunk_entry total = {0};
    for (uint32_t i = 0; i < count; i++) {
        chunks[i] = total;
        const uint32_t tokens = wh_take_varint32(in, WH_MAX_CHUNK_TOKENS);
        in->failed |= tokens == 0;
        total.token += tokens;
        total.text += wh_take_varint32(in, WH_MIN(WH_MAX_CHUNK_TEXT, text_room - total.text));
        total.stored +=
            wh_take_varint32(in, WH_MIN(WH_MAX_SECTION_BYTES, UINT32_MAX - total.stored));
        total.inner_atoms += wh_take_varint32(in, WH_MAX_SECTION_BYTES - total.inner_atoms);
        total.index += wh_take_varint(in, WH_MAX_SECTION_BYTES);
        const uint8_t *const prefix = wh_take_bytes(in, 8);
        if (prefix) chunks[i].prefix = wh_load_be64(prefix);
    }
    chunks[count] = total;
}

static void take_pieces(wh_cursor *in, wh_piece_entry *pieces, uint32_t count)
{
    pieces[0] = (wh_piece_entry){0, 0};
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t bytes = wh_take_varint(in, MAX_SEGMENT_TEXT);
        pieces[i + 1].byte = pieces[i].byte + bytes;
        pieces[i + 1].line = pieces[i].line + wh_take_varint(in, bytes);
    }
}

/* Every entry takes two bytes or more, which caps the counts before they size anything. */
static uint32_t take_count(wh_cursor *in, uint32_t most)
{
    return wh_take_varint32(in, (uint32_t)WH_MIN(most, wh_cursor_left(in) / 2));
}

static wh_status take_glue(wh_cursor *in, wh_directory *directory)
{
    directory->has_colours = wh_take_varint(in, 1);
    const uint32_t count =
        wh_take_varint32(in, (uint32_t)WH_MIN(WH_MAX_SYMBOLS, wh_cursor_left(in)));
    for (uint32_t i = 0; i < count && !in->failed; i++)
        WH_TRY(WH_PUSH(directory->glue, wh_take_varint32(in, WH_MAX_SYMBOLS)));
    return WH_OK;
}

static wh_status take_stamp(wh_cursor *in, uint32_t newest, wh_directory *directory)
{
    directory->format = 1;
    if (wh_cursor_left(in) == 0 || *in->at != STAMP_MARK) return WH_OK;
    in->at++;
    directory->format = wh_take_varint32(in, newest);
    directory->features = wh_take_varint32(in, UINT32_MAX);
    if (in->failed || directory->format < 2) return WH_ERR_CORRUPT;
    return directory->features & ~(uint32_t)WH_KNOWN_FEATURES ? WH_ERR_NEWER_FORMAT : WH_OK;
}

wh_status wh_directory_read(const uint8_t *bytes, size_t len, uint32_t newest,
                            wh_directory *directory)
{
    wh_cursor in = wh_cursor_over(bytes, len);
    WH_TRY(take_stamp(&in, newest, directory));
    directory->span_log = wh_take_varint32(&in, WH_MAX_SPAN_LOG);
    directory->max_listed = wh_take_varint32(&in, WH_MAX_BLOCKS);
    directory->join_plus_one = wh_take_varint32(&in, WH_MAX_SYMBOLS);
    directory->cuts_atoms = wh_take_varint(&in, 1);
    directory->phrase_text_bytes = wh_take_varint32(&in, WH_MAX_SYMBOL_TEXT);
    directory->phrase_bytes = wh_take_varint32(&in, WH_MAX_SECTION_BYTES);
    directory->seam_bytes = wh_take_varint32(&in, WH_MAX_SECTION_BYTES);
    directory->payload_bits = wh_take_varint(&in, MAX_TOTAL);
    directory->sync_bytes = wh_take_varint(&in, MAX_TOTAL);
    directory->before.byte = wh_take_varint(&in, MAX_TOTAL);
    directory->before.line = wh_take_varint(&in, directory->before.byte);
    const uint32_t blocks = take_count(&in, WH_MAX_BLOCKS), chunks = take_count(&in, WH_MAX_CHUNKS);
    const uint32_t pieces = take_count(&in, WH_MAX_PIECES);
    directory->anthology.count = 1;
    if (directory->features & WH_FEATURE_REPEATS) {
        directory->repeat_bytes = wh_take_varint32(&in, WH_MAX_SECTION_BYTES);
        directory->anthology.count += take_count(
            &in, directory->features & WH_FEATURE_PASSAGES ? WH_MAX_ANTHOLOGY_BLOCKS : 0);
    }
    if (directory->features & WH_FEATURE_CONTEXTS)
        directory->context_bytes = wh_take_varint32(&in, WH_MAX_SECTION_BYTES);
    directory->blocks.count = (size_t)blocks + 1;
    directory->chunks.count = (size_t)chunks + 1;
    directory->pieces.count = (size_t)pieces + 1;
    WH_TRY(WH_RESERVE(directory->blocks, directory->blocks.count));
    WH_TRY(WH_RESERVE(directory->chunks, directory->chunks.count));
    WH_TRY(WH_RESERVE(directory->pieces, directory->pieces.count));
    WH_TRY(WH_RESERVE(directory->anthology, directory->anthology.count));
    directory->blocks.items[0] = directory->anthology.items[0] = (wh_block_entry){0};
    take_text_blocks(&in, directory->features, &directory->blocks);
    take_anthology(&in, &directory->anthology);
    take_chunks(&in, directory->chunks.items, chunks,
                WH_MAX_SYMBOL_TEXT - directory->phrase_text_bytes);
    take_pieces(&in, directory->pieces.items, pieces);
    if (directory->features & WH_FEATURE_READINGS)
        WH_TRY(wh_readings_read(&in, pieces, blocks, &directory->readings));
    if (directory->features & WH_FEATURE_GLUE) WH_TRY(take_glue(&in, directory));
    while (directory->format > 1 && wh_cursor_left(&in) > 0 && *in.at == 0) in.at++; /* padding */

    const wh_block_entry text = directory->blocks.items[blocks];
    const wh_piece_entry documents = directory->pieces.items[pieces];
    const bool is_sound = !in.failed && wh_cursor_left(&in) == 0 && directory->span_log > 0 &&
                          directory->max_listed <= blocks &&
                          directory->sync_bytes <= wh_section_start(directory, WH_SECTION_CHUNKS) &&
                          text.byte == documents.byte && text.line == documents.line;
    return is_sound ? WH_OK : WH_ERR_CORRUPT;
}

void wh_directory_clear(wh_directory *directory)
{
    free(directory->blocks.items);
    free(directory->anthology.items);
    free(directory->chunks.items);
    free(directory->pieces.items);
    wh_readings_clear(&directory->readings);
    free(directory->glue.items);
    *directory = (wh_directory){0};
}

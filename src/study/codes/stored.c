#include "study/codes/stored.h"
#include "format/tails.h"

#include <inttypes.h>
#include <stdio.h>

static wh_status count_section(wh_reader *reader, wh_section section,
                               const wh_block_entries *blocks, uint32_t *counts)
{
    const wh_segment *const segment = reader->segment;
    wh_code_reader *const codes = &reader->codes;
    reader->block = NULL;
    for (size_t block = 0; block + 1 < blocks->count; block++) {
        WH_TRY(wh_codes_open(codes, &reader->access, segment, section, &blocks->items[block]));
        WH_TRY(wh_codes_decode_all(codes));
        for (uint32_t i = 0; i < codes->block->codes; i++) {
            if (codes->ranks[i] >= segment->code.symbol_count)
                return wh_fail_damaged(segment->archive->db, "its coded text");
            counts[codes->ranks[i]]++;
        }
    }
    return WH_OK;
}

wh_status wh_count_codes(wh_reader *reader, uint32_t *counts)
{
    const wh_directory *const directory = &reader->segment->directory;
    WH_TRY(count_section(reader, WH_SECTION_BLOCKS, &directory->blocks, counts));
    return count_section(reader, WH_SECTION_ANTHOLOGY, &directory->anthology, counts);
}

const char *wh_symbol_kind_name(wh_symbol_kind kind)
{
    static const char *const names[] = {
        [WH_SYMBOL_WORD] = "word",      [WH_SYMBOL_SEPARATOR] = "separator",
        [WH_SYMBOL_PHRASE] = "phrase",  [WH_SYMBOL_JOIN] = "join",
        [WH_SYMBOL_TAIL] = "tail",      [WH_SYMBOL_COPY] = "copy",
        [WH_SYMBOL_PASSAGE] = "passage"};
    return (size_t)kind < WH_COUNT(names) ? names[kind] : NULL;
}

static wh_symbol_kind kind_of(const wh_segment *segment, uint32_t rank, uint64_t entry)
{
    uint32_t phrase = 0;
    if (wh_find_phrase(segment, rank, &phrase)) return WH_SYMBOL_PHRASE;
    if (wh_entry_flags(entry) & WH_TOKEN_TAIL) return WH_SYMBOL_TAIL;
    if (wh_entry_flags(entry) & WH_TOKEN_WORD) return WH_SYMBOL_WORD;
    return wh_entry_len(entry) == 0 ? WH_SYMBOL_JOIN : WH_SYMBOL_SEPARATOR;
}

enum {
    RANGE_BYTES = 24
};

static void spell_range(uint32_t least, uint32_t extra_bits, char out[RANGE_BYTES])
{
    const int len = snprintf(out, RANGE_BYTES, "%" PRIu32, least);
    if (extra_bits)
        snprintf(out + len, (size_t)(RANGE_BYTES - len), "-%" PRIu32,
                 least + (1U << extra_bits) - 1);
}

static int describe_repeat(const wh_repeat *repeat, char *out, size_t size)
{
    char length[RANGE_BYTES], from[RANGE_BYTES];
    spell_range(repeat->length, repeat->length_bits, length);
    spell_range(repeat->from, repeat->distance_bits, from);
    if (repeat->kind == WH_PASSAGE) return snprintf(out, size, "<passage:%s,at:%s>", length, from);
    const char *const recent = repeat->kind == WH_COPY_OF_LATEST ? "same" : "earlier";
    return snprintf(out, size, "<copy:%s,back:%s>", length,
                    repeat->kind == WH_COPY ? from : recent);
}

wh_status wh_describe_symbol(wh_reader *reader, uint32_t rank, wh_stored_symbol *symbol)
{
    const wh_segment *const segment = reader->segment;
    const wh_repeat *repeat = NULL;
    WH_TRY(wh_find_repeat(&reader->access, segment, rank, &repeat));
    if (repeat) {
        const int len = describe_repeat(repeat, symbol->description, sizeof symbol->description);
        symbol->text = (wh_text){symbol->description, (size_t)len};
        symbol->flags = 0;
        symbol->kind = repeat->kind == WH_PASSAGE ? WH_SYMBOL_PASSAGE : WH_SYMBOL_COPY;
        return WH_OK;
    }
    uint64_t entry = 0;
    WH_TRY(wh_resolve(&reader->access, segment, rank, &entry));
    symbol->text = wh_entry_text(segment->spellings, entry);
    symbol->flags = wh_entry_flags(entry);
    symbol->kind = kind_of(segment, rank, entry);
    return WH_OK;
}

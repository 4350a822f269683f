#include "study/codes/stored.h"
#include "format/tails.h"
#include "study/entropy.h"

#include <inttypes.h>
#include <stdio.h>

static void count_pairs(const wh_code_reader *codes, wh_pair_counts *pairs)
{
    uint8_t *const *const labels = codes->contexts->shape->labels;
    for (uint32_t i = 0; i < codes->block->codes; i++) {
        const uint8_t context =
            i % (1U << codes->span_log) ? labels[WH_LABEL_CONTEXT][codes->ranks[i - 1]] : 0;
        pairs->of[context][labels[WH_LABEL_GROUP][codes->ranks[i]]]++;
    }
}

static wh_status count_section(wh_reader *reader, wh_section section,
                               const wh_block_entries *blocks, uint32_t *counts,
                               wh_pair_counts *pairs)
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
        if (pairs && codes->contexts) count_pairs(codes, pairs);
    }
    return WH_OK;
}

wh_status wh_count_codes(wh_reader *reader, uint32_t *counts, wh_pair_counts *pairs)
{
    const wh_directory *const directory = &reader->segment->directory;
    WH_TRY(count_section(reader, WH_SECTION_BLOCKS, &directory->blocks, counts, pairs));
    return count_section(reader, WH_SECTION_ANTHOLOGY, &directory->anthology, counts, pairs);
}

static wh_status find_grouping(wh_reader *reader, uint32_t rank, wh_grouping *grouping)
{
    const wh_segment *const segment = reader->segment;
    *grouping = (wh_grouping){0};
    if (!wh_has_contexts(segment) || rank >= segment->code.symbol_count) return WH_OK;
    const wh_contexts *contexts = NULL;
    wh_codeword word = {0, 0};
    WH_TRY(wh_load_contexts(&reader->access, segment, &contexts));
    WH_TRY(wh_fixed_bits_of(&reader->access, segment, rank, &word));
    *grouping =
        (wh_grouping){true, contexts->shape->labels[WH_LABEL_GROUP][rank],
                      contexts->shape->labels[WH_LABEL_CONTEXT][rank], word.length, word.bits};
    return WH_OK;
}

wh_status wh_cost_with_contexts(wh_reader *reader, const uint32_t *counts,
                                const wh_pair_counts *pairs, wh_stored_cost *cost)
{
    const wh_contexts *contexts = NULL;
    WH_TRY(wh_load_contexts(&reader->access, reader->segment, &contexts));
    *cost = (wh_stored_cost){.has_contexts = true};
    for (size_t context = 0; context < WH_MAX_CONTEXTS; context++) {
        wh_entropy groups = {0};
        for (size_t group = 0; group < WH_MAX_GROUPS; group++) {
            wh_entropy_add(&groups, pairs->of[context][group]);
            cost->bits +=
                (uint64_t)pairs->of[context][group] * contexts->shape->group_bits[context][group];
        }
        cost->entropy_bits += wh_entropy_bits(&groups);
    }
    wh_entropy members[WH_MAX_GROUPS] = {0};
    for (uint32_t rank = 0; rank < reader->segment->code.symbol_count; rank++) {
        wh_grouping grouping;
        WH_TRY(find_grouping(reader, rank, &grouping));
        wh_entropy_add(&members[grouping.group], counts[rank]);
        cost->bits += (uint64_t)counts[rank] * grouping.length;
    }
    for (size_t group = 0; group < WH_MAX_GROUPS; group++)
        cost->entropy_bits += wh_entropy_bits(&members[group]);
    return WH_OK;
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
    WH_TRY(find_grouping(reader, rank, &symbol->grouping));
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

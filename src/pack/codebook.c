#include "pack/codebook.h"

#include "base/region.h"
#include "base/sort.h"
#include "huffman/lengths.h"

#include <stdlib.h>

/* The next free places in one class. */
typedef struct class_cursor {
    uint32_t rank, token, phrase, repeat;
} class_cursor;

static uint32_t class_of(uint8_t length)
{
    return length ? length : WH_UNCODED;
}

static uint32_t *counts_for(const wh_draft *draft, size_t symbol, wh_classes *classes)
{
    if (symbol < draft->token_count) return classes->tokens;
    if (symbol < wh_first_repeat(draft)) return classes->phrases;
    return symbol < wh_first_repeat(draft) + WH_COPY_SHAPES ? classes->copies : classes->passages;
}

static void size_classes(const wh_draft *draft, const uint8_t *lengths, wh_codebook *codebook,
                         class_cursor *cursors)
{
    wh_classes *const classes = &codebook->classes;
    for (size_t symbol = 0; symbol < draft->symbols.count; symbol++) {
        if (draft->symbols.items[symbol].dropped) continue;
        counts_for(draft, symbol, classes)[class_of(lengths[symbol])]++;
        codebook->payload_bits += draft->counts.items[symbol] * lengths[symbol];
    }
    class_cursor next = {0};
    for (size_t class_id = 1; class_id < WH_CLASSES; class_id++) {
        cursors[class_id] = next;
        next.rank += wh_class_size(classes, class_id);
        next.repeat += wh_class_repeats(classes, class_id);
        next.token += classes->tokens[class_id];
        next.phrase += classes->phrases[class_id];
    }
    codebook->phrase_count = next.phrase;
    codebook->symbol_count = next.rank;
}

/* Phrases of one depth, whose parts therefore have ranks already, go in order of their rarer part.
 * The phrase table then stores that part as a small gap. */
static wh_status rank_phrases(const wh_draft *draft, const uint8_t *lengths, wh_keyed *order,
                              wh_codebook *codebook, class_cursor *cursors)
{
    const wh_draft_symbol *const symbols = draft->symbols.items + draft->token_count;
    uint32_t *const rank_of = codebook->rank_of;
    for (uint32_t next = 0; next < draft->phrases.count;) {
        size_t count = 0;
        for (const uint8_t depth = symbols[next].depth;
             next < draft->phrases.count && symbols[next].depth == depth; next++) {
            const wh_phrase pair = draft->phrases.items[next];
            if (!symbols[next].dropped)
                order[count++] = (wh_keyed){WH_MAX(rank_of[pair.left], rank_of[pair.right]), next};
        }
        WH_TRY(wh_sort_keyed(order, count));
        for (size_t i = 0; i < count; i++) {
            const wh_phrase pair = draft->phrases.items[order[i].value];
            const uint32_t symbol = draft->token_count + order[i].value;
            class_cursor *const cursor = &cursors[class_of(lengths[symbol])];
            rank_of[symbol] = cursor->rank++;
            codebook->phrases[cursor->phrase++] =
                (wh_phrase){rank_of[pair.left], rank_of[pair.right]};
            codebook->in_phrase[pair.left] = codebook->in_phrase[pair.right] = true;
            codebook->phrase_text_bytes += symbols[order[i].value].bytes;
        }
    }
    return WH_OK;
}

/* The draft has its copies first, and a class has them last. */
static void rank_repeats(const wh_draft *draft, const uint8_t *lengths, wh_codebook *codebook,
                         class_cursor *cursors)
{
    for (size_t i = 0; i < draft->repeats.count; i++) {
        const size_t repeat = (i + WH_COPY_SHAPES) % draft->repeats.count,
                     symbol = wh_first_repeat(draft) + repeat;
        if (draft->symbols.items[symbol].dropped) continue;
        class_cursor *const cursor = &cursors[lengths[symbol]];
        codebook->rank_of[symbol] = cursor->rank++;
        codebook->repeats[cursor->repeat++] = draft->repeats.items[repeat];
    }
}

static void assign_codes(const wh_draft *draft, const uint8_t *lengths, wh_codebook *codebook)
{
    uint32_t counts[WH_MAX_CODE_BITS + 1] = {0};
    for (size_t length = 1; length <= WH_MAX_CODE_BITS; length++)
        counts[length] = wh_class_size(&codebook->classes, length);
    wh_code code;
    wh_code_init(&code, counts);
    for (size_t number = 0; number < draft->symbols.count; number++) {
        const wh_draft_symbol symbol = draft->symbols.items[number];
        const uint8_t length = lengths[number];
        codebook->coded[number] =
            (wh_coded_symbol){codebook->rank_of[number] - code.rank_less_code[length],
                              length,
                              symbol.flags,
                              0,
                              0,
                              symbol.bytes,
                              symbol.lines};
    }
}

static wh_status rank(const wh_draft *draft, uint8_t *lengths, wh_keyed *order,
                      wh_codebook *codebook)
{
    if (!lengths || !order || !codebook->rank_of || !codebook->coded || !codebook->in_phrase ||
        !codebook->tokens || !codebook->phrases || !codebook->repeats)
        return wh_fail_nomem();
    WH_TRY(wh_quick_code_lengths(draft->counts.items, draft->symbols.count, lengths));
    class_cursor cursors[WH_CLASSES];
    size_classes(draft, lengths, codebook, cursors);
    for (uint32_t place = 0; place < draft->token_count; place++) {
        const uint32_t token = draft->key_order[place];
        class_cursor *const cursor = &cursors[class_of(lengths[token])];
        codebook->rank_of[token] = cursor->rank++;
        codebook->tokens[cursor->token++] = token;
    }
    WH_TRY(rank_phrases(draft, lengths, order, codebook, cursors));
    rank_repeats(draft, lengths, codebook, cursors);
    assign_codes(draft, lengths, codebook);
    return WH_OK;
}

wh_status wh_codebook_build(const wh_draft *draft, wh_codebook *codebook)
{
    const size_t symbols = draft->symbols.count, phrases = draft->phrases.count;
    codebook->rank_of = wh_region_new(symbols * sizeof(uint32_t), WH_REGION_DENSE);
    codebook->coded = wh_region_new(symbols * sizeof(wh_coded_symbol), WH_REGION_DENSE);
    codebook->in_phrase = wh_region_new(symbols * sizeof(bool), WH_REGION_DENSE);
    codebook->tokens = wh_region_new(draft->token_count * sizeof(uint32_t), WH_REGION_DENSE);
    codebook->phrases = wh_region_new(phrases * sizeof(wh_phrase), WH_REGION_DENSE);
    codebook->repeats = wh_region_new(draft->repeats.count * sizeof(wh_repeat), WH_REGION_DENSE);
    uint8_t *const lengths = wh_region_new(symbols, WH_REGION_DENSE);
    wh_keyed *const order = wh_region_new(phrases * sizeof *order, WH_REGION_DENSE);
    const wh_status status = rank(draft, lengths, order, codebook);
    wh_region_free(lengths);
    wh_region_free(order);
    return status;
}

void wh_codebook_clear(wh_codebook *codebook)
{
    wh_region_free(codebook->rank_of);
    wh_region_free(codebook->coded);
    wh_region_free(codebook->in_phrase);
    wh_region_free(codebook->tokens);
    wh_region_free(codebook->phrases);
    wh_region_free(codebook->repeats);
    free(codebook->group_codes);
    *codebook = (wh_codebook){0};
}

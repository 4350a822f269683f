#include "huffman/code.h"

#include <string.h>

static void fill_prefix_table(wh_code *code)
{
    const uint32_t shift = 32 - WH_PREFIX_BITS;
    uint32_t length = code->shortest;
    for (uint32_t prefix = 0; prefix < 1U << WH_PREFIX_BITS; prefix++) {
        const uint32_t first = prefix << shift, last = first | ((1U << shift) - 1);
        while (first > code->last_window[length]) length++;
        code->length_of_prefix[prefix] = last <= code->last_window[length] ? (uint8_t)length : 0;
    }
}

bool wh_code_init(wh_code *code, const uint32_t counts[WH_MAX_CODE_BITS + 1])
{
    memset(code, 0, sizeof *code);
    memset(code->last_window, 0xff, sizeof code->last_window);
    uint64_t next_code = 0;
    for (uint32_t length = 1; length <= WH_MAX_CODE_BITS; length++) {
        next_code <<= 1;
        code->first_code[length] = (uint32_t)next_code;
        code->first_rank[length] = code->symbol_count;
        code->rank_less_code[length] = code->symbol_count - (uint32_t)next_code;
        next_code += counts[length];
        if (next_code > 1ULL << length) return false;
        code->symbol_count += counts[length];
        code->last_window[length] = (uint32_t)((next_code << (32 - length)) - 1);
        if (!code->shortest && counts[length]) code->shortest = length;
    }
    code->first_rank[WH_MAX_CODE_BITS + 1] = code->symbol_count;
    if (code->symbol_count == 0 || (code->symbol_count == 1 && counts[1] == 1)) {
        /* Any bit then decodes, to rank 0 or 1. */
        code->shortest = 1;
        memset(code->last_window, 0xff, sizeof code->last_window);
    } else if (next_code != 1ULL << WH_MAX_CODE_BITS) {
        return false;
    }
    fill_prefix_table(code);
    return true;
}

wh_codeword wh_codeword_of(const wh_code *code, uint32_t rank)
{
    uint32_t length = 1;
    while (rank >= code->first_rank[length + 1]) length++;
    return (wh_codeword){rank - code->rank_less_code[length], length};
}

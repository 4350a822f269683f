#include "huffman/code.h"

#include "base/buffer.h"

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

static uint32_t length_of_window(const wh_code *code, uint32_t window)
{
    uint32_t length = code->shortest;
    while (window > code->last_window[length]) length++;
    return length;
}

static void fill_vector_tables(wh_code *code)
{
    const uint32_t coarse_size = 1U << (32 - WH_HEAD_BITS), fine_size = 1U << (32 - WH_PREFIX_BITS);
    const uint32_t fine_start = 0U - WH_VECTOR_TABLE * fine_size;
    code->is_aligned = code->last_window[WH_MAX_ALIGNED_BITS] == UINT32_MAX;
    for (uint32_t i = 0; i < WH_VECTOR_TABLE; i++) {
        const uint32_t coarse = i * coarse_size, fine = fine_start + i * fine_size;
        const uint32_t coarse_length = length_of_window(code, coarse),
                       fine_length = length_of_window(code, fine);
        code->least_length[0][i] = (uint8_t)coarse_length;
        code->least_length[1][i] =
            i ? (uint8_t)fine_length : 0; /* every earlier window reads the first */
        const uint32_t spread = length_of_window(code, coarse + coarse_size - 1) - coarse_length;
        const uint32_t coarse_steps = coarse < fine_start ? spread : 0;
        code->is_aligned &= spread == 0;
        const uint32_t fine_steps = length_of_window(code, fine + fine_size - 1) - fine_length;
        code->most_steps = WH_MAX(code->most_steps, WH_MAX(coarse_steps, fine_steps));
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
    fill_vector_tables(code);
    return true;
}

wh_codeword wh_codeword_of(const wh_code *code, uint32_t rank)
{
    uint32_t length = 1;
    while (rank >= code->first_rank[length + 1]) length++;
    return (wh_codeword){rank - code->rank_less_code[length], length};
}

void wh_codeword_digits(wh_codeword word, char digits[WH_MAX_CODE_BITS + 1])
{
    for (uint32_t i = 0; i < word.length; i++)
        digits[i] = word.bits >> (word.length - 1 - i) & 1 ? '1' : '0';
    digits[word.length] = '\0';
}

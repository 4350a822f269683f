/* A canonical Huffman code. Symbols are numbered by *rank*: by code length, then as the caller
 * likes, so the number of codes of each length is the whole description. */
#ifndef WH_HUFFMAN_CODE_H
#define WH_HUFFMAN_CODE_H

#include "base/bits.h"
#include "wordhuff.h"

/* Two codes fit in the 57 bits that one unaligned load gives. */
#define WH_MAX_CODE_BITS 28
#define WH_PREFIX_BITS 12
#define WH_VECTOR_TABLE 128U
/* In an *aligned* code, the first bits of a code, its *head*, tell its length, and no code is
 * longer than this. With the bits to skip in its first byte, one then fits in a 32-bit word. */
#define WH_MAX_ALIGNED_BITS 24
#define WH_HEAD_BITS 7
#define WH_HEADS (1U << WH_HEAD_BITS)

typedef struct wh_codeword {
    uint32_t bits, length;
} wh_codeword;

typedef struct wh_code {
    uint32_t symbol_count;
    /* These are indexed by length. */
    uint32_t first_code[WH_MAX_CODE_BITS + 1];
    uint32_t first_rank[WH_MAX_CODE_BITS + 2];
    uint32_t rank_less_code[32];
    /* The last 32-bit window that starts with a code this long or shorter; all ones past the
     * longest. Meaningless below `shortest`. */
    uint32_t last_window[32];
    uint32_t shortest;
    /* The length of every code that starts with a prefix, or 0 where they differ. */
    uint8_t length_of_prefix[1U << WH_PREFIX_BITS];

    /* For tables held in vector registers: the least length for each 7-bit prefix, and for each of
     * the last 128 longer prefixes, where lengths change fastest. The greater of the two is short
     * of the true length by `most_steps` at worst. */
    uint8_t least_length[2][WH_VECTOR_TABLE];
    uint32_t most_steps;
    bool is_aligned; /* the first of those tables is then exact */
} wh_code;

/* `counts[n]` is the number of codes n bits long; `counts[0]` is ignored. False unless they make a
 * complete code, a lone code of one bit, or no code at all. */
bool wh_code_init(wh_code *code, const uint32_t counts[WH_MAX_CODE_BITS + 1]);

wh_codeword wh_codeword_of(const wh_code *code, uint32_t rank);

/* Writes its bits as the characters 0 and 1, and a NUL. */
void wh_codeword_digits(wh_codeword word, char digits[WH_MAX_CODE_BITS + 1]);

static inline void wh_put_codeword(wh_bit_writer *out, wh_codeword word)
{
    wh_put_bits(out, word.bits, word.length);
}

#endif

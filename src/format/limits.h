/* The limits and flags inside a segment; docs/format.md describes them. The limits
 * bound what an archive can make a reader allocate. */
#ifndef WH_FORMAT_LIMITS_H
#define WH_FORMAT_LIMITS_H

#include "huffman/code.h"
#include "text/tokenizer/tokenizer.h"

#define WH_SYMBOL_BITS 22
#define WH_MAX_SYMBOLS (1U << WH_SYMBOL_BITS)
#define WH_MAX_SYMBOL_TEXT (64U << 20) /* of all the symbols of a segment */
#define WH_MAX_PHRASE_DEPTH 64U
#define WH_MAX_BLOCKS 65535U
#define WH_MAX_BLOCK_BYTES WH_MAX_TOKENIZED_BYTES
#define WH_MAX_BLOCK_SYMBOLS (2 * WH_MAX_BLOCK_BYTES + 2)
#define WH_MAX_BLOCK_STORED (16U << 20)
#define WH_MAX_SPAN_LOG 12U
#define WH_MAX_CHUNK_TOKENS 4096U
#define WH_MAX_CHUNK_TEXT (2U << 20)
#define WH_MAX_CHUNKS 65536U
#define WH_MAX_PIECES (1U << 20)
#define WH_MAX_SECTION_BYTES (32U << 20) /* for each one that is read whole */

_Static_assert(WH_MAX_SYMBOLS <= 1U << WH_MAX_CODE_BITS,
               "every symbol must be able to have a code");
_Static_assert(WH_MAX_BLOCKS <= UINT16_MAX, "the index lists blocks in 16 bits");
_Static_assert(WH_MAX_BLOCK_STORED <= UINT32_MAX / 8, "bits in a block are counted in 32");
_Static_assert((uint64_t)WH_MAX_BLOCK_SYMBOLS *WH_MAX_CODE_BITS / 8 < WH_MAX_BLOCK_STORED / 2,
               "the longest codes must leave room for a block's sync table");
_Static_assert(WH_MAX_BLOCK_BYTES < WH_MAX_CHUNK_TEXT, "a chunk must hold the longest token");
_Static_assert(WH_MAX_SYMBOL_TEXT <= UINT32_MAX / 4, "spellings are placed in 32 bits, with waste");
_Static_assert(WH_MAX_PHRASE_DEPTH <= UINT8_MAX, "a phrase's depth is kept in a byte");

/* Symbols fall into classes by code length. The last class has those with no code, which occur
 * only inside phrases. In a class, the kinds come in the order of these fields. */
#define WH_UNCODED (WH_MAX_CODE_BITS + 1)
#define WH_CLASSES (WH_UNCODED + 1)

typedef struct wh_classes {
    uint32_t tokens[WH_CLASSES], phrases[WH_CLASSES];
    uint32_t passages[WH_CLASSES], copies[WH_CLASSES]; /* the *repeats*; see repeats.h */
    bool only_rank; /* the lengths order the symbols, but the blocks are in a two-step code */
} wh_classes;

static inline uint32_t wh_class_repeats(const wh_classes *classes, size_t class_id)
{
    return classes->passages[class_id] + classes->copies[class_id];
}

static inline uint32_t wh_class_size(const wh_classes *classes, size_t class_id)
{
    return classes->tokens[class_id] + classes->phrases[class_id] +
           wh_class_repeats(classes, class_id);
}

enum {
    WH_BLOCK_RAW = 1,       /* stored as it is */
    WH_BLOCK_ENDS_LINE = 2, /* its last byte is LF */
    /* It has fewer than WH_DENSE_RUNS runs, or a word with no atom. So a few words of a phrase may
     * reach right across it, or lie many symbols apart in it. */
    WH_BLOCK_SPARSE = 4,
    WH_BLOCK_FLAGS = 7, /* these three; the next are for segments with their features */
    WH_BLOCK_COPIES = 8,
    WH_BLOCK_PASSAGES = 16,
    WH_BLOCK_REPEATS = WH_BLOCK_COPIES | WH_BLOCK_PASSAGES
};

/* What a segment of format 2 may use. With none, it is laid out as in format 1. */
enum {
    WH_FEATURE_COPIES = 1,
    WH_FEATURE_PASSAGES = 2,
    WH_FEATURE_COMPOUNDS = 4, /* some words go on in tails; see tails.h */
    WH_FEATURE_NUMBERS = 8,   /* some of those tails start inside a number */
    WH_FEATURE_CONTEXTS = 64, /* its blocks are in a two-step code; see contexts.h */
    WH_FEATURE_GLUE = 128,    /* it has splits, or colour sequences; see splits.h */
    WH_FEATURE_REPEATS = WH_FEATURE_COPIES | WH_FEATURE_PASSAGES,
    WH_FEATURE_READINGS = 16, /* some documents are not plain; see readings.h */
    WH_FEATURE_ESCAPES = 32,  /* some tokens have escapes */
    WH_KNOWN_FEATURES = 63 | WH_FEATURE_CONTEXTS | WH_FEATURE_GLUE
};

#define WH_DENSE_RUNS 256U

/* A symbol's *spelling* is its text, then a space if it has WH_TOKEN_SPACED_END. The space is
 * dropped unless the next symbol has WH_TOKEN_SPACED_START. */
static inline uint32_t wh_trailing_space(uint32_t flags)
{
    return flags >> 1 & 1;
}

static inline uint32_t wh_dropped_space(uint32_t left_flags, uint32_t right_flags)
{
    return wh_trailing_space(left_flags) & ~right_flags & WH_TOKEN_SPACED_START;
}

static inline uint32_t wh_phrase_flags(uint32_t left_flags, uint32_t right_flags)
{
    return (left_flags & WH_TOKEN_SPACED_START) | (right_flags & WH_TOKEN_SPACED_END);
}

typedef struct wh_phrase {
    uint32_t left, right;
} wh_phrase;

#endif

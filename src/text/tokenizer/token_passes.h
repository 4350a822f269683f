/* The bodies of wh_token_kernels. The file for each instruction set includes this, and then defines
 * the four steps that it is built from. */
#ifndef WH_TEXT_TOKENIZER_TOKEN_PASSES_H
#define WH_TEXT_TOKENIZER_TOKEN_PASSES_H

#include "base/bytes.h"
#include "text/tokenizer/token_kernels.h"

#define LAST_BIT (WH_STRIDE - 1)

/* Sets the roles of a stride's ASCII bytes, and 0 for the others. */
static WH_ALWAYS_INLINE void look_up_ascii(const uint8_t *text, const uint8_t *ascii,
                                           uint8_t *roles);
/* The bytes of a stride that are 11xxxxxx, before one that is 10xxxxxx. */
static WH_ALWAYS_INLINE uint64_t find_leads(const uint8_t *text);
/* The bytes of a stride that have `role`, which is one bit. */
static WH_ALWAYS_INLINE uint64_t having(const uint8_t *roles, uint32_t role);
/* Writes `base` plus the number of each set bit, and returns the list's new end. It may write as
 * many as WH_STRIDE items. */
static WH_ALWAYS_INLINE uint32_t *list_bits(uint64_t bits, uint32_t base, uint32_t *out);

static inline size_t scan_bytes(const uint8_t *text, size_t len,
                                const uint8_t ascii[WH_ASCII_CHARS], uint8_t *roles,
                                uint32_t *leads)
{
    uint8_t table[WH_ASCII_CHARS]; /* a copy that no store can alias stays in registers */
    memcpy(table, ascii, sizeof table);
    uint32_t *out = leads;
    for (uint32_t at = 0; at < len; at += WH_STRIDE) {
        uint64_t found = find_leads(text + at);
        if (WH_UNLIKELY(len - at <= WH_STRIDE)) found &= (UINT64_C(1) << (len - at - 1)) - 1;
        look_up_ascii(text + at, table, roles + at);
        out = list_bits(found, at, out);
    }
    return (size_t)(out - leads);
}

/* Of the bytes of a stride, those whose two neighbours both have `role`, as `bits` do. */
static WH_ALWAYS_INLINE uint64_t between(const uint8_t *roles, uint32_t role, uint64_t bits)
{
    const uint64_t before = (roles[-1] & role) != 0, after = (roles[WH_STRIDE] & role) != 0;
    return (bits << 1 | before) & (bits >> 1 | after << LAST_BIT);
}

/* Takes out of the words the stretch that ends just before `end`. */
static inline void drop_word(wh_stride *strides, size_t end)
{
    while (end-- > 0) {
        uint64_t *words = &strides[end / WH_STRIDE].words;
        const uint64_t bit = UINT64_C(1) << end % WH_STRIDE;
        if (!(*words & bit)) return;
        *words ^= bit;
    }
}

static inline bool find_words(const uint8_t *roles, size_t len, wh_stride *strides)
{
    uint64_t last_stuck = 0, last_syllable = 0, in_weak_start = 0, any_hard = 0;
    for (size_t i = 0; i < wh_stride_count(len); i++, roles += WH_STRIDE) {
        const uint64_t letters = having(roles, WH_ROLE_LETTER);
        const uint64_t digits = having(roles, WH_ROLE_DIGIT);
        const uint64_t syllables = having(roles, WH_ROLE_SYLLABLE);
        const uint64_t weak =
            having(roles, WH_ROLE_WEAK) |
            (having(roles, WH_ROLE_MID_LETTER) & between(roles, WH_ROLE_LETTER, letters)) |
            (having(roles, WH_ROLE_MID_DIGIT) & between(roles, WH_ROLE_DIGIT, digits));
        const uint64_t stuck = letters | digits | syllables | weak;
        const uint64_t after_stuck = stuck << 1 | last_stuck;
        const uint64_t script_changes = syllables ^ (syllables << 1 | last_syllable);
        const uint64_t hard = having(roles, WH_ROLE_HARD) | (stuck & after_stuck & script_changes);
        strides[i] = (wh_stride){stuck, having(roles, WH_ROLE_SPACE), 0, hard};
        any_hard |= hard;
        last_stuck = stuck >> LAST_BIT;
        last_syllable = syllables >> LAST_BIT;

        /* Adding its first bit carries over the weak bytes that a stretch starts with. If the carry
         * lands outside it, the stretch is all weak, like ___, and no word. */
        const uint64_t carried = weak + ((weak & ~after_stuck) | in_weak_start);
        in_weak_start = carried < weak;
        for (uint64_t ends = carried & ~stuck; WH_UNLIKELY(ends); ends &= ends - 1)
            drop_word(strides, i * WH_STRIDE + (size_t)__builtin_ctzll(ends));
    }
    return any_hard != 0;
}

static inline size_t list_tokens(const wh_stride *strides, size_t len, uint32_t *starts,
                                 uint32_t *ends, wh_token *tokens)
{
    const size_t last = wh_stride_count(len) - 1;
    uint32_t *next_start = starts, *next_end = ends;
    uint64_t last_word = 0, last_implied = 0, text_edges = 1;
    for (uint32_t i = 0; i <= last; i++) {
        const uint64_t words = strides[i].words, after_word = words << 1 | last_word;
        uint64_t before_word = words >> 1;
        if (i < last)
            before_word |= strides[i + 1].words << LAST_BIT;
        else
            text_edges |= UINT64_C(1) << len % WH_STRIDE;
        const uint64_t implied = strides[i].spaces & ~words & after_word & before_word;
        const uint64_t edges = (words ^ after_word) | strides[i].cuts | text_edges;
        next_start = list_bits(edges & ~implied, i * WH_STRIDE, next_start);
        next_end = list_bits(edges & ~(implied << 1 | last_implied), i * WH_STRIDE, next_end);
        last_word = words >> LAST_BIT;
        last_implied = implied >> LAST_BIT;
        text_edges = 0;
    }
    /* Both lists have both edges of the text. */
    const size_t count = (size_t)(next_start - starts) - 1;
    for (size_t i = 0; i < count; i++) tokens[i] = (wh_token){starts[i], ends[i + 1] - starts[i]};
    return count;
}

#endif

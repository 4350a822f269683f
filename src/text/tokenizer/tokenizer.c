/* Each byte gets a role, the roles become bit masks of the words, ICU corrects the masks around the
 * few characters that bit logic cannot place, and the tokens are read off the masks. */
#include "text/tokenizer/tokenizer.h"

#include "text/tokenizer/break_cache.h"
#include "text/tokenizer/token_kernels.h"
#include "text/unicode/colour.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <unicode/uversion.h>

struct wh_tokenizer {
    const wh_token_kernels *kernels;
    bool icu_only;
    wh_word_breaker *breaker;
    wh_break_cache cache;
    wh_role_table role_table;
    wh_buffer masked;
    WH_ARRAY(uint8_t) roles; /* the first stride is padding */
    WH_ARRAY(wh_stride) strides;
    WH_ARRAY(uint32_t) starts, ends, joins;
    WH_ARRAY(wh_token) tokens;
};

static const wh_token_kernels *pick_kernels(wh_cpu cpu)
{
#ifdef WH_X86
    if (cpu >= WH_CPU_AVX512) return &wh_token_kernels_avx512;
    if (cpu >= WH_CPU_AVX2) return &wh_token_kernels_avx2;
#elif defined(WH_AARCH64)
    if (cpu >= WH_CPU_NEON) return &wh_token_kernels_neon;
#else
    (void)cpu;
#endif
    return &wh_token_kernels_portable;
}

wh_status wh_tokenizer_new(const char *locale, wh_cpu cpu, bool icu_only, wh_tokenizer **out)
{
    wh_tokenizer *tokenizer = calloc(1, sizeof *tokenizer);
    if (!tokenizer) return wh_fail_nomem();
    tokenizer->kernels = pick_kernels(cpu);
    tokenizer->icu_only = icu_only;
    wh_status status = wh_word_breaker_new(locale, &tokenizer->breaker);
    if (status == WH_OK) status = wh_role_table_init(&tokenizer->role_table, tokenizer->breaker);
    if (status == WH_OK)
        *out = tokenizer;
    else
        wh_tokenizer_free(tokenizer);
    return status;
}

void wh_tokenizer_free(wh_tokenizer *tokenizer)
{
    if (!tokenizer) return;
    wh_word_breaker_free(tokenizer->breaker);
    wh_break_cache_free(&tokenizer->cache);
    wh_role_table_free(&tokenizer->role_table);
    wh_buffer_free(&tokenizer->masked);
    free(tokenizer->roles.items);
    free(tokenizer->strides.items);
    free(tokenizer->starts.items);
    free(tokenizer->ends.items);
    free(tokenizer->joins.items);
    free(tokenizer->tokens.items);
    free(tokenizer);
}

static uint64_t bit_of(size_t at)
{
    return UINT64_C(1) << at % WH_STRIDE;
}

static void set_word_bits(wh_stride *strides, wh_range range, bool in_word)
{
    for (size_t at = range.start; at < range.end; at = (at / WH_STRIDE + 1) * WH_STRIDE) {
        uint64_t bits = ~(bit_of(at) - 1);
        if (at / WH_STRIDE == range.end / WH_STRIDE) bits &= bit_of(range.end) - 1;
        uint64_t *words = &strides[at / WH_STRIDE].words;
        *words = in_word ? *words | bits : *words & ~bits;
    }
}

static void mark_word(wh_stride *strides, wh_range word, uint32_t flags)
{
    set_word_bits(strides, word, true);
    strides[word.start / WH_STRIDE].cuts |= bit_of(word.start);
    strides[word.end / WH_STRIDE].cuts |= bit_of(word.end);
    if (!(flags & WH_TOKEN_SPACED_START) && word.start > 0)
        strides[(word.start - 1) / WH_STRIDE].spaces &= ~bit_of(word.start - 1);
    if (!(flags & WH_TOKEN_SPACED_END)) strides[word.end / WH_STRIDE].spaces &= ~bit_of(word.end);
}

/* Replaces the words of `stretch` with ICU's, and notes its joins. */
static wh_status ask_icu(wh_tokenizer *tokenizer, const uint8_t *text, wh_range stretch)
{
    const uint32_t *ends;
    size_t count;
    WH_TRY(wh_break_words_cached(&tokenizer->cache, tokenizer->breaker, text + stretch.start,
                                 stretch.end - stretch.start, &ends, &count));
    set_word_bits(tokenizer->strides.items, stretch, false);
    wh_range piece = {stretch.start, stretch.start};
    uint32_t previous = 0;
    for (size_t i = 0; i < count; i++) {
        piece = (wh_range){piece.end, stretch.start + ends[i]};
        const uint32_t flags = wh_token_flags(text + piece.start, piece.end - piece.start);
        if (flags) mark_word(tokenizer->strides.items, piece, flags);
        const bool implies_space =
            (previous & WH_TOKEN_SPACED_END) && (flags & WH_TOKEN_SPACED_START);
        if (implies_space ||
            ((previous | flags) && !wh_is_boundary(text, stretch.end, piece.start)))
            WH_TRY(WH_PUSH(tokenizer->joins, (uint32_t)piece.start));
        previous = flags;
    }
    return WH_OK;
}

/* Whether ICU's pieces on each side of `at` are the same without the other side, and no join can
 * stand there: at the edge of a run of ideographs, after a line, or where an ordinary word starts
 * after a character that sticks to nothing. */
static bool can_restart_at(const uint8_t *text, const uint8_t *roles, size_t at)
{
    const uint8_t before = roles[at - 1], after = roles[at];
    const uint8_t binds_ideographs = WH_ROLE_HARD | WH_ROLE_WEAK | WH_ROLE_SYLLABLE;
    if (before == WH_ROLE_IDEOGRAPH) return !(after & binds_ideographs);
    if (after == WH_ROLE_IDEOGRAPH) return !(before & binds_ideographs);
    if (before & ~WH_ROLE_SPACE) return false;
    return text[at - 1] == '\n' || after == WH_ROLE_LETTER || after == WH_ROLE_DIGIT ||
           after == WH_ROLE_SYLLABLE;
}

static wh_status settle_hard_bytes(wh_tokenizer *tokenizer, const uint8_t *text, size_t len,
                                   const uint8_t *roles)
{
    for (size_t at = 0; at < len;) {
        const uint64_t hard = tokenizer->strides.items[at / WH_STRIDE].hard >> at % WH_STRIDE;
        if (!hard) {
            at += WH_STRIDE - at % WH_STRIDE;
            continue;
        }
        at += (size_t)__builtin_ctzll(hard);
        wh_range stretch = {at, at + 1};
        while (stretch.start > 0 && !can_restart_at(text, roles, stretch.start)) stretch.start--;
        while (stretch.end < len && !can_restart_at(text, roles, stretch.end)) stretch.end++;
        WH_TRY(ask_icu(tokenizer, text, stretch));
        at = stretch.end;
    }
    return WH_OK;
}

/* Merges the joins into `count` tokens, from the back. */
static void insert_joins(wh_tokenizer *tokenizer, size_t count)
{
    wh_token *tokens = tokenizer->tokens.items;
    for (size_t left = tokenizer->joins.count; left > 0; left--) {
        const uint32_t at = tokenizer->joins.items[left - 1];
        for (; count > 0 && tokens[count - 1].start >= at; count--)
            tokens[count - 1 + left] = tokens[count - 1];
        tokens[count + left - 1] = (wh_token){at, 0};
    }
}

static wh_status mark_words(wh_tokenizer *tokenizer, const uint8_t *text, size_t len)
{
    uint8_t *roles = tokenizer->roles.items + WH_STRIDE;
    uint32_t *leads = tokenizer->starts.items;
    wh_role_table *table = &tokenizer->role_table;
    const size_t lead_count = tokenizer->kernels->scan_bytes(text, len, table->ascii, roles, leads);
    roles[-1] = 0;
    memset(roles + len, 0, WH_STRIDE + 1);
    if (!tokenizer->icu_only) WH_TRY(wh_assign_roles(table, text, len, leads, lead_count, roles));
    const bool any_hard = tokenizer->kernels->find_words(roles, len, tokenizer->strides.items);
    tokenizer->joins.count = 0;
    if (tokenizer->icu_only) return ask_icu(tokenizer, text, (wh_range){0, len});
    return any_hard ? settle_hard_bytes(tokenizer, text, len, roles) : WH_OK;
}

wh_status wh_tokenize(wh_tokenizer *tokenizer, const uint8_t *text, size_t len,
                      const wh_token **tokens, size_t *count)
{
    assert(len <= WH_MAX_TOKENIZED_BYTES);
    const size_t room = (wh_stride_count(len) + 1) * WH_STRIDE;
    WH_TRY(WH_RESERVE(tokenizer->roles, WH_STRIDE + room));
    WH_TRY(WH_RESERVE(tokenizer->strides, wh_stride_count(len)));
    WH_TRY(WH_RESERVE(tokenizer->starts, room));
    WH_TRY(WH_RESERVE(tokenizer->ends, room));
    WH_TRY(wh_mask_colours(text, len, &tokenizer->masked, &text));
    WH_TRY(mark_words(tokenizer, text, len));

    WH_TRY(WH_RESERVE(tokenizer->tokens, len + tokenizer->joins.count));
    const size_t listed =
        tokenizer->kernels->list_tokens(tokenizer->strides.items, len, tokenizer->starts.items,
                                        tokenizer->ends.items, tokenizer->tokens.items);
    insert_joins(tokenizer, listed);
    *tokens = tokenizer->tokens.items;
    *count = listed + tokenizer->joins.count;
    return WH_OK;
}

uint32_t wh_tokenizer_version(void)
{
    UVersionInfo version;
    u_getVersion(version);
    return version[0] * 256U + version[1];
}

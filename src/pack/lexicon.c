#include "pack/lexicon.h"

#include "base/hash.h"
#include "base/pool.h"
#include "format/readings.h"
#include "format/splits.h"
#include "format/tails.h"
#include "pack/kernels/kernels.h"
#include "text/unicode/glue.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
    ESCAPE_MARK = 0xfe, /* then A to P for JSON or a to p for markup, by the flags */
    BATCH = 512         /* tokens that go through each step together */
};

#define LONG_KEY 0xff000000U

/* A short token is its own key. A longer one has its hash and length, and between those a word that
 * is not compared, in which a slot has the offset of its text. */
typedef struct probe {
    wh_token_key key;
    uint32_t home;
} probe;

/* Readers take no lock: the key is written before the number that publishes it. */
typedef struct slot {
    wh_token_key key;
    _Atomic uint32_t number_plus_one;
} slot;

/* What finding a token takes. It changes only when the table grows. */
typedef struct table {
    slot *slots;
    uint32_t slot_bits;
    const uint8_t *text;
    const wh_pack_kernels *kernels;
} table;

struct wh_lexicon {
    table known;
    wh_token_list tokens;
    pthread_mutex_t adding;
};

wh_status wh_lexicon_new(size_t max_tokens, size_t max_text_bytes, wh_region_use use,
                         wh_lexicon **out)
{
    wh_lexicon *const lexicon = calloc(1, sizeof *lexicon);
    if (!lexicon) return wh_fail_nomem();
    wh_brief_lock_init(&lexicon->adding);
    wh_token_list *const tokens = &lexicon->tokens;
    tokens->text = wh_region_new(max_text_bytes, use);
    tokens->spellings = wh_region_new(max_tokens * sizeof(wh_spelling), use);
    tokens->flags = wh_region_new(max_tokens, use);
    if (!tokens->text || !tokens->spellings || !tokens->flags) {
        wh_lexicon_free(lexicon);
        return wh_fail_nomem();
    }
    lexicon->known = (table){.text = tokens->text,

                             .kernels = wh_pick_pack_kernels(wh_cpu_level())};
    *out = lexicon;
    return WH_OK;
}

void wh_lexicon_close(wh_lexicon *lexicon)
{
    wh_region_free(lexicon->known.slots);
    lexicon->known.slots = NULL;
}

void wh_lexicon_free(wh_lexicon *lexicon)
{
    if (!lexicon) return;
    wh_lexicon_close(lexicon);
    wh_region_free(lexicon->tokens.text);
    wh_region_free(lexicon->tokens.spellings);
    wh_region_free(lexicon->tokens.flags);
    pthread_mutex_destroy(&lexicon->adding);
    free(lexicon);
}

const wh_token_list *wh_lexicon_tokens(const wh_lexicon *lexicon)
{
    return &lexicon->tokens;
}

static WH_ALWAYS_INLINE wh_token_key key_of(const uint8_t *text, uint32_t len)
{
    if (len <= WH_SHORT_TOKEN_BYTES) return wh_short_key(text, len);
    return (wh_token_key){{(uint32_t)wh_hash(text, len, 0), 0, LONG_KEY | len}};
}

/* 0 for a short token. */
static WH_ALWAYS_INLINE uint32_t offset_in(const slot *full)
{
    return full->key.words[1] & -(uint32_t)(full->key.words[2] >= LONG_KEY);
}

static WH_ALWAYS_INLINE wh_token_key key_in(const slot *full)
{
    wh_token_key key = full->key;
    key.words[1] -= offset_in(full);
    return key;
}

static WH_ALWAYS_INLINE uint32_t home_of(wh_token_key key, uint32_t slot_bits)
{
    const uint64_t head = (uint64_t)key.words[1] << 32 | key.words[0];
    const uint64_t mixed = (head ^ head >> 29) + key.words[2] * 0xd6e8feb86659fd93U;
    return (uint32_t)(mixed * 0x9e3779b97f4a7c15U >> (64 - slot_bits));
}

static void fill_slot(slot *empty, wh_token_key key, uint32_t number_plus_one)
{
    empty->key = key;
    atomic_store_explicit(&empty->number_plus_one, number_plus_one, memory_order_release);
}

wh_status wh_lexicon_make_room(wh_lexicon *lexicon, size_t more)
{
    const table old = lexicon->known;
    const uint32_t bits = WH_MAX(wh_bit_width(2 * (lexicon->tokens.count + more)), 8);
    if (old.slots && bits <= old.slot_bits) return WH_OK;
    slot *const slots = wh_region_new(sizeof *slots << bits, WH_REGION_DENSE);
    if (!slots) return wh_fail_nomem();
    /* Both tables are in order of hash, so each is walked from start to end. */
    for (size_t i = 0; old.slots && i < (size_t)1 << old.slot_bits; i++) {
        const uint32_t held =
            atomic_load_explicit(&old.slots[i].number_plus_one, memory_order_relaxed);
        if (!held) continue;
        uint32_t at = home_of(key_in(&old.slots[i]), bits);
        while (atomic_load_explicit(&slots[at].number_plus_one, memory_order_relaxed))
            at = (at + 1) & ((1U << bits) - 1);
        fill_slot(&slots[at], old.slots[i].key, held);
    }
    wh_region_free(old.slots);
    lexicon->known.slots = slots;
    lexicon->known.slot_bits = bits;
    return WH_OK;
}

/* The token's number plus one; or 0, with `made->home` moved to the empty slot that it needs. */
static WH_ALWAYS_INLINE uint32_t find(const table *known, probe *made, const uint8_t *text,
                                      uint32_t len)
{
    for (;; made->home = (made->home + 1) & ((1U << known->slot_bits) - 1)) {
        slot *const tried = &known->slots[made->home];
        const uint32_t found = atomic_load_explicit(&tried->number_plus_one, memory_order_acquire);
        if (WH_UNLIKELY(found == 0)) return 0;
        if (WH_UNLIKELY(wh_keys_differ(key_in(tried), made->key))) continue;
        if (len <= WH_SHORT_TOKEN_BYTES || memcmp(known->text + offset_in(tried), text, len) == 0)
            return found;
    }
}

static bool has_faint_atom(const uint8_t *text, size_t len)
{
    for (size_t at = 0; at < len;) {
        const int32_t character = wh_next_char(text, len, &at);
        if (character >= 0x80 && wh_classify(character) != WH_CHAR_OTHER) return true;
    }
    return false;
}

static uint32_t flags_of_text(const uint8_t *text, size_t len)
{
    const uint32_t flags = wh_token_flags(text, len);
    const bool is_gap = wh_skip_gap(text, len, 0) == len;
    return is_gap && (flags || has_faint_atom(text, len)) ? flags | WH_TOKEN_ATOMLESS : flags;
}

void wh_write_escape_mark(uint8_t *mark, const uint8_t *text, size_t len, bool is_markup)
{
    mark[0] = ESCAPE_MARK;
    mark[1] = (uint8_t)((is_markup ? 'a' : 'A') + flags_of_text(text, len));
}

static uint32_t flags_of(const uint8_t *text, uint32_t len)
{
    if (len > WH_ESCAPE_MARK_BYTES && text[0] == ESCAPE_MARK &&
        (uint8_t)((text[1] | 0x20) - 'a') < 16)
        return (uint32_t)((text[1] | 0x20) - 'a') |
               (text[1] & 0x20 ? WH_TOKEN_MARKUP : WH_TOKEN_JSON);
    const uint32_t flags = flags_of_text(text, len);
    const bool is_tail =
        len > 1 && text[0] == WH_TAIL_MARK && text[1] < 0x80 && (flags & WH_TOKEN_WORD);
    if (is_tail) return WH_TOKEN_TAIL | (flags & WH_TOKEN_SPACED_END);
    if ((flags & WH_TOKEN_WORD) && wh_crosses_cut(text, (wh_range){0, len})) return WH_SPLIT_FLAGS;
    return wh_may_end_in_glue(text, len) ? flags | WH_TOKEN_MAY_GLUE : flags;
}

/* Some tokens, and those of them that still have no number. */
typedef struct batch {
    const uint8_t *text;
    const wh_token *tokens;
    uint32_t *numbers;
    size_t open_count;
    uint32_t open[BATCH];
    probe probes[BATCH]; /* of the open ones */
} batch;

static void ask_table(const table *known, wh_token_cache *cache, batch *work)
{
    const size_t count = work->open_count;
    for (size_t i = 0; i < count; i++) {
        const wh_token token = work->tokens[work->open[i]];
        const wh_token_key key = key_of(work->text + token.start, token.len);
        work->probes[i] = (probe){key, home_of(key, known->slot_bits)};
        __builtin_prefetch(&known->slots[work->probes[i].home]);
    }
    for (size_t i = 0; i < count; i++) {
        slot *const home = &known->slots[work->probes[i].home];
        if (atomic_load_explicit(&home->number_plus_one, memory_order_acquire))
            __builtin_prefetch(known->text + offset_in(home));
    }
    size_t open_count = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t index = work->open[i];
        const wh_token token = work->tokens[index];
        probe made = work->probes[i];
        const uint32_t found = find(known, &made, work->text + token.start, token.len);
        work->numbers[index] = found - 1;
        if (!found) {
            work->open[open_count] = index;
            work->probes[open_count++] = made;
        } else if (token.len <= WH_SHORT_TOKEN_BYTES) {
            cache->entries[wh_cache_place(made.key)] = (wh_cached_token){made.key, found - 1};
        }
    }
    work->open_count = open_count;
}

/* Passing the lock between cores costs more than adding a token, so it is taken once for all. */
static bool add_open_ones(wh_lexicon *lexicon, batch *work)
{
    uint8_t flags[BATCH];
    for (size_t i = 0; i < work->open_count; i++) {
        const wh_token token = work->tokens[work->open[i]];
        flags[i] = (uint8_t)flags_of(work->text + token.start, token.len);
    }
    wh_token_list *const tokens = &lexicon->tokens;
    const uint32_t most = 3U << (lexicon->known.slot_bits - 2);
    size_t i = 0;
    pthread_mutex_lock(&lexicon->adding);
    for (; i < work->open_count && tokens->count < most; i++) {
        const wh_token token = work->tokens[work->open[i]];
        probe *const made = &work->probes[i];
        uint32_t found = find(&lexicon->known, made, work->text + token.start, token.len);
        if (!found) {
            memcpy(tokens->text + tokens->text_bytes, work->text + token.start, token.len);
            tokens->spellings[tokens->count] = (wh_spelling){tokens->text_bytes, token.len};
            tokens->flags[tokens->count] = flags[i];
            if (token.len > WH_SHORT_TOKEN_BYTES) made->key.words[1] = tokens->text_bytes;
            tokens->text_bytes += token.len;
            found = ++tokens->count;
            fill_slot(&lexicon->known.slots[made->home], made->key, found);
        }
        work->numbers[work->open[i]] = found - 1;
    }
    pthread_mutex_unlock(&lexicon->adding);
    return i == work->open_count;
}

bool wh_lexicon_number(wh_lexicon *lexicon, wh_token_cache *cache, const uint8_t *text,
                       const wh_token *tokens, size_t count, uint32_t *numbers)
{
    /* A copy, since the counts beside it change under other threads. */
    const table known = lexicon->known;
    batch work;
    work.text = text;
    for (size_t first = 0; first < count; first += BATCH) {
        work.tokens = tokens + first;
        work.numbers = numbers + first;
        work.open_count = known.kernels->ask_cache(
            cache, text, work.tokens, WH_MIN(count - first, BATCH), work.numbers, work.open);
        ask_table(&known, cache, &work);
        if (work.open_count && !add_open_ones(lexicon, &work)) return false;
    }
    return true;
}

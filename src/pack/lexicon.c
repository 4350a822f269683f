#include "pack/lexicon.h"

#include "base/hash.h"
#include "base/pool.h"
#include "format/readings.h"
#include "format/splits.h"
#include "format/tails.h"
#include "text/unicode/glue.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
    INLINE_BYTES = 11,
    ESCAPE_MARK = 0xfe, /* then A to P for JSON or a to p for markup, by the flags */
    LOOKAHEAD = 64      /* tokens whose slots are fetched before the first is examined */
};

/* A short token is its own key; a longer one has its hash as `head`. `tail` ends in the length. */
typedef struct key {
    uint64_t head;
    uint32_t tail, home;
} key;

/* Readers take no lock: the key is written before the number that publishes it. */
typedef struct slot {
    uint64_t head;
    uint32_t tail;
    _Atomic uint32_t number_plus_one;
} slot;

struct wh_lexicon {
    slot *slots;
    uint32_t slot_bits;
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
    *out = lexicon;
    return WH_OK;
}

void wh_lexicon_close(wh_lexicon *lexicon)
{
    wh_region_free(lexicon->slots);
    lexicon->slots = NULL;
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

static WH_ALWAYS_INLINE key key_of(const uint8_t *text, uint32_t len, uint32_t slot_bits)
{
    /* Sixteen bytes from `keep + 16 - len` on mask all but the first `len`. */
    static const uint8_t keep[32] = {255, 255, 255, 255, 255, 255, 255, 255,
                                     255, 255, 255, 255, 255, 255, 255, 255};
    key made;
    if (WH_UNLIKELY(len > INLINE_BYTES)) {
        made.head = wh_hash(text, len, 0);
        made.tail = 0xff000000U | len;
    } else {
        made.head = wh_load_le64(text) & wh_load_le64(keep + 16 - len);
        made.tail = (uint32_t)(wh_load_le64(text + 8) & wh_load_le64(keep + 24 - len)) | len << 24;
    }
    const uint64_t mixed = (made.head ^ made.head >> 29) + made.tail * 0xd6e8feb86659fd93U;
    made.home = (uint32_t)(mixed * 0x9e3779b97f4a7c15U >> (64 - slot_bits));
    return made;
}

static void fill_slot(slot *empty, key made, uint32_t number)
{
    empty->head = made.head;
    empty->tail = made.tail;
    atomic_store_explicit(&empty->number_plus_one, number + 1, memory_order_release);
}

wh_status wh_lexicon_make_room(wh_lexicon *lexicon, size_t more)
{
    const wh_token_list *const tokens = &lexicon->tokens;
    const uint32_t bits = WH_MAX(wh_bit_width(2 * (tokens->count + more)), 8);
    if (lexicon->slots && bits <= lexicon->slot_bits) return WH_OK;
    wh_lexicon_close(lexicon);
    slot *const slots = wh_region_new(sizeof *slots << bits, WH_REGION_DENSE);
    if (!slots) return wh_fail_nomem();
    lexicon->slots = slots;
    lexicon->slot_bits = bits;
    /* Frequent tokens tend to come early, so this order keeps them in their home slots. */
    for (uint32_t number = 0; number < tokens->count; number++) {
        const wh_spelling spelling = tokens->spellings[number];
        const key made = key_of(tokens->text + spelling.offset, spelling.len, bits);
        uint32_t at = made.home;
        while (atomic_load_explicit(&slots[at].number_plus_one, memory_order_relaxed))
            at = (at + 1) & ((1U << bits) - 1);
        fill_slot(&slots[at], made, number);
    }
    return WH_OK;
}

/* The token's number plus one; or 0, with `made->home` moved to the empty slot that it needs. */
static WH_ALWAYS_INLINE uint32_t find(const wh_lexicon *lexicon, key *made, const uint8_t *text,
                                      uint32_t len)
{
    for (;; made->home = (made->home + 1) & ((1U << lexicon->slot_bits) - 1)) {
        slot *const tried = &lexicon->slots[made->home];
        const uint32_t found = atomic_load_explicit(&tried->number_plus_one, memory_order_acquire);
        if (WH_UNLIKELY(found == 0)) return 0;
        if (WH_UNLIKELY(tried->head != made->head || tried->tail != made->tail)) continue;
        if (len <= INLINE_BYTES) return found;
        const wh_token_list *const tokens = &lexicon->tokens;
        if (memcmp(tokens->text + tokens->spellings[found - 1].offset, text, len) == 0)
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

static uint32_t add(wh_lexicon *lexicon, key made, const uint8_t *text, uint32_t len)
{
    const uint32_t flags = flags_of(text, len);
    wh_token_list *const tokens = &lexicon->tokens;
    pthread_mutex_lock(&lexicon->adding);
    uint32_t found = find(lexicon, &made, text, len);
    if (!found && tokens->count < 3U << (lexicon->slot_bits - 2)) {
        memcpy(tokens->text + tokens->text_bytes, text, len);
        tokens->spellings[tokens->count] = (wh_spelling){tokens->text_bytes, len};
        tokens->flags[tokens->count] = (uint8_t)flags;
        tokens->text_bytes += len;
        fill_slot(&lexicon->slots[made.home], made, tokens->count);
        found = ++tokens->count;
    }
    pthread_mutex_unlock(&lexicon->adding);
    return found;
}

bool wh_lexicon_number(wh_lexicon *lexicon, const uint8_t *text, const wh_token *tokens,
                       size_t count, uint32_t *numbers)
{
    /* A copy, since the counts beside these fields change under other threads. */
    const wh_lexicon table = {
        .slots = lexicon->slots,
        .slot_bits = lexicon->slot_bits,
        .tokens = {.text = lexicon->tokens.text, .spellings = lexicon->tokens.spellings}};
    for (size_t first = 0; first < count; first += LOOKAHEAD) {
        const size_t batch = WH_MIN(count - first, LOOKAHEAD);
        const wh_token *const next = tokens + first;
        key keys[LOOKAHEAD];
        for (size_t i = 0; i < batch; i++) {
            keys[i] = key_of(text + next[i].start, next[i].len, table.slot_bits);
            __builtin_prefetch(&table.slots[keys[i].home]);
        }
        for (size_t i = 0; i < batch; i++) {
            key made = keys[i];
            uint32_t found = find(&table, &made, text + next[i].start, next[i].len);
            if (WH_UNLIKELY(!found)) {
                found = add(lexicon, made, text + next[i].start, next[i].len);
                if (!found) return false;
            }
            numbers[first + i] = found - 1;
        }
    }
    return true;
}

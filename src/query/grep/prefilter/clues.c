#include "query/grep/prefilter/clues.h"

#include <stdlib.h>

/* The engine weighs every child of an ALL, and a test costs it a pass over the vocabulary. */
#define MAX_REQUIRED_CLUES 4
#define USEFUL_RARITY 4

#define DOTLESS_I "\xc4\xb1"

void wh_grep_pool_trim(grep_clue_pool *pool, size_t count)
{
    while (pool->clues.count > count) {
        grep_clue *clue = pool->clues.items[--pool->clues.count];
        if (clue->state) clue->free_state(clue->state);
        free(clue);
    }
}

void wh_grep_pool_free(grep_clue_pool *pool)
{
    wh_grep_pool_trim(pool, 0);
    free(pool->clues.items);
    wh_buffer_free(&pool->key);
}

wh_status wh_grep_clue_new(grep_clue_pool *pool, wh_clue_kind kind, size_t extra, grep_clue **out)
{
    WH_TRY(WH_RESERVE(pool->clues, pool->clues.count + 1));
    grep_clue *clue = calloc(1, sizeof *clue + extra);
    if (!clue) return wh_fail_nomem();
    clue->base.kind = kind;
    clue->base.test = clue;
    clue->chars = pool->chars;
    *out = pool->clues.items[pool->clues.count++] = clue;
    return WH_OK;
}

static wh_status new_keyed(grep_clue_pool *pool, wh_clue_kind kind, const uint8_t *key, size_t len,
                           grep_clue **out)
{
    WH_TRY(wh_grep_clue_new(pool, kind, len, out));
    grep_clue *clue = *out;
    clue->base.key = memcpy(clue + 1, key, len);
    clue->base.key_len = len;
    clue->literal = (wh_text){(const char *)clue->base.key, len};
    return WH_OK;
}

/* Turkish dotless i is the one letter that -i equates with another of a different key. */
wh_status wh_grep_copy_key(const grep_chars *chars, wh_text key, wh_buffer *out)
{
    const bool joins_i = chars->case_rule != GREP_CASE_EXACT;
    out->len = 0;
    WH_TRY(wh_buffer_reserve(out, key.len));
    for (size_t at = 0; at < key.len; at++) {
        const bool dotless = joins_i && at + 1 < key.len && !memcmp(key.bytes + at, DOTLESS_I, 2);
        out->bytes[out->len++] = dotless ? 'i' : (uint8_t)key.bytes[at];
        at += dotless;
    }
    return WH_OK;
}

bool wh_grep_may_split(const grep_chars *chars, wh_text atom)
{
    for (size_t at = 0; at < atom.len;)
        if (!wh_grep_is_word(chars, wh_decode_char((const uint8_t *)atom.bytes, atom.len, &at)))
            return true;
    return false;
}

static bool holds_literal(const wh_buffer *key, wh_text literal, bool at_start, bool at_end)
{
    if (literal.len > key->len || (at_start && at_end && literal.len != key->len)) return false;
    if (at_start) return memcmp(key->bytes, literal.bytes, literal.len) == 0;
    if (at_end) return memcmp(key->bytes + key->len - literal.len, literal.bytes, literal.len) == 0;
    return memmem(key->bytes, key->len, literal.bytes, literal.len) != NULL;
}

static wh_status accepts_literal(const wh_clue *base, wh_matcher *matcher, wh_text atom,
                                 wh_text key, bool *accepted)
{
    const grep_clue *clue = base->test;
    wh_buffer *copy = &((grep_clue_scratch *)matcher)->key;
    WH_TRY(wh_grep_copy_key(clue->chars, key, copy));
    *accepted = holds_literal(copy, clue->literal, clue->left == GREP_EDGE_HARD,
                              clue->right == GREP_EDGE_HARD) &&
                (holds_literal(copy, clue->literal, clue->left != GREP_EDGE_OPEN,
                               clue->right != GREP_EDGE_OPEN) ||
                 wh_grep_may_split(clue->chars, atom));
    return WH_OK;
}

/* Narrows the key that every accepted atom must have to its longest stretch without an i. */
static void avoid_letter_i(wh_clue *base)
{
    wh_range best = {0, 0};
    size_t start = 0;
    for (size_t at = 0; at < base->key_len; at++) {
        if (base->key[at] == 'i')
            start = at + 1;
        else if (at + 1 - start > best.end - best.start)
            best = (wh_range){start, at + 1};
    }
    base->key += best.start;
    base->key_len = best.end - best.start;
}

static wh_status add_atom_clue(grep_clue_pool *pool, const uint8_t *text, size_t len,
                               grep_edge left, grep_edge right, grep_clue_list *out)
{
    pool->key.len = 0;
    WH_TRY(wh_fold(text, len, WH_FOLD_KEY, &pool->key));
    if (!pool->key.len) return WH_OK;
    grep_clue *clue;
    WH_TRY(new_keyed(pool, WH_CLUE_ATOM, pool->key.bytes, pool->key.len, &clue));
    clue->left = left;
    clue->right = right;
    clue->rarity =
        (uint32_t)clue->literal.len + (left != GREP_EDGE_OPEN) + (right != GREP_EDGE_OPEN);
    if (pool->chars->case_rule != GREP_CASE_EXACT) avoid_letter_i(&clue->base);
    if (left != GREP_EDGE_HARD || right != GREP_EDGE_HARD ||
        clue->base.key_len < clue->literal.len) {
        clue->base.kind = WH_CLUE_ATOM_TEST;
        clue->base.accepts = accepts_literal;
    }
    return WH_PUSH(*out, clue);
}

wh_status wh_grep_clue_character(grep_clue_pool *pool, int32_t c, grep_clue_list *out)
{
    uint8_t key[WH_MAX_CHAR_KEY_BYTES];
    const size_t len = wh_char_key(c, key);
    if (!len || key[0] == ' ') return WH_OK;
    grep_clue *clue;
    WH_TRY(new_keyed(pool, WH_CLUE_CHARACTER, key, len, &clue));
    /* Between the atoms of prose, these are everywhere. */
    clue->rarity = len == 1 && key[0] && strchr(".,'\"-\r", key[0]) ? 1 : USEFUL_RARITY - 1;
    return WH_PUSH(*out, clue);
}

/* Marks at an open start may belong to an atom that ends before the letters after them. */
static size_t skip_marks(const wh_buffer *text)
{
    size_t start = 0;
    for (size_t at = 0; at < text->len; start = at)
        if (wh_classify(wh_decode_char(text->bytes, text->len, &at)) != WH_CHAR_MARK) break;
    return start;
}

static wh_status gather_literal(grep_clue_pool *pool, const wh_buffer *text, grep_edge left,
                                grep_edge right, grep_clue_list *clues, size_t *atom_count)
{
    const size_t skipped = left == GREP_EDGE_HARD ? 0 : skip_marks(text);
    const uint8_t *bytes = text->bytes + skipped;
    const size_t len = text->len - skipped;
    if (skipped) left = GREP_EDGE_OPEN;

    for (wh_range atom = {0, 0}; wh_next_atom(bytes, len, atom.end, &atom); ++*atom_count) {
        size_t at = atom.start;
        const bool starts =
            at > 0 || wh_classify(wh_next_char(bytes, len, &at)) == WH_CHAR_UNSPACED;
        WH_TRY(add_atom_clue(pool, bytes + atom.start, atom.end - atom.start,
                             starts ? GREP_EDGE_HARD : left,
                             atom.end < len ? GREP_EDGE_HARD : right, clues));
    }
    for (size_t at = 0; at < len;) {
        const int32_t c = wh_decode_char(bytes, len, &at);
        if (wh_classify(c) == WH_CHAR_OTHER) WH_TRY(wh_grep_clue_character(pool, c, clues));
    }
    return WH_OK;
}

wh_status wh_grep_clue_literal(grep_clue_pool *pool, const wh_buffer *text, grep_edge left,
                               grep_edge right, grep_clue_list *out)
{
    grep_clue_list clues = {0};
    const grep_clue *clue = NULL;
    size_t atom_count = 0;
    wh_status status = gather_literal(pool, text, left, right, &clues, &atom_count);
    /* Each end may add an atom that the literal only touches. */
    if (status == WH_OK) status = wh_grep_clue_all(pool, &clues, atom_count + 2, &clue);
    if (status == WH_OK && clue) status = WH_PUSH(*out, clue);
    free(clues.items);
    return status;
}

static wh_status join(grep_clue_pool *pool, wh_clue_kind kind, const grep_clue *const *clues,
                      size_t count, grep_clue **out)
{
    WH_TRY(wh_grep_clue_new(pool, kind, count * sizeof(wh_clue *), out));
    const wh_clue **children = (const wh_clue **)(*out + 1);
    for (size_t i = 0; i < count; i++) children[i] = &clues[i]->base;
    (*out)->base.children = children;
    (*out)->base.child_count = count;
    return WH_OK;
}

/* Moves the rarest of the clues from `first` on to there. */
static const grep_clue *raise_rarest(grep_clue_list *clues, size_t first)
{
    size_t best = first;
    for (size_t i = first + 1; i < clues->count; i++)
        if (clues->items[i]->rarity > clues->items[best]->rarity) best = i;
    const grep_clue *rarest = clues->items[best];
    clues->items[best] = clues->items[first];
    return clues->items[first] = rarest;
}

wh_status wh_grep_clue_all(grep_clue_pool *pool, grep_clue_list *clues, size_t within_atoms,
                           const grep_clue **out)
{
    *out = clues->count ? raise_rarest(clues, 0) : NULL;
    if (!*out) return WH_OK;
    const uint32_t least = (*out)->rarity >= USEFUL_RARITY ? USEFUL_RARITY : 0;
    size_t kept = 1;
    while (kept < WH_MIN(clues->count, MAX_REQUIRED_CLUES) &&
           raise_rarest(clues, kept)->rarity >= least)
        kept++;
    if (kept == 1) return WH_OK;

    grep_clue *all;
    WH_TRY(join(pool, WH_CLUE_ALL, clues->items, kept, &all));
    all->base.within_atoms = within_atoms;
    all->rarity = clues->items[0]->rarity;
    *out = all;
    return WH_OK;
}

wh_status wh_grep_clue_any(grep_clue_pool *pool, const grep_clue_list *clues, const grep_clue **out)
{
    if (clues->count == 1) {
        *out = clues->items[0];
        return WH_OK;
    }
    grep_clue *any;
    WH_TRY(join(pool, WH_CLUE_ANY, clues->items, clues->count, &any));
    any->rarity = UINT32_MAX;
    for (size_t i = 0; i < clues->count; i++)
        any->rarity = WH_MIN(any->rarity, clues->items[i]->rarity);
    *out = any;
    return WH_OK;
}

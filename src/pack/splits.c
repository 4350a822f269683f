#include "pack/splits.h"

#include "base/sort.h"
#include "format/splits.h"
#include "text/unicode/forms.h"
#include "text/unicode/utf8.h"

#include <stdlib.h>

#define SOFT_HYPHEN "\xc2\xad"

enum {
    SCAN_STEP = 32
};

/* One document's share of the text. Places count from its start. */
typedef struct share {
    const wh_cut_text *whole;
    size_t origin;
    const uint8_t *text; /* masked */
    size_t len;
} share;

void wh_split_list_reset(wh_split_list *splits)
{
    splits->text.len = splits->words.count = splits->glue.count = 0;
    splits->has_long_one = false;
}

void wh_split_list_clear(wh_split_list *splits)
{
    wh_buffer_free(&splits->text);
    free(splits->words.items);
    free(splits->glue.items);
    wh_buffer_free(&splits->masked);
}

/* Notes the glue from `start` to `end` if a token ends in it or at its edge. */
static wh_status try_cut(wh_split_list *splits, const share *part, size_t start, size_t end,
                         bool *is_cut)
{
    const wh_cut_text *const whole = part->whole;
    *is_cut = true;
    if (!whole->tokens) return WH_PUSH(splits->glue, (uint32_t)(part->origin + start));
    size_t at = 0;
    WH_PARTITION_POINT(at, whole->count,
                       whole->tokens[at].start + whole->tokens[at].len < part->origin + start);
    const wh_token token = whole->tokens[at];
    *is_cut = token.start + token.len <= part->origin + end;
    if (!*is_cut) return WH_OK;
    /* The next token touches the cut too, and unlike a word is never replaced by its parts. */
    const bool is_word = wh_token_flags(whole->bytes + token.start, token.len);
    return WH_PUSH(splits->glue, (uint32_t)(whole->first + at + is_word));
}

/* Appends the word so that it has the same atoms and forms, and its parts between the cuts have
 * those that the tokens have. */
static wh_status spell_split(wh_split_list *splits, const share *part, wh_range word)
{
    const uint8_t *const text = part->text;
    for (size_t at = word.start, end; at < word.end; at = end) {
        end = wh_skip_forward(text, word.end, at, true);
        WH_TRY(wh_buffer_append(&splits->text, text + at, end - at));
        if (end == word.end) break;
        bool is_cut = false;
        WH_TRY(try_cut(splits, part, wh_skip_invisible_back(text + at, end - at) + at,
                       wh_skip_gap(text, word.end, end), &is_cut));
        WH_TRY(is_cut ? wh_buffer_append(&splits->text, &(uint8_t){WH_MASK}, 1)
                      : wh_buffer_append(&splits->text, SOFT_HYPHEN, 2));
        /* Invisible word characters further on in the glue are atoms that no form has. */
        for (end = wh_skip_gap(text, word.end, end); !wh_is_boundary(text, word.end, end);)
            wh_previous_char(text, &end);
    }
    return WH_OK;
}

static wh_status add_split(wh_split_list *splits, const share *part, wh_range word)
{
    const size_t start = splits->text.len, known = splits->glue.count;
    while (!wh_is_boundary(part->text, part->len, word.start))
        wh_previous_char(part->text, &word.start);
    while (!wh_is_boundary(part->text, part->len, word.end))
        wh_next_char(part->text, part->len, &word.end);
    WH_TRY(spell_split(splits, part, word));
    splits->has_long_one |= splits->glue.count > known + WH_MAX_DENSE_CUTS;
    const wh_token split = {(uint32_t)start, (uint32_t)(splits->text.len - start)};
    /* The lexicon knows a split as a word with a cut. Marks alone have no key to find them by. */
    if (splits->glue.count > known && wh_token_flags(splits->text.bytes + start, split.len))
        return WH_PUSH(splits->words, split);
    splits->text.len = start;
    splits->glue.count = known;
    return WH_OK;
}

/* Whether glue may start with this byte. It has no branches, so that compilers make vectors of it.
 */
static inline uint8_t may_start_glue(const uint8_t *text)
{
    return (uint8_t)((text[0] >= WH_MASK) |
                     ((text[0] == '-') & ((uint8_t)(text[1] - ' ') >= WH_MASK - ' ')));
}

/* The first place from `at` on that is in glue with a link across it, or the end of the text. */
static size_t find_link(const share *part, size_t at)
{
    const uint8_t *const text = part->text;
    while (at + 1 < part->len) {
        uint8_t any = at + SCAN_STEP >= part->len;
        if (!any)
            for (size_t i = 0; i < SCAN_STEP; i++) any |= may_start_glue(text + at + i);
        const size_t end = WH_MIN(at + SCAN_STEP, part->len - 1);
        if (!any) at = end;
        while (at < end) {
            const size_t start = at;
            if (!may_start_glue(text + at++)) continue;
            at = start;
            if (wh_traits(wh_decode_char(text, part->len, &at)) & WH_TRAIT_SOLID) continue;
            if (start > 0 && text[start - 1] != ' ' && wh_next_link(text, part->len, start))
                return start;
            at = WH_MAX(at, wh_skip_invisible(text, part->len, start));
        }
    }
    return part->len;
}

wh_status wh_find_splits(wh_split_list *splits, const wh_cut_text *text, wh_range range)
{
    share part = {text, range.start, NULL, range.end - range.start};
    WH_TRY(wh_mask_colours(text->bytes + range.start, part.len, &splits->masked, &part.text));
    for (size_t at = 0, done = 0; (at = find_link(&part, at)) < part.len;) {
        wh_range word = {0, 0};
        if (wh_seen_word_across(part.text, part.len, at, &done, &word))
            WH_TRY(add_split(splits, &part, word));
        at = wh_next_link(part.text, part.len, at);
        at = WH_MAX(at, done);
    }
    return WH_OK;
}

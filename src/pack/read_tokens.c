#include "pack/read_tokens.h"

#include "format/readings.h"
#include "pack/broken_lines.h"
#include "text/unicode/glue.h"

#include <stdlib.h>

#define WORD_JOINER "\xe2\x81\xa0"

/* One document's share of a block. */
typedef struct share {
    wh_syntax syntax;
    wh_scan_state state;
    const uint8_t *text;
    size_t len;
} share;

void wh_read_tokens_clear(wh_read_tokens *tokens)
{
    wh_buffer_free(&tokens->text);
    free(tokens->tokens.items);
    free(tokens->portions.items);
    wh_view_clear(&tokens->view);
    wh_view_clear(&tokens->visible);
    free(tokens->joins.items);
}

bool wh_is_all_plain(const wh_wave *wave, const wh_wave_block *block)
{
    const wh_portion *portion = &wave->portions.items[block->first_portion];
    while (portion->syntax == WH_SYNTAX_PLAIN &&
           portion->end < block->start + block->draft.text_bytes)
        portion++;
    return portion->syntax == WH_SYNTAX_PLAIN;
}

static wh_status make_view(wh_view *view, const share *part, bool hides_nothing)
{
    wh_scan_state state = part->state;
    wh_view_reset(view);
    view->options.hides_nothing = hides_nothing;
    return wh_scan(view, part->syntax, &state, part->text, part->len);
}

/* ---- Markup ---- */

/* Only glue that is no word character can be a split's cut. */
static void part_at_joints(wh_view *view)
{
    for (size_t i = 0; i < view->edits.count; i++) {
        const wh_edit edit = view->edits.items[i];
        uint8_t *const text = view->text.bytes + edit.start;
        if (edit.end - edit.start == WH_SOFT_JOINT_BYTES &&
            memcmp(text, WH_SOFT_JOINT, WH_SOFT_JOINT_BYTES) == 0)
            memcpy(text, WORD_JOINER, WH_SOFT_JOINT_BYTES);
    }
}

/* Tags may lie anywhere in glue, so all of it counts as a cut, and gets a join to anchor on. */
static wh_status join_splits(wh_read_tokens *out, wh_split_list *splits)
{
    const size_t known = splits->glue.count;
    WH_TRY(wh_find_splits(splits, &(wh_cut_text){.bytes = out->visible.text.bytes},
                          (wh_range){0, out->visible.text.len}));
    for (size_t i = known; i < splits->glue.count; i++) {
        const size_t stored = wh_stored_end(&out->visible, splits->glue.items[i]);
        WH_TRY(WH_PUSH(out->joins, (uint32_t)wh_view_start(&out->view, stored)));
    }
    splits->glue.count = known;
    return WH_OK;
}

static wh_status take_join_as_glue(const wh_read_tokens *out, size_t first, wh_split_list *splits)
{
    for (size_t i = first; i < out->tokens.count; i++)
        if (out->tokens.items[i].len == 0) return WH_PUSH(splits->glue, (uint32_t)i);
    return WH_OK;
}

static wh_status survey_visible(wh_read_tokens *out, wh_tokenizer *tokenizer, const share *part,
                                wh_split_list *splits, uint32_t *words)
{
    WH_TRY(make_view(&out->visible, part, false));
    part_at_joints(&out->visible);
    WH_TRY(join_splits(out, splits));
    const wh_buffer text = out->visible.text;
    const wh_token *tokens = NULL;
    size_t count = 0;
    WH_TRY(wh_tokenize(tokenizer, text.bytes, text.len, &tokens, &count));
    for (size_t i = 0; i < count; i++)
        *words += wh_token_flags(text.bytes + tokens[i].start, tokens[i].len) != 0;
    return WH_OK;
}

/* ---- Tokens ---- */

/* Appends a token's stored spelling, after the mark that tells the lexicon its flags. */
static wh_status spell_as_stored(wh_read_tokens *out, const share *part, wh_token read,
                                 wh_range stored, wh_token *token)
{
    const size_t len = stored.end - stored.start;
    WH_TRY(wh_buffer_reserve(&out->text, WH_ESCAPE_MARK_BYTES + len));
    uint8_t *const spelling = out->text.bytes + out->text.len;
    wh_write_escape_mark(spelling, out->view.text.bytes + read.start, read.len,
                         part->syntax == WH_SYNTAX_MARKUP);
    memcpy(spelling + WH_ESCAPE_MARK_BYTES, part->text + stored.start, len);
    *token = (wh_token){(uint32_t)out->text.len, (uint32_t)(WH_ESCAPE_MARK_BYTES + len)};
    out->text.len += token->len;
    return WH_OK;
}

static wh_status add_tokens(wh_read_tokens *out, const share *part, const wh_token *tokens,
                            size_t count)
{
    const wh_view *const view = &out->view;
    const uint32_t base = (uint32_t)out->text.len;
    WH_TRY(wh_buffer_append(&out->text, view->text.bytes, view->text.len));
    WH_TRY(WH_RESERVE(out->tokens, out->tokens.count + count + out->joins.count));
    wh_token *next = out->tokens.items + out->tokens.count;
    size_t edit = 0, join = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t edit_at =
            edit < view->edits.count ? view->edits.items[edit].start : UINT32_MAX;
        const uint32_t join_at = join < out->joins.count ? out->joins.items[join] : UINT32_MAX;
        for (const uint32_t stop = WH_MIN(edit_at, join_at);
             i + 1 < count && tokens[i + 1].start <= stop && tokens[i].start < stop; i++)
            *next++ = (wh_token){base + tokens[i].start, tokens[i].len};

        wh_token token = tokens[i];
        const bool is_adjacent = i > 0 && tokens[i - 1].start + tokens[i - 1].len == token.start;
        if (token.start >= join_at && is_adjacent) *next++ = (wh_token){base, 0};
        while (join < out->joins.count && out->joins.items[join] <= token.start) join++;
        if (edit_at >= token.start + token.len) {
            *next++ = (wh_token){base + token.start, token.len};
            continue;
        }
        const size_t start = view->edits.items[edit].stored_start - (edit_at - token.start);
        for (; edit < view->edits.count && view->edits.items[edit].start < token.start + token.len;
             edit++) {
            /* No token may end between the two characters of one entity. */
            for (; token.start + token.len < view->edits.items[edit].end; i++)
                token.len = tokens[i + 1].start + tokens[i + 1].len - token.start;
        }
        const wh_edit last = view->edits.items[edit - 1];
        const size_t end = last.stored_end + (token.start + token.len - last.end);
        WH_TRY(spell_as_stored(out, part, token, (wh_range){start, end}, next++));
    }
    out->tokens.count = (size_t)(next - out->tokens.items);
    return WH_OK;
}

static wh_status tokenize_share(wh_read_tokens *out, wh_tokenizer *tokenizer, const share *part,
                                wh_seam_list *seams, wh_split_list *splits)
{
    wh_view *const view = &out->view;
    wh_read_portion result = {0, 0};
    WH_TRY(make_view(view, part, true));
    out->joins.count = 0;
    if (part->syntax == WH_SYNTAX_MARKUP)
        WH_TRY(survey_visible(out, tokenizer, part, splits, &result.visible_words));
    const wh_buffer *const read =
        part->syntax == WH_SYNTAX_MARKUP ? &out->visible.text : &view->text;
    wh_skip_runs_forward(read->bytes, read->len, 0, &out->runs_short);

    /* An escaped space needs a token, so it must not be taken for an implied one. */
    for (size_t i = 0; i < view->edits.count; i++) {
        uint8_t *const first = view->text.bytes + view->edits.items[i].start;
        if (*first == ' ') *first = '\t';
    }
    const wh_token *tokens = NULL;
    size_t count = 0;
    WH_TRY(wh_tokenize(tokenizer, view->text.bytes, view->text.len, &tokens, &count));
    WH_TRY(wh_find_seams(seams, view->text.bytes, view->text.len, tokens, count));
    const wh_cut_text cut = {view->text.bytes, tokens, count, out->tokens.count};
    WH_TRY(add_tokens(out, part, tokens, count));
    if (part->syntax != WH_SYNTAX_MARKUP)
        WH_TRY(wh_find_splits(splits, &cut, (wh_range){0, view->text.len}));
    else if (out->joins.count > 0)
        WH_TRY(take_join_as_glue(out, cut.first, splits));
    result.token_end = out->tokens.count;
    return WH_PUSH(out->portions, result);
}

wh_status wh_tokenize_as_read(wh_read_tokens *out, wh_tokenizer *tokenizer, const wh_wave *wave,
                              const wh_wave_block *block, wh_seam_list *seams,
                              wh_split_list *splits)
{
    out->text.len = out->tokens.count = out->portions.count = 0;
    out->runs_short = WH_DENSE_RUNS;
    wh_portion *portion = &wave->portions.items[block->first_portion];
    const size_t block_end = block->start + block->draft.text_bytes;
    for (size_t start = block->start; start < block_end; portion++) {
        const size_t end = WH_MIN(portion->end, block_end);
        share part = {
            .syntax = portion->syntax, .text = wave->text.bytes + start, .len = end - start};
        if (start == block->start)
            wh_load_state(part.syntax, wave->states.bytes + block->draft.state_at,
                          block->draft.state_len, &part.state);
        WH_TRY(tokenize_share(out, tokenizer, &part, seams, splits));
        wh_seek_broken_line(wave, portion, (wh_range){start, end}, &part.state);
        if (out->view.is_too_deep) portion->is_too_deep = true;
        start = end;
    }
    return WH_OK;
}

#include "search/plan/old_words.h"

#include "base/sort.h"
#include "format/keys.h"

#include <stdlib.h>

typedef struct survey {
    WH_ARRAY(wh_keyed) forms; /* hash and rank, for the tokens with variants */
    wh_numbers unsure;        /* the tokens that any clue must look at */
    wh_numbers hyphens;       /* those that only a word of two letters or more must */
    bool has_variants;
    wh_numbers hashes;
    wh_buffer key;
} survey;

static bool is_plain_ascii(const uint8_t *text, size_t len)
{
    bool is_plain = true;
    for (size_t i = 0; i < len; i++) is_plain &= (uint8_t)(text[i] - ' ') < WH_MASK - ' ';
    return is_plain;
}

static wh_status survey_token(survey *work, uint32_t rank, const uint8_t *text, size_t len)
{
    if (is_plain_ascii(text, len)) return WH_OK;
    const bool is_faint = wh_token_flags(text, len) && wh_skip_gap(text, len, 0) == len;
    if (is_faint || wh_colour_opening(text, len) < len) return WH_PUSH(work->unsure, rank);
    if (!wh_has_variants(text, len))
        return wh_may_end_in_glue(text, len) ? WH_PUSH(work->hyphens, rank) : WH_OK;
    if (wh_may_end_in_glue(text, len)) return WH_PUSH(work->unsure, rank);
    work->has_variants = true;
    work->hashes.count = 0;
    WH_TRY(wh_hash_forms(text, len, false, &work->key, &work->hashes));
    for (size_t i = 0; i < work->hashes.count; i++) {
        if (work->hashes.items[i] == WH_EVERY_KEY) return WH_PUSH(work->unsure, rank);
        WH_TRY(WH_PUSH(work->forms, (wh_keyed){work->hashes.items[i], rank}));
    }
    return WH_OK;
}

static wh_status survey_vocabulary(wh_access *access, const wh_segment *segment, survey *work)
{
    for (uint32_t chunk = 0; chunk < wh_chunk_count(&segment->directory); chunk++) {
        WH_TRY(wh_load_chunk(access, segment, chunk));
        for (uint32_t i = 0; i < wh_chunk_size(segment, chunk); i++) {
            const uint32_t rank = segment->chunk_ranks[chunk] + i;
            const wh_text token =
                wh_entry_text(segment->spellings, wh_known_entry(segment->spellings, rank));
            WH_TRY(survey_token(work, rank, (const uint8_t *)token.bytes, token.len));
        }
    }
    return wh_sort_keyed(work->forms.items, work->forms.count);
}

static wh_status add_all(const wh_numbers *ranks, wh_numbers *out)
{
    for (size_t i = 0; i < ranks->count; i++) WH_TRY(WH_PUSH(*out, ranks->items[i]));
    return WH_OK;
}

static wh_status add_to_clue(const survey *work, const wh_segment *segment, const wh_clue *clue,
                             wh_numbers *tokens)
{
    const uint32_t hash = wh_key_hash(clue->key, clue->key_len);
    size_t at = 0;
    WH_PARTITION_POINT(at, work->forms.count, work->forms.items[at].key < hash);
    for (; at < work->forms.count && work->forms.items[at].key == hash; at++)
        WH_TRY(WH_PUSH(*tokens, work->forms.items[at].value));
    WH_TRY(add_all(&work->unsure, tokens));
    WH_TRY(add_all(&work->hyphens, tokens));
    /* The seams have only the keys of atoms. */
    if (segment->directory.seam_bytes > 0 && segment->directory.join_plus_one && work->has_variants)
        WH_TRY(WH_PUSH(*tokens, segment->directory.join_plus_one - 1));
    tokens->count = wh_sort_distinct(tokens->items, tokens->count);
    return WH_OK;
}

wh_status wh_add_old_words(wh_access *access, const wh_segment *segment, const wh_clues *clues,
                           wh_numbers *tokens, bool *may_be_glued)
{
    survey work = {0};
    wh_status status = survey_vocabulary(access, segment, &work);
    for (size_t node = 0; status == WH_OK && node < clues->nodes.count; node++) {
        const wh_clue *const clue = clues->nodes.items[node].clue;
        if (wh_clue_is_leaf(clue)) status = add_to_clue(&work, segment, clue, &tokens[node]);
    }
    /* The segment before may report a split word whose rest, which is here, is a hit too. */
    const bool may_overlap =
        clues->nodes.count > 1 || clues->nodes.items[0].clue->kind != WH_CLUE_ATOM;
    *may_be_glued = work.unsure.count > 0 || work.hyphens.count > 0 ||
                    (may_overlap && wh_segment_continues(segment->archive, segment->index));
    free(work.forms.items);
    free(work.unsure.items);
    free(work.hyphens.items);
    free(work.hashes.items);
    wh_buffer_free(&work.key);
    return status;
}

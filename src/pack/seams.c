#include "pack/seams.h"

#include "format/keys.h"

#include <stdlib.h>

void wh_seam_list_clear(wh_seam_list *seams)
{
    free(seams->hashes.items);
    wh_buffer_free(&seams->key);
    wh_buffer_free(&seams->masked);
}

static wh_status add_seam(wh_seam_list *seams, const uint8_t *text, size_t start, size_t end)
{
    WH_TRY(wh_key_of(text, (wh_range){start, end}, &seams->key));
    return WH_PUSH(seams->hashes, wh_key_hash(seams->key.bytes, seams->key.len));
}

static bool has_join(const wh_token *tokens, size_t count)
{
    uint32_t empty = 0;
    for (size_t i = 0; i < count; i++) empty |= tokens[i].len == 0;
    return empty;
}

static wh_status add_cut_atoms(wh_seam_list *seams, const uint8_t *text, size_t len,
                               const wh_token *tokens, size_t count)
{
    wh_range atom = {0, 0};
    size_t part_start = 0;
    for (size_t i = 0; i <= count; i++) {
        if (i < count && tokens[i].len > 0) continue;
        const size_t cut = i < count ? tokens[i].start : len;
        if (cut >= atom.end && part_start > atom.start) {
            WH_TRY(add_seam(seams, text, part_start, atom.end));
            WH_TRY(add_seam(seams, text, atom.start, atom.end));
        }
        while (cut >= atom.end && cut < len) {
            if (!wh_next_atom(text, len, atom.end, &atom)) return WH_OK;
            part_start = atom.start;
        }
        if (cut <= part_start || cut >= atom.end) continue;
        WH_TRY(add_seam(seams, text, part_start, cut));
        part_start = cut;
    }
    return WH_OK;
}

static wh_status add_forms(wh_seam_list *seams, const uint8_t *text, size_t start, size_t end)
{
    return wh_hash_forms(text + start, end - start, false, &seams->key, &seams->hashes);
}

static size_t end_of(wh_token token)
{
    return (size_t)token.start + token.len;
}

static wh_status add_cut_forms(wh_seam_list *seams, const uint8_t *text, size_t len,
                               const wh_token *tokens, size_t count)
{
    WH_TRY(wh_mask_colours(text, len, &seams->masked, &text));
    for (size_t i = 0, done = 0; i < count; i++) {
        wh_range word = {0, 0};
        if (tokens[i].len > 0 || wh_is_boundary(text, len, tokens[i].start) ||
            !wh_seen_word_across(text, len, tokens[i].start, &done, &word))
            continue;
        WH_TRY(add_forms(seams, text, word.start, word.end));
        size_t part = i;
        while (part > 0 && end_of(tokens[part - 1]) > word.start) part--;
        for (; part < count && tokens[part].start < word.end; part++)
            WH_TRY(add_forms(seams, text, WH_MAX(tokens[part].start, word.start),
                             WH_MIN(end_of(tokens[part]), word.end)));
    }
    return WH_OK;
}

wh_status wh_find_seams(wh_seam_list *seams, const uint8_t *text, size_t len,
                        const wh_token *tokens, size_t count)
{
    if (!has_join(tokens, count)) return WH_OK;
    WH_TRY(add_cut_atoms(seams, text, len, tokens, count));
    return add_cut_forms(seams, text, len, tokens, count);
}

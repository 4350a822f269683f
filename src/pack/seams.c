#include "pack/seams.h"

#include "format/keys.h"

wh_status wh_add_seam(wh_seam_list *seams, const uint8_t *text, size_t start, size_t end)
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

wh_status wh_find_seams(wh_seam_list *seams, const uint8_t *text, size_t len,
                        const wh_token *tokens, size_t count)
{
    if (!has_join(tokens, count)) return WH_OK;
    wh_range atom = {0, 0};
    size_t part_start = 0;
    for (size_t i = 0; i <= count; i++) {
        if (i < count && tokens[i].len > 0) continue;
        const size_t cut = i < count ? tokens[i].start : len;
        if (cut >= atom.end && part_start > atom.start) {
            WH_TRY(wh_add_seam(seams, text, part_start, atom.end));
            WH_TRY(wh_add_seam(seams, text, atom.start, atom.end));
        }
        while (cut >= atom.end && cut < len) {
            if (!wh_next_atom(text, len, atom.end, &atom)) return WH_OK;
            part_start = atom.start;
        }
        if (cut <= part_start || cut >= atom.end) continue;
        WH_TRY(wh_add_seam(seams, text, part_start, cut));
        part_start = cut;
    }
    return WH_OK;
}

#include "pack/wave.h"

#include "base/lines.h"
#include "text/unicode/glue.h"

#include <stdlib.h>

/* The end of a line that splits no word if one is in reach, else a word boundary, else at least a
 * whole character. */
static size_t block_length(const uint8_t *text, size_t len, const wh_settings *settings)
{
    const size_t target = settings->block_bytes, most = WH_MIN(len, settings->max_block_bytes);
    if (len <= target) return len;
    size_t next_feed = wh_line_end(text, most, target - 1);
    while (next_feed < most && wh_line_runs_on(text, next_feed))
        next_feed = wh_line_end(text, most, next_feed + 1);
    if (next_feed < most) return next_feed + 1;
    if (most == len) return len;
    size_t last_line = wh_line_start(text, target);
    while (last_line > 0 && wh_line_runs_on(text, last_line - 1))
        last_line = wh_line_start(text, last_line - 1);
    if (last_line > 0) return last_line;
    size_t cut = wh_find_safe_cut(text, target);
    if (cut < target / 2) cut = wh_find_safe_cut(text, most);
    if (cut > 0) return cut;
    for (cut = most; cut + 3 > most && (text[cut] & 0xc0) == 0x80;) cut--;
    return (text[cut] & 0xc0) == 0x80 ? most : cut;
}

/* Binary documents get blocks of their own, since only those may be stored raw. */
static size_t end_of_kind(const wh_wave *wave, size_t portion)
{
    const wh_portion *const portions = wave->portions.items;
    const bool is_binary = portions[portion].is_binary;
    while (portion + 1 < wave->portions.count && portions[portion + 1].is_binary == is_binary)
        portion++;
    return portions[portion].end;
}

/* Settles the block's length, saves the state at its start, and moves the wave's end past it. */
static wh_status end_block(wh_wave *wave, wh_wave_block *block, size_t len)
{
    wh_portion *const first = &wave->portions.items[block->first_portion], *last = first;
    while (last->end < block->start + len) last++;
    /* A state has the verdict on one line, so a record that is cut must start its block. */
    const size_t last_line = wh_line_start(wave->text.bytes + block->start, len);
    if (last->syntax == WH_SYNTAX_JSON_LINES && last_line > 0) len = last_line;
    while (last > first && last[-1].end >= block->start + len) last--;
    const size_t from = last == first ? block->start : last[-1].end;
    wh_read_cut cut = {.syntax = last->syntax,
                       .text = wave->text.bytes + from,
                       .len = last->end - from,
                       .cut = block->start + len - from,
                       .starts_in_atom = last == first && wave->ends_in_atom};
    if (last == first) cut.start = wave->end_state;
    if (cut.syntax != WH_SYNTAX_PLAIN && cut.cut < cut.len)
        WH_TRY(wh_cut_as_read(&cut, &wave->scratch));
    if (cut.is_too_deep) last->is_too_deep = true;
    cut.ends_in_atom |= !wh_is_boundary(cut.text, cut.len, cut.cut);
    if (cut.syntax == WH_SYNTAX_PLAIN && cut.cut < cut.len)
        cut.ends_in_atom |=
            wh_may_cut_glue(cut.text, WH_MIN(cut.len, cut.cut + WH_CUT_LOOKAHEAD), cut.cut);

    WH_TRY(wh_buffer_reserve(&wave->states, WH_MAX_SAVED_STATE));
    const size_t state_len =
        wh_save_state(first->syntax, last == first ? &cut.start : &wave->end_state,
                      wave->states.bytes + wave->states.len);
    block->draft = (wh_draft_block){.text_bytes = (uint32_t)(from + cut.cut - block->start),
                                    .flags = cut.text[cut.cut - 1] == '\n' ? WH_BLOCK_ENDS_LINE : 0,
                                    .cuts_atom = wave->ends_in_atom || cut.ends_in_atom,
                                    .state_at = (uint32_t)wave->states.len,
                                    .state_len = (uint32_t)state_len};
    wave->states.len += state_len;
    wave->cut_bytes = from + cut.cut;
    wave->end_state = cut.cut < cut.len ? cut.end : (wh_scan_state){0};
    wave->ends_in_atom = cut.ends_in_atom && cut.cut < cut.len;
    return WH_OK;
}

wh_status wh_wave_cut(wh_wave *wave, const wh_settings *settings, bool is_last)
{
    const size_t reserve = is_last ? 0 : wh_wave_reserve(settings);
    size_t portion = 0, kind_end = 0;
    wave->blocks.count = wave->states.len = wave->cut_bytes = 0;
    wave->ends_in_atom = wave->starts_in_atom;
    wave->end_state = wave->start_state;
    while (wave->text.len - wave->cut_bytes > reserve) {
        const size_t start = wave->cut_bytes;
        while (wave->portions.items[portion].end <= start) portion++;
        if (start >= kind_end) kind_end = end_of_kind(wave, portion);
        wh_wave_block block = {.start = start,
                               .first_portion = portion,
                               .is_binary = wave->portions.items[portion].is_binary};
        WH_TRY(end_block(wave, &block,
                         block_length(wave->text.bytes + start, kind_end - start, settings)));
        WH_TRY(WH_PUSH(wave->blocks, block));
    }
    return WH_OK;
}

void wh_wave_clear(wh_wave *wave)
{
    wh_buffer_free(&wave->text);
    wh_buffer_free(&wave->states);
    wh_view_clear(&wave->scratch);
    free(wave->portions.items);
    free(wave->blocks.items);
    *wave = (wh_wave){0};
}

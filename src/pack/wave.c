#include "pack/wave.h"

#include "base/lines.h"
#include "text/unicode/unicode.h"

#include <stdlib.h>

/* The end of a line if one is in reach, else a word boundary, else at least a whole character. */
static size_t block_length(const uint8_t *text, size_t len, const wh_settings *settings)
{
    const size_t target = settings->block_bytes, most = WH_MIN(len, settings->max_block_bytes);
    if (len <= target) return len;
    const size_t next_feed = wh_line_end(text, most, target - 1);
    if (next_feed < most) return next_feed + 1;
    if (most == len) return len;
    const size_t last_line = wh_line_start(text, target);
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

wh_status wh_wave_cut(wh_wave *wave, const wh_settings *settings, bool is_last)
{
    const uint8_t *const text = wave->text.bytes;
    const size_t reserve = is_last ? 0 : wh_wave_reserve(settings);
    size_t start = 0, portion = 0, kind_end = 0;
    bool starts_in_atom = wave->starts_in_atom;
    wave->blocks.count = 0;
    while (wave->text.len - start > reserve) {
        while (wave->portions.items[portion].end <= start) portion++;
        if (start >= kind_end) kind_end = end_of_kind(wave, portion);
        const size_t len = block_length(text + start, kind_end - start, settings);
        const bool ends_in_atom = !wh_is_boundary(text + start, wave->text.len - start, len);
        WH_TRY(
            WH_PUSH(wave->blocks,
                    (wh_wave_block){
                        .start = start,
                        .first_portion = portion,
                        .is_binary = wave->portions.items[portion].is_binary,
                        .draft = {.text_bytes = (uint32_t)len,
                                  .flags = text[start + len - 1] == '\n' ? WH_BLOCK_ENDS_LINE : 0,
                                  .cuts_atom = starts_in_atom || ends_in_atom}}));
        start += len;
        starts_in_atom = ends_in_atom;
    }
    wave->cut_bytes = start;
    wave->ends_in_atom = starts_in_atom;
    return WH_OK;
}

void wh_wave_clear(wh_wave *wave)
{
    wh_buffer_free(&wave->text);
    free(wave->portions.items);
    free(wave->blocks.items);
    *wave = (wh_wave){0};
}

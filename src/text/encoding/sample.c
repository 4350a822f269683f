#include "text/encoding/sample.h"

#include "text/encoding/cost.h"
#include "text/encoding/utf8_census.h"

enum {
    MANY_BYTES = 16 << 10,
    FEW_BYTES = 1536,
    MOST_FEW_BYTES = 8 << 10,
    LONGEST_WORD = 512,
    LONGEST_ASCII_PREFIX = 32,
    ENOUGH_SIGHTINGS = 3
};

wh_controls wh_judge_controls(const uint8_t *bytes, size_t len)
{
    len = WH_MIN(len, MANY_BYTES);
    size_t counts[' '] = {0}, others = 0, commonest = 0;
    for (size_t i = 0; i < len; i++)
        if (wh_is_binary_control(bytes[i])) counts[bytes[i]]++;
    for (size_t control = 1; control < WH_COUNT(counts); control++) {
        others += counts[control];
        commonest = WH_MAX(commonest, counts[control]);
    }
    if (counts[0] + others <= 2 + len / 40) return WH_CONTROLS_FEW;
    return others - commonest > (len - counts[0]) / 100 ? WH_CONTROLS_BINARY : WH_CONTROLS_SEPARATE;
}

static wh_status keep_word(wh_word_sample *sample)
{
    const wh_buffer *const word = &sample->word;
    const bool is_for_many = sample->many.len < MANY_BYTES;
    const bool is_for_few = sample->few.len < (sample->word_is_new ? MOST_FEW_BYTES : FEW_BYTES);
    if (!is_for_many && !is_for_few) return WH_OK;
    if (sample->skips_utf8 && wh_utf8_census_of(word->bytes, word->len).strays == 0) return WH_OK;
    if (is_for_many) WH_TRY(wh_buffer_append(&sample->many, word->bytes, word->len));
    if (!is_for_few) return WH_OK;
    for (size_t i = 0; i < word->len; i++) {
        uint8_t *const sightings = &sample->sightings[word->bytes[i] & 0x7f];
        if (word->bytes[i] >= 0x80 && *sightings < ENOUGH_SIGHTINGS) ++*sightings;
    }
    return wh_buffer_append(&sample->few, word->bytes, word->len);
}

static wh_status end_word(wh_word_sample *sample)
{
    if (sample->word_is_wanted) WH_TRY(keep_word(sample));
    sample->word.len = 0;
    sample->word_is_wanted = sample->word_is_new = false;
    return WH_OK;
}

wh_status wh_word_sample_add(wh_word_sample *sample, const uint8_t *bytes, size_t len)
{
    wh_buffer *const word = &sample->word;
    if (len == 0) return end_word(sample);
    WH_TRY(wh_buffer_reserve(word, LONGEST_WORD));
    for (size_t i = 0; i < len; i++) {
        if (word->len == 0) {
            const size_t plain = wh_skip_ascii(bytes + i, len - i);
            if (plain > LONGEST_ASCII_PREFIX) i += plain - LONGEST_ASCII_PREFIX;
        }
        const uint8_t byte = bytes[i];
        /* No code page uses a byte below '0' inside a character. A longer word loses its end,
         * since cutting it in two could put the second part out of step. */
        const bool ends_word = byte < '0';
        if (word->len < LONGEST_WORD || ends_word) word->bytes[word->len++] = byte;
        if (byte >= 0x80 && word->len < LONGEST_WORD) {
            sample->word_is_wanted = true;
            sample->word_is_new |= sample->sightings[byte - 0x80] < ENOUGH_SIGHTINGS;
        }
        if (ends_word || (!sample->word_is_wanted && word->len > LONGEST_ASCII_PREFIX))
            WH_TRY(end_word(sample));
    }
    return WH_OK;
}

void wh_word_sample_free(wh_word_sample *sample)
{
    wh_buffer_free(&sample->many);
    wh_buffer_free(&sample->few);
    wh_buffer_free(&sample->word);
}

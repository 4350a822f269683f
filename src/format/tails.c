#include "format/tails.h"

/* Only ASCII words are cut, so that no reader needs Unicode's tables to know where. An apostrophe
 * stays inside its part, since what follows one is seldom a word. */
size_t wh_find_cuts(const uint8_t *word, size_t len, bool cuts_numbers, uint32_t ends[WH_MAX_PARTS])
{
    if (len > WH_MAX_CUT_WORD) return 0;
    uint8_t all = 0, has_other = 0;
    for (size_t at = 0; at < len; at++) {
        all |= word[at];
        has_other |= (uint8_t)((word[at] | 0x20) - 'a') >= 26;
    }
    if (all >= 0x80 || !has_other) return 0;
    size_t count = 0;
    for (uint32_t at = 0; at < len;) {
        while (at < len && !wh_is_alphanumeric(word[at])) at++;
        const uint32_t atom = at;
        while (at < len && wh_is_alphanumeric(word[at])) at++;
        if (cuts_numbers && wh_may_cut_number(word + atom, at - atom)) {
            for (uint32_t cut = atom + WH_DIGIT_GROUP; cut < at; cut += WH_DIGIT_GROUP)
                ends[count++] = cut;
        }
        if (at == atom && count > 0) count--; /* connectors at the end stay with the last atom */
        if (at == len || word[at] != '\'') ends[count++] = at;
    }
    return count;
}

#include "search/plan/numbers.h"

#include "format/tails.h"

bool wh_meets_cut_numbers(const wh_segment *segment, const wh_clue *clue)
{
    return (segment->directory.features & WH_FEATURE_NUMBERS) &&
           (clue->kind == WH_CLUE_ATOM || clue->kind == WH_CLUE_ATOM_TEST) &&
           wh_are_digits(clue->key, clue->key_len);
}

/* The last full one, as the first digits of times and ids seldom differ. */
const uint8_t *wh_telling_group(const wh_clue *clue)
{
    if (!wh_may_cut_number(clue->key, clue->key_len)) return NULL;
    return clue->key + (clue->key_len / WH_DIGIT_GROUP - 1) * WH_DIGIT_GROUP;
}

typedef struct group {
    const uint8_t *digits;
    size_t len; /* less than WH_DIGIT_GROUP only at the number's end */
    bool is_first;
} group;

/* The key lies anywhere in the number, so its *pivot* digit may be at any place in a group. */
static bool may_hold_pivot(const wh_clue *clue, group tried)
{
    const size_t after = WH_MIN(clue->key_len, WH_DIGIT_GROUP), pivot = clue->key_len - after;
    for (size_t place = 0; place < tried.len; place++) {
        if (tried.is_first && place < pivot) continue;
        if (tried.len < WH_DIGIT_GROUP && tried.len - place < after) continue;
        const size_t before = WH_MIN(place, pivot);
        if (memcmp(tried.digits + place - before, clue->key + pivot - before,
                   before + WH_MIN(tried.len - place, after)) == 0)
            return true;
    }
    return false;
}

static bool is_wanted(const wh_clue *clue, group tried)
{
    if (clue->key_len == 0) return !tried.is_first;
    if (clue->kind == WH_CLUE_ATOM_TEST) return may_hold_pivot(clue, tried);
    const uint8_t *const telling = wh_telling_group(clue);
    return telling && tried.is_first == (telling == clue->key) && tried.len == WH_DIGIT_GROUP &&
           memcmp(tried.digits, telling, WH_DIGIT_GROUP) == 0;
}

/* A number's first group ends its token, and a later one starts its own. */
bool wh_has_wanted_group(const wh_clue *clue, wh_text token, uint32_t flags)
{
    const uint8_t *const text = (const uint8_t *)token.bytes;
    size_t leading = 0, trailing = 0;
    while (leading < token.len && wh_is_digit(text[leading])) leading++;
    while (trailing < token.len && wh_is_digit(text[token.len - 1 - trailing])) trailing++;
    if (leading > 0 && (flags & WH_TOKEN_TAIL)) {
        if (is_wanted(clue, (group){text, leading, false})) return true;
        if (leading == token.len) return false;
    }
    return trailing == WH_DIGIT_GROUP &&
           is_wanted(clue, (group){text + token.len - trailing, trailing, true});
}

#include "search/plan/colours.h"

#include "format/tails.h"

#include <string.h>

bool wh_meets_colours(const wh_segment *segment, const wh_query *query, const wh_clue *clue)
{
    if (!segment->directory.has_colours || !query->is_grep) return false;
    return clue->kind == WH_CLUE_ATOM_TEST ||
           (clue->kind == WH_CLUE_ATOM && wh_colour_tail(clue->key, clue->key_len) > 0);
}

/* The key lies in the sequence, in what follows it, or across both. */
bool wh_may_hold_coloured_atom(const wh_clue *clue, wh_text token, uint32_t flags,
                               const wh_buffer *key)
{
    const size_t tail = wh_colour_tail(clue->key, clue->key_len), rest = clue->key_len - tail;
    const bool ends_in_colour = !(flags & (WH_TOKEN_WORD | WH_TOKEN_TAIL)) && token.len > 0 &&
                                wh_is_colour_final((uint8_t)token.bytes[token.len - 1]);
    /* A number may be cut into groups. */
    if (clue->key_len == 0 || (tail > 0 && rest > 0 && wh_is_digit(clue->key[tail])))
        return ends_in_colour;
    if (tail > 0 && rest > 0 && key->len >= rest && memcmp(key->bytes, clue->key + tail, rest) == 0)
        return true;
    return clue->kind == WH_CLUE_ATOM_TEST &&
           memmem(key->bytes, key->len, clue->key, clue->key_len);
}

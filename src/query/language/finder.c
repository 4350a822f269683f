/* Finds where phrases may start: by their first byte, and, when there are many, by their first
 * word, so that ten thousand alternatives cost little more than one. */
#include "base/hash.h"
#include "query/language/matcher.h"
#include "query/language/units.h"

#include <string.h>

#define FEW_PHRASES 6

/* Hashes the key of the first unit of a text: all of a spaced word, else its first character.
 * Texts that match each other have the same lead. A lone accent has none, and gives 0. */
static wh_status hash_lead(const uint8_t *text, size_t len, wh_buffer *key, uint64_t *hash)
{
    key->len = 0;
    WH_TRY(wh_fold(text, wh_unit_end(text, len, 0), WH_FOLD_KEY, key));
    *hash = 0;
    if (key->len == 0) return WH_OK;
    size_t end = 0;
    if (wh_take_class(key->bytes, key->len, &end) == WH_CHAR_SPACED) end = key->len;
    *hash = wh_hash(key->bytes, end, 0) | UINT64_C(1) << 63;
    return WH_OK;
}

static void allow_first_bytes(wh_language *query, const wh_piece *piece)
{
    bool *may_start = query->may_start;
    const bool is_known = piece->kind == WH_PIECE_LITERAL || piece->prefix_len > 0;
    /* Many characters fold to others, ASCII among them. */
    memset(may_start + 0xc2, true, 256 - 0xc2);
    if (is_known) {
        const uint8_t first = piece->text[0];
        may_start[first] = true;
        if ((piece->fold & WH_FOLD_CASE) && first >= 'a' && first <= 'z')
            may_start[first - 'a' + 'A'] = true;
    } else if (piece->may_be_empty) {
        memset(may_start, true, sizeof query->may_start);
    } else {
        for (int32_t byte = 0; byte < 0x80; byte++)
            may_start[byte] |= wh_classify(byte) != WH_CHAR_OTHER;
    }
}

static wh_status index_phrase(wh_language *query, wh_node *phrase, wh_buffer *key)
{
    const wh_piece *first = phrase->pieces[0];
    allow_first_bytes(query, first);
    uint64_t hash = 0;
    if (query->leads && first->kind == WH_PIECE_LITERAL)
        WH_TRY(hash_lead(first->text, first->len, key, &hash));
    if (hash == 0) return WH_PUSH(query->everywhere, phrase);

    wh_node **bucket = &query->leads[hash & query->lead_mask];
    phrase->lead = hash;
    phrase->next_in_bucket = *bucket;
    *bucket = phrase;
    return WH_OK;
}

wh_status wh_index_phrases(wh_language *query)
{
    if (query->phrases.count > FEW_PHRASES) {
        const size_t buckets = (size_t)2 << wh_bit_width(query->phrases.count);
        query->leads = wh_language_keep(query, NULL, buckets * sizeof *query->leads);
        if (!query->leads) return WH_ERR_NOMEM;
        query->lead_mask = buckets - 1;
    }
    wh_buffer key = {0};
    wh_status status = WH_OK;
    for (size_t i = 0; i < query->phrases.count && status == WH_OK; i++)
        status = index_phrase(query, query->phrases.items[i], &key);
    wh_buffer_free(&key);
    return status;
}

static inline wh_status try_phrase(wh_language_matcher *matcher, const wh_node *phrase,
                                   size_t start, wh_match_list *out)
{
    WH_TRY(wh_match_phrase(matcher, phrase, start));
    const wh_place_list *ends = &matcher->places;
    if (ends->count == 0) return WH_OK;
    if (phrase->list != WH_NO_LIST) return wh_add_operands(matcher, phrase, start);
    return WH_PUSH(*out, (wh_match){start, ends->items[ends->count - 1].at, phrase->first_term});
}

static wh_status try_indexed(wh_language_matcher *matcher, size_t start, wh_match_list *out)
{
    const wh_language *query = matcher->query;
    uint64_t hash;
    WH_TRY(hash_lead(matcher->text + start, matcher->len - start, &matcher->folded, &hash));
    const wh_node *phrase = query->leads[hash & query->lead_mask];
    for (; phrase; phrase = phrase->next_in_bucket)
        if (phrase->lead == hash) WH_TRY(try_phrase(matcher, phrase, start, out));
    return WH_OK;
}

wh_status wh_find_phrases(wh_language_matcher *matcher, wh_range region, wh_match_list *out)
{
    const wh_language *query = matcher->query;
    const uint8_t *text = matcher->text;
    matcher->counted_to = region.start;
    for (size_t at = region.start; at < region.end; at++) {
        if (!query->may_start[text[at]] || !wh_is_boundary(text, matcher->len, at)) continue;
        for (size_t i = 0; i < query->everywhere.count; i++)
            WH_TRY(try_phrase(matcher, query->everywhere.items[i], at, out));
        if (query->leads) WH_TRY(try_indexed(matcher, at, out));
    }
    return WH_OK;
}

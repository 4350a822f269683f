/* Finds where sequences may start: by their first byte, and, when there are many, by their first
 * word, so that ten thousand alternatives cost little more than one. */
#include "base/hash.h"
#include "query/language/matcher.h"
#include "query/language/units.h"

#include <string.h>

#define FEW_SEQUENCES 6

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

static void allow_first_bytes(wh_language *query, const wh_element *element)
{
    bool *may_start = query->may_start;
    const bool is_known = element->kind == WH_ELEMENT_LITERAL || element->prefix_len > 0;
    /* Many characters fold to others, ASCII among them. */
    memset(may_start + 0xc2, true, 256 - 0xc2);
    if (is_known) {
        const uint8_t first = element->text[0];
        may_start[first] = true;
        if ((element->fold & WH_FOLD_CASE) && first >= 'a' && first <= 'z')
            may_start[first - 'a' + 'A'] = true;
    } else if (element->may_be_empty) {
        memset(may_start, true, sizeof query->may_start);
    } else {
        for (int32_t byte = 0; byte < 0x80; byte++)
            may_start[byte] |= wh_classify(byte) != WH_CHAR_OTHER;
    }
}

static wh_status index_sequence(wh_language *query, wh_node *sequence, wh_buffer *key)
{
    const wh_element *first = sequence->elements[0];
    allow_first_bytes(query, first);
    uint64_t hash = 0;
    if (query->leads && first->kind == WH_ELEMENT_LITERAL)
        WH_TRY(hash_lead(first->text, first->len, key, &hash));
    if (hash == 0) return WH_PUSH(query->everywhere, sequence);

    wh_node **bucket = &query->leads[hash & query->lead_mask];
    sequence->lead = hash;
    sequence->next_in_bucket = *bucket;
    *bucket = sequence;
    return WH_OK;
}

wh_status wh_index_sequences(wh_language *query)
{
    if (query->sequences.count > FEW_SEQUENCES) {
        const size_t buckets = (size_t)2 << wh_bit_width(query->sequences.count);
        query->leads = wh_language_keep(query, NULL, buckets * sizeof *query->leads);
        if (!query->leads) return WH_ERR_NOMEM;
        query->lead_mask = buckets - 1;
    }
    wh_buffer key = {0};
    wh_status status = WH_OK;
    for (size_t i = 0; i < query->sequences.count && status == WH_OK; i++)
        status = index_sequence(query, query->sequences.items[i], &key);
    wh_buffer_free(&key);
    return status;
}

static inline wh_status try_sequence(wh_language_matcher *matcher, const wh_node *sequence,
                                     size_t start, wh_match_list *out)
{
    WH_TRY(wh_match_sequence(matcher, sequence, start));
    const wh_place_list *ends = &matcher->places;
    if (ends->count == 0) return WH_OK;
    if (sequence->list != WH_NO_LIST) return wh_add_operands(matcher, sequence, start);
    return WH_PUSH(*out, (wh_match){start, ends->items[ends->count - 1].at, sequence->first_term});
}

static wh_status try_indexed(wh_language_matcher *matcher, size_t start, wh_match_list *out)
{
    const wh_language *query = matcher->query;
    uint64_t hash;
    WH_TRY(hash_lead(matcher->text + start, matcher->len - start, &matcher->folded, &hash));
    const wh_node *sequence = query->leads[hash & query->lead_mask];
    for (; sequence; sequence = sequence->next_in_bucket)
        if (sequence->lead == hash) WH_TRY(try_sequence(matcher, sequence, start, out));
    return WH_OK;
}

wh_status wh_find_sequences(wh_language_matcher *matcher, wh_range region, wh_match_list *out)
{
    const wh_language *query = matcher->query;
    const uint8_t *text = matcher->text;
    matcher->counted_to = region.start;
    for (size_t at = region.start; at < region.end; at++) {
        if (!query->may_start[text[at]] || !wh_is_boundary(text, matcher->len, at)) continue;
        for (size_t i = 0; i < query->everywhere.count; i++)
            WH_TRY(try_sequence(matcher, query->everywhere.items[i], at, out));
        if (query->leads) WH_TRY(try_indexed(matcher, at, out));
    }
    return WH_OK;
}

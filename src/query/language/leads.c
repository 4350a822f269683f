#include "query/language/leads.h"

#include "base/hash.h"
#include "query/language/units.h"

#include <stdlib.h>
#include <string.h>

#define FEW_CHOICES 6

typedef struct lead_builder {
    wh_language *query;
    bool goes_by_atoms;
    wh_element_list firsts; /* of the node in hand */
    WH_ARRAY(uint64_t) hashes;
    wh_buffer key;
} lead_builder;

/* Adds a fragment to the loose key of a form, and hashes that: all of a spaced word, else its first
 * character. Texts that match each other have the same lead. A lone accent has none, and gives 0.
 */
static wh_status hash_lead(const uint8_t *text, wh_range fragment, wh_buffer *key, uint64_t *hash)
{
    for (size_t at = fragment.start, end; at < fragment.end && key->len < WH_LEAD_BYTES; at = end) {
        end = WH_MIN(at + WH_LEAD_BYTES, fragment.end);
        while (end < fragment.end && wh_is_continuation(text[end])) end++;
        WH_TRY(wh_fold(text + at, end - at, WH_FOLD_LOOSE_KEY, key));
    }
    *hash = 0;
    if (key->len == 0) return WH_OK;
    size_t end = 0;
    if (wh_take_class(key->bytes, key->len, &end) == WH_CHAR_SPACED)
        end = WH_MIN(key->len, WH_LEAD_BYTES);
    *hash = wh_hash(key->bytes, end, 0) | UINT64_C(1) << 63;
    return WH_OK;
}

static const wh_lead *first_with(const wh_lead *lead, uint64_t hash)
{
    while (lead && lead->hash != hash) lead = lead->next;
    return lead;
}

wh_status wh_find_leads(const wh_leads *leads, const uint8_t *text, size_t len, size_t at,
                        wh_buffer *key, wh_found_leads *out)
{
    out->count = key->len = 0;
    const bool is_word = wh_traits_at(text, len, at) & WH_TRAIT_SOLID;
    /* Each new hash has a longer key, which bounds their number. */
    for (uint64_t hash = 0, last = 0; at < len; last = hash) {
        const size_t end = wh_fragment_end(text, len, at);
        WH_TRY(hash_lead(text, (wh_range){at, end}, key, &hash));
        const wh_lead *const lead =
            hash == last ? NULL : first_with(leads->buckets[hash & leads->mask], hash);
        if (lead) out->firsts[out->count++] = lead;
        at = is_word && key->len > 0 && key->len < WH_LEAD_BYTES ? wh_next_link(text, len, end) : 0;
        if (!at) break;
    }
    return WH_OK;
}

const wh_lead *wh_next_lead(const wh_lead *lead)
{
    return first_with(lead->next, lead->hash);
}

/* ---- Building ---- */

static void allow_first_bytes(wh_language *query, const wh_element *element)
{
    bool *may_start = query->may_start;
    if (element->strict) allow_first_bytes(query, element->strict);
    if (element->turkic) may_start['I'] = true;
    may_start[WH_MASK] |= element->has_controls;
    const bool is_known = element->kind == WH_ELEMENT_LITERAL || element->prefix_len > 0;
    /* Many characters fold to others, ASCII among them. */
    memset(may_start + 0xc2, true, 256 - 0xc2);
    if (is_known) {
        const uint8_t first = element->text[0];
        may_start[first] = true;
        if ((element->fold & WH_FOLD_CASE) && first >= 'a' && first <= 'z')
            may_start[first - 'a' + 'A'] = true;
    } else if (element->opens_outside) {
        memset(may_start, true, sizeof query->may_start);
    } else {
        for (int32_t byte = 0; byte < 0x80; byte++)
            may_start[byte] |= wh_classify(byte) != WH_CHAR_OTHER;
    }
}

/* Appends each element that a match of the node can start with. */
static wh_status list_firsts(const wh_node *node, wh_element_list *out)
{
    if (node->kind == WH_NODE_SEQUENCE) return WH_PUSH(*out, node->elements[0]);
    for (size_t i = 0; i < (node->kind == WH_NODE_OR ? node->child_count : 1); i++)
        WH_TRY(list_firsts(node->children[i], out));
    return WH_OK;
}

/* Lists the leads of the first elements, or none unless each has one. */
static wh_status list_hashes(lead_builder *state)
{
    for (size_t i = 0; i < state->firsts.count; i++) {
        const wh_element *first = state->firsts.items[i];
        uint64_t hash = 0;
        const bool is_loose =
            first->kind == WH_ELEMENT_LITERAL && (first->fold & WH_FOLD_LOOSE) && !first->strict;
        state->key.len = 0;
        if (is_loose && !(state->goes_by_atoms && first->opens_outside))
            WH_TRY(hash_lead(first->text,
                             (wh_range){0, wh_fragment_end(first->text, first->len, 0)},
                             &state->key, &hash));
        if (hash == 0) {
            state->hashes.count = 0;
            break;
        }
        WH_TRY(WH_PUSH(state->hashes, hash));
    }
    return WH_OK;
}

static wh_status add_node(lead_builder *state, wh_leads *leads, const wh_node *node)
{
    state->firsts.count = state->hashes.count = 0;
    WH_TRY(list_firsts(node, &state->firsts));
    for (size_t i = 0; !state->goes_by_atoms && i < state->firsts.count; i++)
        allow_first_bytes(state->query, state->firsts.items[i]);
    if (leads->buckets) WH_TRY(list_hashes(state));
    if (state->hashes.count == 0) leads->everywhere[leads->everywhere_count++] = node;
    for (size_t i = 0; leads->buckets && i < state->hashes.count; i++) {
        const uint64_t hash = state->hashes.items[i];
        const wh_lead **bucket = &leads->buckets[hash & leads->mask];
        const wh_lead *latest = first_with(*bucket, hash);
        if (latest && latest->node == node) continue;
        *bucket = wh_language_keep(state->query, &(wh_lead){hash, node, *bucket}, sizeof(wh_lead));
        if (!*bucket) return WH_ERR_NOMEM;
    }
    return WH_OK;
}

static wh_status index_nodes(lead_builder state, wh_node *const *nodes, size_t count,
                             const wh_leads **out)
{
    wh_leads *leads = wh_language_keep(state.query, NULL, sizeof *leads);
    if (!leads) return WH_ERR_NOMEM;
    leads->everywhere = wh_language_keep(state.query, NULL, count * sizeof *leads->everywhere);
    if (!leads->everywhere) return WH_ERR_NOMEM;
    size_t choices = 0;
    for (size_t i = 0; i < count; i++) choices += nodes[i]->breadth;
    if (count > 1 && choices > FEW_CHOICES) {
        const size_t buckets = (size_t)2 << wh_bit_width(choices);
        leads->buckets = wh_language_keep(state.query, NULL, buckets * sizeof *leads->buckets);
        if (!leads->buckets) return WH_ERR_NOMEM;
        leads->mask = buckets - 1;
    }
    wh_status status = WH_OK;
    for (size_t i = 0; i < count && status == WH_OK; i++)
        status = add_node(&state, leads, nodes[i]);
    free(state.firsts.items);
    free(state.hashes.items);
    wh_buffer_free(&state.key);
    *out = leads;
    return status;
}

wh_status wh_index_sequences(wh_language *query)
{
    return index_nodes((lead_builder){.query = query}, query->sequences.items,
                       query->sequences.count, &query->leads);
}

wh_status wh_index_group(wh_language *query, wh_node *group)
{
    return index_nodes((lead_builder){.query = query, .goes_by_atoms = true}, group->children,
                       group->child_count, &group->leads);
}

#include "search/plan/stored_atoms.h"

#include "base/sort.h"
#include "format/keys.h"
#include "format/tails.h"

enum {
    MAX_LEAD = 5 /* u00e9 */
};

typedef struct seeker {
    const wh_segment *segment;
    const wh_clue *clue;
    wh_numbers *tokens;
    /* Bit n: a token ends in an escape that has the key's first n bytes at its end. */
    uint32_t leads;
    wh_buffer key;
} seeker;

/* The letters and digits of an escape at the token's end; 0 if there is none. */
static size_t lead_of(const uint8_t *text, size_t len)
{
    if (len > MAX_LEAD && text[len - MAX_LEAD - 1] == '\\' && text[len - MAX_LEAD] == 'u')
        return MAX_LEAD;
    return len > 1 && text[len - 2] == '\\' && wh_is_alphanumeric(text[len - 1]);
}

/* An atom that starts with an escape is anchored there if the key lies within it, or is unknown. */
static wh_status note_lead(seeker *work, uint32_t rank, uint64_t entry)
{
    const wh_clue *const clue = work->clue;
    if (!(wh_entry_flags(entry) & WH_TOKEN_JSON)) return WH_OK;
    const wh_text token = wh_entry_text(work->segment->spellings, entry);
    const uint8_t *const text = (const uint8_t *)token.bytes;
    const size_t lead = lead_of(text, token.len);
    if (lead == 0) return WH_OK;
    uint8_t lower[MAX_LEAD];
    for (size_t i = 0; i < lead; i++) lower[i] = text[token.len - lead + i] | 0x20;
    work->leads |= clue->kind == WH_CLUE_ATOM_TEST;
    for (size_t shared = clue->kind == WH_CLUE_ATOM ? lead : 1; shared <= lead; shared++) {
        if (shared < clue->key_len && memcmp(lower + lead - shared, clue->key, shared) == 0)
            work->leads |= 1U << shared;
    }
    const bool is_within = clue->kind == WH_CLUE_ATOM_TEST &&
                           (clue->key_len == 0 || memmem(lower, lead, clue->key, clue->key_len));
    return is_within ? WH_PUSH(*work->tokens, rank) : WH_OK;
}

/* `start` is the key of the token's first atom, which may be only a number's first group. */
static bool may_be_rest(const seeker *work, const wh_buffer *start)
{
    const wh_clue *const clue = work->clue;
    if ((work->leads & 1) && clue->key_len &&
        memmem(start->bytes, start->len, clue->key, clue->key_len))
        return true;
    const bool may_go_on = start->len == WH_DIGIT_GROUP && wh_are_digits(start->bytes, start->len);
    for (size_t shared = 1; shared <= MAX_LEAD; shared++) {
        if (!(work->leads >> shared & 1)) continue;
        const size_t len = clue->key_len - shared;
        if ((len <= start->len || may_go_on) &&
            memcmp(start->bytes, clue->key + shared, WH_MIN(len, start->len)) == 0)
            return true;
    }
    return false;
}

static wh_status try_as_rest(seeker *work, uint32_t rank, uint64_t entry)
{
    const wh_text token = wh_entry_text(work->segment->spellings, entry);
    const uint8_t *const text = (const uint8_t *)token.bytes;
    wh_range atom;
    if (!wh_next_atom(text, token.len, 0, &atom) || atom.start > 0) return WH_OK;
    WH_TRY(wh_key_of(text, atom, &work->key));
    return may_be_rest(work, &work->key) ? WH_PUSH(*work->tokens, rank) : WH_OK;
}

static wh_status visit_tokens(seeker *work, wh_status (*visit)(seeker *, uint32_t, uint64_t))
{
    const wh_segment *const segment = work->segment;
    for (uint32_t chunk = 0; chunk < wh_chunk_count(&segment->directory); chunk++) {
        const uint32_t first = segment->chunk_ranks[chunk];
        for (uint32_t rank = first; rank < first + wh_chunk_size(segment, chunk); rank++)
            WH_TRY(visit(work, rank, wh_known_entry(segment->spellings, rank)));
    }
    return WH_OK;
}

wh_status wh_add_stored_atoms(const wh_segment *segment, const wh_clue *clue, wh_numbers *tokens)
{
    if (clue->kind == WH_CLUE_CHARACTER) return WH_OK;
    seeker work = {.segment = segment, .clue = clue, .tokens = tokens};
    wh_status status = visit_tokens(&work, note_lead);
    if (status == WH_OK && work.leads) status = visit_tokens(&work, try_as_rest);
    wh_buffer_free(&work.key);
    tokens->count = wh_sort_distinct(tokens->items, tokens->count);
    return status;
}

#include "search/plan/lookup.h"

#include "base/sort.h"
#include "format/splits.h"
#include "format/tails.h"
#include "search/plan/colours.h"
#include "search/plan/numbers.h"
#include "search/plan/old_words.h"
#include "search/plan/stored_atoms.h"

#include <stdlib.h>

typedef struct lookup {
    wh_access *access;
    const wh_segment *segment;
    const wh_clues *clues;
    wh_matcher *matcher;
    wh_numbers *tokens;
    wh_buffer inner_atoms, seams; /* copies of those sections */
    wh_buffer token_key, atom_key, masked;
    bool is_stored_text; /* grep is asking, and the keys are those of the text as read */
    uint8_t *as_read;    /* room for a token, if any has escapes */
    wh_numbers scanned;  /* the clues that need every token tried */
} lookup;

static wh_text token_text(const lookup *work, uint32_t rank)
{
    const uint64_t entry = wh_known_entry(work->segment->spellings, rank);
    const wh_text spelling = wh_entry_text(work->segment->spellings, entry);
    return work->as_read ? wh_token_as_read(spelling, wh_entry_flags(entry), work->as_read)
                         : spelling;
}

static wh_status key_of(const lookup *work, wh_text token, wh_range part, wh_buffer *key)
{
    return (work->clues->query->is_grep ? wh_key_of : wh_loose_key_of)((const uint8_t *)token.bytes,
                                                                       part, key);
}

static wh_status test_part(lookup *work, const wh_clue *clue, wh_text token, wh_range part,
                           bool *passes)
{
    const wh_buffer *key = &work->token_key;
    if (part.end - part.start < token.len) {
        WH_TRY(key_of(work, token, part, &work->atom_key));
        key = &work->atom_key;
    }
    if (clue->kind == WH_CLUE_ATOM_TEST)
        return clue->accepts(clue, work->matcher,
                             (wh_text){token.bytes + part.start, part.end - part.start},
                             (wh_text){(const char *)key->bytes, key->len}, passes);
    *passes = wh_compare_bytes(key->bytes, key->len, clue->key, clue->key_len) == 0;
    return WH_OK;
}

static wh_status test_atoms(lookup *work, const wh_clue *clue, wh_text token, bool *passes)
{
    const uint8_t *text = (const uint8_t *)token.bytes;
    if (work->segment->directory.has_colours && !work->clues->query->is_grep)
        WH_TRY(wh_mask_colours(text, token.len, &work->masked, &text));
    for (wh_range atom = {0, 0}; !*passes && wh_next_atom(text, token.len, atom.end, &atom);)
        WH_TRY(test_part(work, clue, token, atom, passes));
    return WH_OK;
}

/* Of a split, only the forms that its tokens do not have. */
static wh_status test_forms(lookup *work, const wh_clue *clue, wh_text token, bool is_split,
                            bool *passes)
{
    wh_forms forms = {.text = (const uint8_t *)token.bytes, .len = token.len};
    while (!*passes && wh_next_form(&forms)) {
        if (!is_split || wh_crosses_cut(forms.text, forms.form))
            WH_TRY(test_part(work, clue, token, forms.form, passes));
    }
    *passes |= forms.is_tangled;
    return WH_OK;
}

/* Keys are short, so this beats the set-up of memmem(). */
static bool holds(const wh_buffer *key, const uint8_t *part, size_t len)
{
    for (size_t at = 0; at + len <= key->len; at++) {
        if (len == 0 || (key->bytes[at] == part[0] && key->bytes[at + len - 1] == part[len - 1] &&
                         memcmp(key->bytes + at, part, len) == 0))
            return true;
    }
    return false;
}

static wh_status test_token(lookup *work, const wh_clue *clue, wh_text token, uint32_t flags,
                            bool *passes)
{
    const wh_query *const query = work->clues->query;
    if (wh_is_split(flags)) {
        /* Only tags can split one of ICU's words. */
        const bool may_pass =
            !query->is_grep &&
            (!query->whole_words || work->segment->directory.readings.has_markup) &&
            clue->kind != WH_CLUE_CHARACTER && holds(&work->token_key, clue->key, clue->key_len);
        return may_pass ? test_forms(work, clue, token, true, passes) : WH_OK;
    }
    *passes =
        (wh_meets_cut_numbers(work->segment, clue) && wh_has_wanted_group(clue, token, flags)) ||
        (work->segment->directory.has_colours && wh_meets_colours(work->segment, query, clue) &&
         wh_may_hold_coloured_atom(clue, token, flags, &work->token_key));
    /* A separator can run on from a line of JSON into one whose backslashes stay. */
    *passes |= (flags & WH_TOKEN_JSON) && clue->key_len == 1 && clue->key[0] == '\\';
    if (*passes || !holds(&work->token_key, clue->key, clue->key_len)) return WH_OK;
    *passes = clue->kind == WH_CLUE_CHARACTER;
    WH_TRY(test_atoms(work, clue, token, passes));
    if (*passes || query->is_grep || !wh_has_variants((const uint8_t *)token.bytes, token.len))
        return WH_OK;
    return test_forms(work, clue, token, false, passes);
}

static wh_status try_token(lookup *work, uint32_t rank, const uint32_t *nodes, size_t count)
{
    const wh_text token = token_text(work, rank);
    const uint32_t flags = wh_entry_flags(wh_known_entry(work->segment->spellings, rank));
    WH_TRY(key_of(work, token, (wh_range){0, token.len}, &work->token_key));
    for (size_t i = 0; i < count; i++) {
        bool passes = false;
        WH_TRY(test_token(work, work->clues->nodes.items[nodes[i]].clue, token, flags, &passes));
        if (passes) WH_TRY(WH_PUSH(work->tokens[nodes[i]], rank));
    }
    return WH_OK;
}

static wh_status try_chunk(lookup *work, uint32_t chunk, const uint32_t *nodes, size_t count)
{
    WH_TRY(wh_load_chunk(work->access, work->segment, chunk));
    for (uint32_t i = 0; i < wh_chunk_size(work->segment, chunk); i++)
        WH_TRY(try_token(work, work->segment->chunk_ranks[chunk] + i, nodes, count));
    return WH_OK;
}

static wh_status prefix_of(lookup *work, uint32_t rank, uint64_t *prefix)
{
    const wh_text token = token_text(work, rank);
    return wh_token_prefix((const uint8_t *)token.bytes, token.len, &work->atom_key, prefix);
}

/* Tries the chunk's tokens whose first atom has this prefix. */
static wh_status try_prefix(lookup *work, uint32_t chunk, uint32_t node, uint64_t wanted)
{
    WH_TRY(wh_load_chunk(work->access, work->segment, chunk));
    uint32_t low = work->segment->chunk_ranks[chunk];
    const uint32_t end = low + wh_chunk_size(work->segment, chunk);
    uint64_t prefix = 0;
    for (uint32_t high = end; low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        WH_TRY(prefix_of(work, middle, &prefix));
        if (prefix < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < end; low++) {
        WH_TRY(prefix_of(work, low, &prefix));
        if (prefix != wanted) break;
        WH_TRY(try_token(work, low, &node, 1));
    }
    return WH_OK;
}

/* Tries the tokens that may have an atom with this key. */
static wh_status look_up_key(lookup *work, uint32_t node, const uint8_t *key, size_t len)
{
    const wh_segment *const segment = work->segment;
    const uint64_t prefix = wh_key_prefix(key, len);
    const uint32_t hash = wh_key_hash(key, len);
    for (uint32_t class_id = 1; class_id < WH_CLASSES; class_id++) {
        const uint32_t end = segment->starts[class_id + 1].chunk;
        for (uint32_t chunk = segment->starts[class_id].chunk; chunk < end; chunk++) {
            const wh_chunk_entry *const entry = &segment->directory.chunks.items[chunk];
            if (wh_bloom_may_hold(work->inner_atoms.bytes + entry->inner_atoms,
                                  entry[1].inner_atoms - entry->inner_atoms, hash))
                WH_TRY(try_chunk(work, chunk, &node, 1));
            else if (entry->prefix <= prefix && (chunk + 1 == end || prefix <= entry[1].prefix))
                WH_TRY(try_prefix(work, chunk, node, prefix));
        }
    }
    return WH_OK;
}

static wh_status look_up_atom(lookup *work, uint32_t node)
{
    const wh_clue *const clue = work->clues->nodes.items[node].clue;
    WH_TRY(look_up_key(work, node, clue->key, clue->key_len));
    if (!wh_meets_cut_numbers(work->segment, clue) || !wh_telling_group(clue)) return WH_OK;
    WH_TRY(look_up_key(work, node, wh_telling_group(clue), WH_DIGIT_GROUP));
    wh_numbers *const tokens = &work->tokens[node];
    tokens->count = wh_sort_distinct(tokens->items, tokens->count);
    return WH_OK;
}

static bool may_be_cut(const lookup *work, const wh_clue *clue)
{
    const wh_directory *const directory = &work->segment->directory;
    if (!directory->join_plus_one || clue->kind == WH_CLUE_CHARACTER) return false;
    if (directory->cuts_atoms || work->is_stored_text || !wh_has_our_unicode(work->segment))
        return true;
    if (clue->kind == WH_CLUE_ATOM_TEST) return directory->seam_bytes > 0;
    return wh_bloom_may_hold(work->seams.bytes, work->seams.len,
                             wh_key_hash(clue->key, clue->key_len));
}

static wh_status copy_section(lookup *work, wh_section section, wh_buffer *copy)
{
    const size_t len = (size_t)wh_section_bytes(&work->segment->directory, section);
    const uint8_t *bytes = NULL;
    WH_TRY(wh_segment_read(work->access, work->segment, section, 0, len, &bytes));
    return wh_buffer_append(copy, bytes, len);
}

static wh_status look_up_all(lookup *work)
{
    const wh_segment *const segment = work->segment;
    const wh_clues *const clues = work->clues;
    WH_TRY(copy_section(work, WH_SECTION_INNER_ATOMS, &work->inner_atoms));
    WH_TRY(copy_section(work, WH_SECTION_SEAMS, &work->seams));
    for (uint32_t node = 0; node < clues->nodes.count; node++) {
        const wh_clue *const clue = clues->nodes.items[node].clue;
        if (clue->kind == WH_CLUE_ATOM && wh_has_our_unicode(segment) && !work->is_stored_text &&
            !wh_meets_colours(segment, clues->query, clue))
            WH_TRY(look_up_atom(work, node));
        else if (wh_clue_is_leaf(clue))
            WH_TRY(WH_PUSH(work->scanned, node));
    }
    for (uint32_t chunk = 0; work->scanned.count > 0 && chunk < wh_chunk_count(&segment->directory);
         chunk++)
        WH_TRY(try_chunk(work, chunk, work->scanned.items, work->scanned.count));

    for (uint32_t node = 0; node < clues->nodes.count; node++) {
        const wh_clue *const clue = clues->nodes.items[node].clue;
        wh_numbers *const tokens = &work->tokens[node];
        if (!wh_clue_is_leaf(clue)) continue;
        if (work->is_stored_text) WH_TRY(wh_add_stored_atoms(segment, clue, tokens));
        if (!may_be_cut(work, clue)) continue;
        WH_TRY(WH_PUSH(*tokens, segment->directory.join_plus_one - 1));
        tokens->count = wh_sort_distinct(tokens->items, tokens->count);
    }
    return WH_OK;
}

/* The flags show the few old characters that a version has moved to another class. */
static bool is_disputed(const wh_segment *segment, uint32_t rank)
{
    const uint64_t entry = wh_known_entry(segment->spellings, rank);
    const wh_text token = wh_entry_text(segment->spellings, entry);
    const uint8_t *const text = (const uint8_t *)token.bytes;
    const uint32_t changed_flags = wh_token_flags(text, token.len) ^ wh_entry_flags(entry);
    return (changed_flags & (WH_TOKEN_SPACED_START | WH_TOKEN_SPACED_END)) ||
           wh_has_disputed_char(text, token.len, segment->row->unicode_version);
}

wh_status wh_can_look_up(wh_access *access, const wh_segment *segment, bool *can)
{
    *can = true;
    if (wh_has_our_unicode(segment)) return WH_OK;
    *can = !(segment->directory.features & WH_FEATURE_ESCAPES);
    for (uint32_t chunk = 0; *can && chunk < wh_chunk_count(&segment->directory); chunk++) {
        WH_TRY(wh_load_chunk(access, segment, chunk));
        for (uint32_t i = 0; *can && i < wh_chunk_size(segment, chunk); i++)
            *can = !is_disputed(segment, segment->chunk_ranks[chunk] + i);
    }
    return WH_OK;
}

wh_status wh_look_up_clues(wh_access *access, const wh_segment *segment, const wh_clues *clues,
                           wh_matcher *matcher, wh_numbers *tokens, bool *may_be_glued)
{
    lookup work = {
        .access = access, .segment = segment, .clues = clues, .matcher = matcher, .tokens = tokens};
    const bool has_escapes = segment->directory.features & WH_FEATURE_ESCAPES;
    work.is_stored_text = has_escapes && clues->query->is_grep;
    if (has_escapes && !work.is_stored_text) {
        work.as_read = malloc(WH_MAX_CHUNK_TEXT + WH_SLACK);
        if (!work.as_read) return wh_fail_nomem();
    }
    wh_status status = look_up_all(&work);
    free(work.as_read);
    *may_be_glued = false;
    if (status == WH_OK && segment->directory.format == 1 && !clues->query->is_grep)
        status = wh_add_old_words(access, segment, clues, tokens, may_be_glued);
    wh_buffer_free(&work.inner_atoms);
    wh_buffer_free(&work.seams);
    wh_buffer_free(&work.token_key);
    wh_buffer_free(&work.atom_key);
    wh_buffer_free(&work.masked);
    free(work.scanned.items);
    return status;
}

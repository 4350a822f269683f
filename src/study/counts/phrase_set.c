#include "study/counts/phrase_set.h"

#include "query/language/language.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_PHRASE_BYTES = 16 << 10,
    MAX_SET_LETTERS = 1 << 25, /* keeps ids below their marks */
    AFFIX_BITS = 20,
    BYTES_A_LETTER = 128 /* at most, in the tries and in what goes by their nodes */
};

bool wh_needs_look(const wh_listed_phrase *phrase, const uint32_t *atoms)
{
    uint32_t all = 0;
    for (uint32_t i = 0; i < phrase->atom_count; i++) all |= atoms[phrase->first_atom + i];
    return phrase->kind != WH_PHRASE_EXACT || phrase->may_overlap || (all & WH_ATOM_MARKS);
}

void wh_phrase_set_clear(wh_phrase_set *set)
{
    free(set->phrases.items);
    wh_word_table_free(set->ids);
    free(set->atoms.items);
    wh_skeleton_clear(&set->skeletons);
    wh_trie_clear(&set->by_atoms);
    wh_trie_clear(&set->by_letters);
    free(set->atom_ends);
    free(set->letter_ends);
    free(set->pairs);
    free(set->affixes);
    *set = (wh_phrase_set){0};
}

/* Hashes an atom from one end. With `noted`, it enters each shorter part into that filter. */
static size_t affix_place(wh_text atom, bool backwards, uint8_t *noted)
{
    uint64_t hash = backwards;
    for (size_t i = 0; i < atom.len; i++) {
        const size_t place = (size_t)(hash >> (64 - AFFIX_BITS));
        if (noted && i > 0) noted[place / 8] |= (uint8_t)(1U << place % 8);
        hash = wh_trie_hash(2 * hash +
                            (uint64_t)256 * (uint8_t)atom.bytes[backwards ? atom.len - 1 - i : i]);
    }
    return (size_t)(hash >> (64 - AFFIX_BITS));
}

static bool may_be_affix(const wh_phrase_set *set, wh_text atom, bool is_end)
{
    const size_t place = affix_place(atom, is_end, NULL);
    return set->affixes[place / 8] >> place % 8 & 1;
}

wh_status wh_number_atoms(const wh_phrase_set *set, wh_buffer *scratch, wh_text token, bool is_word,
                          wh_numbers *ids)
{
    const uint8_t *const text = (const uint8_t *)token.bytes;
    wh_range before = {0, 0}, atom;
    if (wh_ordinary_length(text, token.len) < token.len)
        return WH_PUSH(*ids, memchr(text, WH_ESCAPE, token.len) ? WH_LONG_DOUBT : WH_DOUBT);
    if (!is_word && wh_next_atom(text, token.len, 0, &atom)) return WH_PUSH(*ids, WH_DOUBT);
    if (!is_word && wh_breaks_word(text, token.len)) return WH_PUSH(*ids, WH_HYPHEN);
    for (; is_word && wh_next_atom(text, token.len, before.end, &atom); before = atom) {
        scratch->len = 0;
        WH_TRY(wh_fold(text + atom.start, atom.end - atom.start, set->fold, scratch));
        const wh_text folded = wh_buffer_text(scratch);
        const uint32_t marks = (may_be_affix(set, folded, false) ? WH_MAY_OPEN : 0) |
                               (may_be_affix(set, folded, true) ? WH_MAY_CLOSE : 0) |
                               (wh_is_tied(text, before, atom) ? WH_TIED : 0) |
                               (atom.start == 0 ? WH_STARTS_WORD : 0) |
                               (before.end > 0 ? WH_LATER_ATOM : 0) |
                               (atom.end == token.len ? WH_ENDS_WORD : 0);
        WH_TRY(WH_PUSH(*ids, wh_word_table_find(set->ids, folded) | marks));
    }
    return WH_OK;
}

/* ---- One phrase ---- */

/* Writes the folded words with a space between each two; or nothing, unless all are literal. */
static wh_status spell_query(const wh_phrase_set *set, const wh_query *query, wh_buffer *out)
{
    const uint32_t fold = set->fold;
    out->len = 0;
    WH_TRY(wh_buffer_reserve(out, 0));
    const wh_language *const language = (const wh_language *)query;
    if (query->is_grep || query->whole_words != set->whole_words || language->fold != fold ||
        language->root->kind != WH_NODE_SEQUENCE)
        return WH_OK;
    for (size_t i = 0; i < language->root->element_count; i++) {
        const wh_element *const element = language->root->elements[i];
        if (element->kind != WH_ELEMENT_LITERAL || element->fold != fold || element->strict) {
            out->len = 0;
            break;
        }
        if (i > 0) WH_TRY(wh_buffer_append(out, " ", 1));
        WH_TRY(wh_buffer_append(out, element->text, element->len));
    }
    return WH_OK;
}

static bool has_unspaced_or_hangul(const uint8_t *text, size_t len, size_t at)
{
    const int32_t character = wh_next_char(text, len, &at);
    return wh_classify(character) == WH_CHAR_UNSPACED ||
           (character >= 0x1100 && character < 0x115f);
}

/* Whether a sequence ends as it starts. */
static bool has_border(const void *items, size_t count, size_t size)
{
    for (size_t shift = 1; shift < count; shift++)
        if (memcmp(items, (const uint8_t *)items + shift * size, (count - shift) * size) == 0)
            return true;
    return false;
}

/* Numbers the atoms in the ordinary start of the text, and sees what lies between them. */
static wh_status add_atoms(wh_phrase_set *set, wh_buffer text, size_t ordinary,
                           wh_listed_phrase *phrase)
{
    wh_range before = {0, 0}, atom;
    bool opens_outside = false;
    for (; wh_next_atom(text.bytes, ordinary, before.end, &atom); before = atom) {
        uint32_t id = 0;
        const wh_text spelled = {(const char *)text.bytes + atom.start, atom.end - atom.start};
        affix_place(spelled, false, set->affixes);
        affix_place(spelled, true, set->affixes);
        WH_TRY(wh_word_table_add(set->ids, spelled, &id));
        WH_TRY(WH_PUSH(set->atoms, id));
        const bool is_spaced =
            before.end > 0 && atom.start == before.end + 1 && text.bytes[before.end] == ' ';
        opens_outside |= before.end == 0 && atom.start > 0;
        if (atom.start > 0 && !is_spaced && !wh_is_tied(text.bytes, before, atom))
            phrase->kind = WH_PHRASE_PUNCTUATED;
    }
    if (before.end < text.len) phrase->kind = WH_PHRASE_PUNCTUATED;
    phrase->atom_count = (uint32_t)set->atoms.count - phrase->first_atom;
    if (phrase->atom_count == 0) return WH_OK;
    uint32_t *const ids = set->atoms.items + phrase->first_atom;
    phrase->may_overlap = opens_outside || has_border(ids, phrase->atom_count, sizeof *ids);
    before = (wh_range){0, 0};
    for (uint32_t i = 0; wh_next_atom(text.bytes, ordinary, before.end, &atom); before = atom, i++)
        if (wh_is_tied(text.bytes, before, atom)) ids[i] |= WH_TIED;
    if (set->whole_words) ids[0] |= WH_STARTS_WORD;
    if (set->whole_words) ids[phrase->atom_count - 1] |= WH_ENDS_WORD;
    return WH_OK;
}

static wh_status add_phrase(wh_phrase_set *set, const wh_query *query, wh_buffer *text)
{
    wh_listed_phrase phrase = {.query = query,
                               .kind = WH_PHRASE_OTHER,
                               .first_atom = (uint32_t)set->atoms.count,
                               .first_letter = (uint32_t)set->skeletons.letters.len};
    WH_TRY(spell_query(set, query, text));
    const size_t ordinary = wh_ordinary_length(text->bytes, text->len);
    /* Where unspaced words end depends on more text than a closer look has. */
    if (text->len > MAX_PHRASE_BYTES ||
        (ordinary < text->len &&
         (set->whole_words || !has_unspaced_or_hangul(text->bytes, text->len, ordinary))))
        return WH_PUSH(set->phrases, phrase);
    WH_TRY(wh_skeleton_add(&set->skeletons, text->bytes, (wh_range){0, text->len}));
    phrase.letter_count = (uint32_t)set->skeletons.letters.len - phrase.first_letter;
    if (phrase.letter_count == 0) return WH_PUSH(set->phrases, phrase);
    phrase.kind = WH_PHRASE_EXACT;
    WH_TRY(add_atoms(set, *text, ordinary, &phrase));
    if (ordinary < text->len) phrase.kind = WH_PHRASE_UNSPACED;
    set->most_atoms = WH_MAX(set->most_atoms, phrase.atom_count);
    set->most_letters = WH_MAX(set->most_letters, phrase.letter_count);
    return WH_PUSH(set->phrases, phrase);
}

/* ---- The tries ---- */

static void insert_phrase(wh_phrase_set *set, uint32_t number)
{
    wh_listed_phrase *const phrase = &set->phrases.items[number];
    uint32_t node = 0;
    for (uint32_t i = 0; i < phrase->letter_count; i++)
        node = wh_trie_extend(&set->by_letters, node,
                              set->skeletons.letters.bytes[phrase->first_letter + i]);
    phrase->next_with_letters = set->letter_ends[node];
    set->letter_ends[node] = number + 1;

    for (uint32_t i = 0; i < phrase->atom_count; i++)
        phrase->node = wh_trie_extend(&set->by_atoms, phrase->node,
                                      wh_label_of(set->atoms.items[phrase->first_atom + i]));
    if (phrase->kind == WH_PHRASE_UNSPACED) return;
    set->has_single_atoms |= phrase->atom_count == 1;
    if (!wh_needs_look(phrase, set->atoms.items)) return;
    phrase->next_at_node = set->atom_ends[phrase->node];
    set->atom_ends[phrase->node] = number + 1;
}

static wh_status make_tries(wh_phrase_set *set)
{
    uint32_t labels = WH_FIRST_ID;
    for (size_t i = 0; i < set->atoms.count; i++)
        labels = WH_MAX(labels, wh_label_of(set->atoms.items[i]) + 1);
    const size_t letters = set->skeletons.letters.len;
    size_t edges = set->atoms.count;
    for (size_t i = 0; i < set->phrases.count; i++) edges -= set->phrases.items[i].atom_count > 0;
    WH_TRY(wh_trie_init(&set->by_atoms, labels, edges));
    WH_TRY(wh_trie_init(&set->by_letters, UINT8_MAX + 1, letters));
    set->atom_ends = calloc(labels + set->atoms.count, sizeof *set->atom_ends);
    set->letter_ends = calloc(UINT8_MAX + 1 + letters, sizeof *set->letter_ends);
    set->pairs = calloc(1U << WH_PAIR_FILTER_BITS, sizeof *set->pairs);
    if (!set->atom_ends || !set->letter_ends || !set->pairs) return wh_fail_nomem();
    /* Most visits are to the nodes of first pairs, so those are made first, and lie together. */
    for (size_t i = 0; i < set->phrases.count; i++) {
        if (set->phrases.items[i].atom_count < 2) continue;
        const uint32_t *const pair = set->atoms.items + set->phrases.items[i].first_atom;
        set->pairs[wh_pair_place(pair)] = true;
        wh_trie_extend(&set->by_atoms, wh_label_of(pair[0]), wh_label_of(pair[1]));
    }
    for (uint32_t i = 0; i < set->phrases.count; i++)
        if (set->phrases.items[i].kind != WH_PHRASE_OTHER) insert_phrase(set, i);
    return WH_OK;
}

wh_status wh_phrase_set_fill(wh_phrase_set *set, const wh_query *const *queries, size_t count,
                             size_t memory)
{
    if (!queries[0]->is_grep) set->fold = ((const wh_language *)queries[0])->fold;
    set->whole_words = queries[0]->whole_words;
    const size_t most = WH_MIN(memory / BYTES_A_LETTER + 1, MAX_SET_LETTERS);
    wh_buffer text = {0};
    set->affixes = calloc((1U << AFFIX_BITS) / 8, 1);
    wh_status status = set->affixes ? wh_word_table_new(&set->ids) : wh_fail_nomem();
    for (size_t i = 0; status == WH_OK && i < count && set->skeletons.letters.len + i < most; i++)
        status = add_phrase(set, queries[i], &text);
    wh_buffer_free(&text);
    return status == WH_OK ? make_tries(set) : status;
}

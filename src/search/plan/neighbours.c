#include "search/plan/neighbours.h"

#include "base/region.h"
#include "format/keys.h"
#include "format/splits.h"
#include "read/spellings.h"
#include "search/plan/lookup.h"
#include "search/plan/numbers.h"

#include <stdlib.h>

/* Three words in a row are tried: a *middle* one and its neighbours. The anchor's is one of them.
 *
 * These are a symbol's *edges*. Its first and its last word are each the wanted neighbour, or
 * another; with neither, it has no word and is looked past. That is also safe for one that has. */
enum {
    STARTS_WELL = 1,
    STARTS_BADLY = 2,
    STARTS = STARTS_WELL | STARTS_BADLY,
    ENDS_WELL = 4,
    ENDS_BADLY = 8,
    ENDS = ENDS_WELL | ENDS_BADLY,
    /* What each middle word in it still needs from outside it. */
    NEEDS_NOTHING = 16,
    NEEDS_BEFORE = 32,
    NEEDS_AFTER = 64,
    NEEDS_BOTH = 128,
    NEEDS = 0xf0,
    UNKNOWN = STARTS
};

enum {
    WORTHWHILE_SHARE = 64 /* anchors for each symbol of the code, as all of those get edges */
};

/* The middle words of `edges` that are left, once the word after them is as `next` starts. */
static uint32_t needs_before_symbol(uint32_t edges, uint32_t next)
{
    if (!(next & STARTS)) return edges & NEEDS;
    const uint32_t met = next & STARTS_WELL ? (edges & (NEEDS_AFTER | NEEDS_BOTH)) >> 2 : 0;
    return (edges & (NEEDS_NOTHING | NEEDS_BEFORE)) | met;
}

static uint32_t needs_after_symbol(uint32_t edges, uint32_t previous)
{
    if (!(previous & ENDS)) return edges & NEEDS;
    const uint32_t met = previous & ENDS_WELL ? (edges & (NEEDS_BEFORE | NEEDS_BOTH)) >> 1 : 0;
    return (edges & (NEEDS_NOTHING | NEEDS_AFTER)) | met;
}

static uint8_t join_edges(uint32_t left, uint32_t right)
{
    return (uint8_t)((left & STARTS ? left & STARTS : right & STARTS) |
                     (right & ENDS ? right & ENDS : left & ENDS) |
                     needs_before_symbol(left, right) | needs_after_symbol(right, left));
}

/* Tokens without a word have no prefix, so they start their classes. */
static wh_status find_wordless(wh_access *access, const wh_segment *segment, uint8_t *edges,
                               wh_buffer *key)
{
    for (uint32_t chunk = 0; chunk < wh_chunk_count(&segment->directory); chunk++) {
        if (segment->directory.chunks.items[chunk].prefix != 0) continue;
        WH_TRY(wh_load_chunk(access, segment, chunk));
        uint64_t prefix = 0;
        for (uint32_t i = 0; prefix == 0 && i < wh_chunk_size(segment, chunk); i++) {
            const uint32_t rank = segment->chunk_ranks[chunk] + i;
            const uint64_t entry = wh_known_entry(segment->spellings, rank);
            const wh_text token = wh_entry_text(segment->spellings, entry);
            /* An escape has letters of its own. */
            if (!memchr(token.bytes, '\\', token.len))
                WH_TRY(wh_token_prefix((const uint8_t *)token.bytes, token.len, key, &prefix));
            if (prefix == 0) edges[rank] = 0;
        }
    }
    return WH_OK;
}

static wh_status join_phrases(wh_access *access, const wh_segment *segment, uint8_t *edges)
{
    const wh_phrase *phrases = NULL;
    WH_TRY(wh_load_phrases(access, segment, &phrases));
    for (uint32_t class_id = 1; class_id < WH_CLASSES; class_id++)
        memset(edges + wh_first_phrase_rank(segment, class_id), UNKNOWN,
               segment->classes.phrases[class_id]);
    uint32_t left_over = segment->phrase_count;
    for (uint32_t pass = 0; left_over > 0 && pass <= WH_MAX_PHRASE_DEPTH; pass++) {
        for (uint32_t class_id = 1; class_id < WH_CLASSES; class_id++) {
            const wh_phrase *const phrase = phrases + segment->starts[class_id].phrase;
            uint8_t *const joined = edges + wh_first_phrase_rank(segment, class_id);
            for (uint32_t i = 0; i < segment->classes.phrases[class_id]; i++) {
                if (joined[i] != UNKNOWN || edges[phrase[i].left] == UNKNOWN ||
                    edges[phrase[i].right] == UNKNOWN)
                    continue;
                joined[i] = join_edges(edges[phrase[i].left], edges[phrase[i].right]);
                left_over--;
            }
        }
    }
    return left_over ? wh_fail_damaged(access->archive->db, "its table of phrases") : WH_OK;
}

/* The tokens of a word of the sequence. NULL if there is none at that place, or if a join or a
 * number's tails may spread it over tokens that are not listed. */
static const wh_numbers *tokens_at(const wh_segment *segment, const wh_clues *clues,
                                   const wh_numbers *tokens, size_t place)
{
    const wh_clue_node *const nodes = clues->nodes.items;
    const wh_clue *const sequence = nodes[0].clue;
    for (size_t node = 1; place < sequence->child_count && node < nodes[0].end;
         node = nodes[node].end) {
        if (nodes[node].clue != sequence->children[place]) continue;
        bool is_spread =
            !wh_clue_is_leaf(nodes[node].clue) || wh_meets_cut_numbers(segment, nodes[node].clue);
        for (size_t i = 0; i < tokens[node].count; i++)
            is_spread |= tokens[node].items[i] + 1 == segment->directory.join_plus_one;
        return is_spread ? NULL : &tokens[node];
    }
    return NULL;
}

/* A split may start in the block before one that the index lists, or end in the block after. */
static wh_status doubt_splits(wh_access *access, const wh_segment *segment,
                              const wh_numbers *tokens, uint8_t *is_unsure)
{
    const uint32_t count = wh_block_count(&segment->directory);
    for (size_t i = 0; tokens && i < tokens->count; i++) {
        if (!wh_is_split(wh_entry_flags(wh_known_entry(segment->spellings, tokens->items[i]))))
            continue;
        uint8_t *const blocks = calloc(count + 2, 1);
        const wh_status status =
            blocks ? wh_blocks_of_token(access, segment, tokens->items[i], blocks + 1)
                   : wh_fail_nomem();
        for (uint32_t block = 0; status == WH_OK && block < count; block++)
            is_unsure[block] |= blocks[block] | blocks[block + 1] | blocks[block + 2];
        free(blocks);
        WH_TRY(status);
    }
    return WH_OK;
}

/* A token with more than the middle word may have the neighbours in it too. */
static bool is_one_atom(const wh_segment *segment, uint32_t rank)
{
    const uint64_t entry = wh_known_entry(segment->spellings, rank);
    if (!(wh_entry_flags(entry) & WH_TOKEN_WORD)) return false;
    const wh_text token = wh_entry_text(segment->spellings, entry);
    const uint8_t *const text = (const uint8_t *)token.bytes;
    wh_range atom;
    return wh_next_atom(text, token.len, 0, &atom) && atom.end - atom.start == token.len &&
           !wh_has_variants(text, token.len);
}

/* In the others, tokens with letters may be no words: parts of a tag, or of a colour sequence. */
static bool shows_every_word(const wh_segment *segment)
{
    const wh_directory *const directory = &segment->directory;
    return directory->format > 1 && wh_has_our_unicode(segment) && !directory->has_colours &&
           !directory->readings.has_markup && !directory->cuts_atoms;
}

/* `words` has the tokens before, of and after the middle word. */
static wh_status fill_edges(wh_access *access, const wh_segment *segment,
                            const wh_numbers *const words[3], uint8_t *edges)
{
    const wh_numbers *const before = words[0], *const after = words[2];
    memset(edges, STARTS_BADLY | ENDS_BADLY, segment->symbol_count);
    wh_buffer key = {0};
    const wh_status status = find_wordless(access, segment, edges, &key);
    wh_buffer_free(&key);
    WH_TRY(status);
    const uint8_t needs = !after ? NEEDS_BEFORE : !before ? NEEDS_AFTER : NEEDS_BOTH;
    for (size_t i = 0; i < words[1]->count; i++) {
        const uint32_t rank = words[1]->items[i];
        edges[rank] =
            STARTS_BADLY | ENDS_BADLY | (is_one_atom(segment, rank) ? needs : NEEDS_NOTHING);
    }
    for (size_t i = 0; before && i < before->count; i++)
        edges[before->items[i]] = (uint8_t)((edges[before->items[i]] & ~ENDS) | ENDS_WELL);
    for (size_t i = 0; after && i < after->count; i++)
        edges[after->items[i]] = (uint8_t)((edges[after->items[i]] & ~STARTS) | STARTS_WELL);
    return join_phrases(access, segment, edges);
}

/* What an anchor's symbol has if the middle word can be in the next symbol that way. */
static uint32_t facing(int32_t to_middle)
{
    return to_middle < 0 ? STARTS_WELL : to_middle > 0 ? ENDS_WELL : 0;
}

wh_status wh_plan_neighbours(wh_access *access, const wh_segment *segment, const wh_clues *clues,
                             const wh_numbers *tokens, const wh_supply *supplies, uint8_t *marks,
                             wh_neighbours *neighbours)
{
    const wh_clue *const sequence = clues->nodes.items[0].clue;
    if (!sequence->is_in_order || !shows_every_word(segment) ||
        supplies[0].occurrences < segment->symbol_count / WORTHWHILE_SHARE)
        return WH_OK;
    size_t anchor = 0;
    while (sequence->children[anchor] != clues->nodes.items[supplies[0].anchor_child].clue)
        anchor++;
    const size_t middle = WH_MIN(WH_MAX(anchor, 1), WH_MAX(sequence->child_count - 2, 1));
    const wh_numbers *words[3];
    for (size_t i = 0; i < 3; i++) words[i] = tokens_at(segment, clues, tokens, middle + i - 1);
    if (!words[1] || !words[anchor + 1 - middle] || (!words[0] && !words[2])) return WH_OK;

    const size_t edge_count = (size_t)segment->symbol_count + 2;
    uint8_t *const edges =
        wh_region_new(edge_count + wh_block_count(&segment->directory), WH_REGION_DENSE);
    if (!edges) return wh_fail_nomem();
    *neighbours = (wh_neighbours){edges, edges + edge_count, (int32_t)middle - (int32_t)anchor};
    for (size_t i = 0; i < 3; i++)
        WH_TRY(doubt_splits(access, segment, words[i], neighbours->is_unsure));
    /* There a space of the query may stand for tokens that have an atom. */
    for (uint32_t block = 0; block < wh_block_count(&segment->directory); block++)
        neighbours->is_unsure[block] |=
            segment->directory.blocks.items[block].flags & WH_BLOCK_SPARSE;
    WH_TRY(fill_edges(access, segment, words, edges));
    const uint32_t hopeful = NEEDS | facing(neighbours->to_middle);
    for (uint32_t rank = 0; rank < segment->symbol_count; rank++) {
        const uint32_t was_anchor = marks[rank] & WH_MARK_ANCHOR;
        marks[rank] = (uint8_t)((marks[rank] ^ (edges[rank] & hopeful ? 0 : was_anchor)) |
                                was_anchor * WH_MARK_CLUE);
    }
    return WH_OK;
}

/* Moves `*place` by steps to the nearest symbol with a word, and gives its edges. Beyond the block,
 * any words may be. */
static wh_status look_beside(wh_reader *reader, const uint8_t *edges, uint32_t *place, int32_t step,
                             uint32_t *found)
{
    const uint32_t side = step > 0 ? STARTS : ENDS, known_span = *place >> reader->span_log;
    while ((*place += (uint32_t)step) < reader->block->symbols) {
        const uint32_t span = *place >> reader->span_log;
        if (WH_UNLIKELY(span != known_span)) WH_TRY(wh_reader_decode(reader, span, span + 1));
        *found = edges[reader->ranks[*place]];
        if (*found & side) return WH_OK;
    }
    *found = STARTS_WELL | ENDS_WELL | NEEDS_NOTHING;
    return WH_OK;
}

/* Whether a middle word in the symbol at `place`, whose edges are `needs`, has its neighbours. */
static wh_status meet_needs(wh_reader *reader, const uint8_t *edges, uint32_t place, uint32_t needs,
                            bool *are_met)
{
    uint32_t after = place, before = place, beside = 0;
    if (needs & (NEEDS_AFTER | NEEDS_BOTH)) {
        WH_TRY(look_beside(reader, edges, &after, 1, &beside));
        needs = needs_before_symbol(needs, beside);
    }
    if (needs & NEEDS_BEFORE) {
        WH_TRY(look_beside(reader, edges, &before, -1, &beside));
        needs = needs_after_symbol(needs, beside);
    }
    *are_met = needs & NEEDS_NOTHING;
    return WH_OK;
}

wh_status wh_has_neighbours(wh_reader *reader, const wh_neighbours *neighbours, uint32_t place,
                            bool *has)
{
    const uint8_t *const edges = neighbours->edges;
    uint32_t found = edges[reader->ranks[place]];
    WH_TRY(meet_needs(reader, edges, place, found, has));
    if (*has || !(found & facing(neighbours->to_middle))) return WH_OK;
    WH_TRY(look_beside(reader, edges, &place, neighbours->to_middle, &found));
    return meet_needs(reader, edges, place, found, has);
}

#include "search/plan/plan.h"

#include "base/region.h"
#include "base/sort.h"
#include "format/splits.h"
#include "format/tails.h"
#include "read/contexts.h"
#include "search/plan/counts.h"
#include "search/plan/lookup.h"
#include "search/plan/neighbours.h"
#include "search/plan/numbers.h"
#include "search/plan/passages.h"

#include <stdlib.h>

enum {
    MAX_COMPANION_ATOMS = 64,
    QUICK_DENSE_SHARE = 48,
    SLOW_DENSE_SHARE = 6,
    WALKER_SPAN_SHARE =
        2 /* with an anchor in more spans than one in so many, all are decoded at once */
};

/* Measured in nanoseconds on the vector kernels. Every CPU uses them, so that all plan alike. */
#define SCAN_A_BYTE 0.05
#define WALK_A_SYMBOL 0.5
#define SETTLE_A_SYMBOL 1.6 /* lone spans cannot be decoded side by side */

#define TWO_STEP_WALK_A_SYMBOL 4.0
#define TWO_STEP_SETTLE_A_SYMBOL 6.0

void wh_plan_clear(wh_plan *plan)
{
    wh_segment_release(plan->segment);
    free(plan->wanted_pieces);
    free(plan->wanted_blocks);
    for (size_t node = 0; plan->tokens && node < plan->node_count; node++)
        free(plan->tokens[node].items);
    free(plan->tokens);
    free(plan->supplies);
    wh_region_free(plan->marks);
    wh_region_free(plan->neighbours.edges);
    free(plan->anchors.items);
    free(plan->walker);
    *plan = (wh_plan){0};
}

/* Returns how many of the segment's pieces are wanted. */
static uint64_t choose_pieces(const wh_segment_row *row, const wh_document_ids *documents,
                              uint8_t *wanted)
{
    memset(wanted, !documents, (size_t)row->documents);
    if (documents) {
        size_t at = 0;
        WH_PARTITION_POINT(at, documents->count, documents->items[at] < row->first_document);
        for (; at < documents->count && documents->items[at] - row->first_document < row->documents;
             at++)
            wanted[documents->items[at] - row->first_document] = 1;
    }
    uint64_t count = 0;
    for (uint64_t piece = 0; piece < row->documents; piece++)
        count += wanted[piece] &= !wh_piece_is_removed(row, piece);
    return count;
}

/* Only JSON has fields. */
static void keep_json_pieces(wh_plan *plan)
{
    const wh_directory *const directory = &plan->segment->directory;
    for (uint32_t piece = 0; piece < wh_piece_count(directory); piece++)
        plan->wanted_pieces[piece] &= wh_is_json(wh_syntax_of_piece(&directory->readings, piece));
}

/* Tags are tokens, and any number of them can lie between two words. */
static bool hides_tokens(const wh_segment *segment, const wh_clues *clues)
{
    return segment->directory.readings.has_markup && !clues->query->is_grep;
}

/* Adds the blocks that the index cannot speak for, and drops those with no wanted document. */
static void settle_blocks(wh_plan *plan)
{
    const wh_directory *const directory = &plan->segment->directory;
    const wh_piece_entry *const pieces = directory->pieces.items;
    for (uint32_t block = 0, piece = 0; block < wh_block_count(directory); block++) {
        const wh_block_entry *const entry = &directory->blocks.items[block];
        uint8_t *const wanted = &plan->wanted_blocks[block];
        *wanted |= (entry->flags & WH_BLOCK_RAW) || block < plan->border_blocks;
        if (!*wanted) continue;
        while (pieces[piece + 1].byte <= entry->byte) piece++;
        *wanted = 0;
        for (uint32_t at = piece; !*wanted && pieces[at].byte < entry[1].byte; at++)
            *wanted = plan->wanted_pieces[at];
        plan->block_count += *wanted;
        plan->text_bytes += *wanted ? entry[1].byte - entry->byte : 0;
    }
}

/* Marks the tokens of the clues under a node; with `anchors_only`, of those that it anchors on.
 * Returns whether any of them is part of a phrase. */
static bool mark_tokens(wh_plan *plan, const wh_clues *clues, size_t node, bool anchors_only,
                        uint8_t mark)
{
    const wh_clue_node *const nodes = clues->nodes.items;
    if (anchors_only && nodes[node].clue->kind == WH_CLUE_ALL)
        return mark_tokens(plan, clues, plan->supplies[node].anchor_child, true, mark);
    bool in_phrase = plan->supplies[node].in_phrase;
    plan->in_passage |= anchors_only && plan->supplies[node].in_passage;
    for (size_t i = 0; i < plan->tokens[node].count; i++)
        plan->marks[plan->tokens[node].items[i]] |= mark;
    const wh_numbers *const glue = &plan->segment->directory.glue;
    for (size_t i = 0; plan->supplies[node].has_split && i < glue->count; i++)
        plan->marks[glue->items[i]] |= mark;
    for (size_t child = node + 1; child < nodes[node].end; child = nodes[child].end)
        in_phrase |= mark_tokens(plan, clues, child, anchors_only, mark);
    return in_phrase;
}

/* Whether a match of the ALL at the root may have a word that glue spreads over several tokens. */
static bool may_have_split(const wh_plan *plan, const wh_clues *clues)
{
    size_t words = 0;
    for (size_t node = 1; node < plan->node_count; node++) {
        if (plan->supplies[node].has_split || !wh_clue_is_leaf(clues->nodes.items[node].clue))
            return true;
        words++;
    }
    return words < clues->nodes.items[0].clue->within_atoms;
}

static bool mark_companions(wh_plan *plan, const wh_clues *clues)
{
    const wh_clue_node *const nodes = clues->nodes.items;
    const size_t atoms = nodes[0].clue->within_atoms;
    if (nodes[0].clue->kind != WH_CLUE_ALL || atoms == 0 || atoms > MAX_COMPANION_ATOMS ||
        hides_tokens(plan->segment, clues))
        return false;
    /* Outside sparse blocks, two tokens in a row hold an atom, unless one is the join or a number
     * is cut; and once, where two blocks were joined.  */
    const uint32_t features = plan->segment->directory.features;
    const uint32_t tokens_an_atom =
        2U + (features & WH_FEATURE_NUMBERS ? WH_MAX_CUT_DIGITS / WH_DIGIT_GROUP - 1 : 0);
    const bool has_splits = plan->segment->directory.glue.count > 0 && !clues->query->is_grep;
    const uint32_t parts = has_splits && may_have_split(plan, clues) ? WH_MAX_DENSE_CUTS + 1 : 1;
    plan->companion_symbols = parts * tokens_an_atom * ((uint32_t)atoms + 1) + 1;
    bool in_phrase = false;
    uint8_t mark = WH_MARK_FIRST_COMPANION;
    for (size_t child = 1; mark && child < nodes[0].end; child = nodes[child].end) {
        if (child == plan->supplies[0].anchor_child) continue;
        in_phrase |= mark_tokens(plan, clues, child, false, mark);
        plan->companions |= mark;
        mark = (uint8_t)(mark << 1);
    }
    const uint32_t join_plus_one = plan->segment->directory.join_plus_one;
    if (join_plus_one) plan->marks[join_plus_one - 1] |= plan->companions;
    return in_phrase || join_plus_one;
}

/* Gives each phrase the marks of its parts. Parts can come after it, hence the passes. */
static wh_status mark_phrases(wh_access *access, wh_plan *plan)
{
    const wh_segment *const segment = plan->segment;
    const wh_phrase *phrases = NULL;
    WH_TRY(wh_load_phrases(access, segment, &phrases));
    uint8_t *const marks = plan->marks;
    uint32_t changes = 1;
    for (uint32_t pass = 0; changes && pass <= WH_MAX_PHRASE_DEPTH; pass++) {
        changes = 0;
        for (uint32_t class_id = 1; class_id < WH_CLASSES; class_id++) {
            const wh_phrase *phrase = phrases + segment->starts[class_id].phrase;
            const uint32_t first = wh_first_phrase_rank(segment, class_id);
            for (uint32_t rank = first; rank < first + segment->classes.phrases[class_id];
                 rank++, phrase++) {
                const uint8_t inherited = marks[phrase->left] | marks[phrase->right];
                changes |= inherited ^ marks[rank];
                marks[rank] = inherited;
            }
        }
    }

    return changes ? wh_fail_damaged(access->archive->db, "its table of phrases") : WH_OK;
}

/* That reads the whole anthology, to spare expanding the blocks that have no anchor. Where the
 * index lists the blocks, they all have one. */
static bool pays_to_mark_passages(const wh_plan *plan)
{
    const wh_directory *const directory = &plan->segment->directory;
    uint64_t symbols = 0;
    for (uint32_t block = 0; block < wh_block_count(directory); block++)
        symbols += plan->wanted_blocks[block] ? directory->blocks.items[block].symbols : 0;
    return plan->block_count > directory->max_listed &&
           symbols > 4 * (uint64_t)wh_anthology_symbols(directory);
}

static wh_status list_anchors(wh_plan *plan)
{
    plan->anchors.count = 0;
    for (uint32_t first = 0; first < plan->segment->symbol_count; first += 8) {
        uint64_t marked = wh_load_le64(plan->marks + first) & 0x0101010101010101U * WH_MARK_ANCHOR;
        for (; marked; marked &= marked - 1)
            WH_TRY(WH_PUSH(plan->anchors, first + (uint32_t)__builtin_ctzll(marked) / 8));
    }
    return WH_OK;
}

/* A code of n bits matches by chance at one place in 2^n, and each span with a match is decoded. */
static wh_status choose_by_cost(wh_access *access, wh_plan *plan)
{
    const wh_segment *const segment = plan->segment;
    const wh_directory *const directory = &segment->directory;
    uint64_t symbols = 1;
    for (uint32_t block = 0; block < wh_block_count(directory); block++)
        symbols += directory->blocks.items[block].codes;
    const double symbol_bits = (double)(directory->payload_bits + 1) / (double)symbols;
    wh_sieve_init(&plan->sieve);
    double span_matches = 0;
    size_t coded = 0;
    bool can_scan = true;
    for (; coded < plan->anchors.count && plan->anchors.items[coded] < segment->code.symbol_count;
         coded++) {
        wh_codeword word = {0, 0};
        WH_TRY(wh_fixed_bits_of(access, segment, plan->anchors.items[coded], &word));
        can_scan &= coded < WH_MAX_PATTERNS && word.length > 0;
        double lead_share = 1;
        if (can_scan && wh_has_contexts(segment)) {
            const wh_contexts *contexts = NULL;
            WH_TRY(wh_load_contexts(access, segment, &contexts));
            lead_share = wh_leads_of_group(
                contexts->shape,
                contexts->shape->labels[WH_LABEL_GROUP][plan->anchors.items[coded]],
                &plan->leads[coded]);
        }
        span_matches += lead_share * symbol_bits * (double)(1U << directory->span_log) /
                        (double)(1U << word.length);
        wh_sieve_add(&plan->sieve, plan->anchors.items[coded]);
        if (can_scan) wh_bit_pattern_init(&plan->patterns[coded], word);
    }
    plan->pattern_count = coded;
    const double walk = wh_has_contexts(segment) ? TWO_STEP_WALK_A_SYMBOL : WALK_A_SYMBOL;
    const double settle = wh_has_contexts(segment) ? TWO_STEP_SETTLE_A_SYMBOL : SETTLE_A_SYMBOL;
    plan->walk_cost = walk * 8 / symbol_bits;
    plan->scan_cost =
        SCAN_A_BYTE * (double)coded + settle * 8 / symbol_bits * span_matches / (1 + span_matches);
    plan->tactic = can_scan && plan->scan_cost < plan->walk_cost ? WH_TACTIC_SCAN : WH_TACTIC_WALK;
    plan->spells_much =
        !plan->companions && plan->supplies[0].occurrences > segment->symbol_count / 16;
    plan->measures_much =
        !plan->companions &&
        plan->supplies[0].occurrences << directory->span_log > segment->symbol_count;
    const bool is_sparse =
        span_matches <
        symbol_bits / WALKER_SPAN_SHARE; /* a span has that many times the true ones */
    if (plan->tactic == WH_TACTIC_SCAN || coded > wh_walk_capacity(segment->archive->cpu) ||
        !is_sparse || !segment->code.is_aligned || wh_has_contexts(segment))
        return WH_OK;
    plan->walker = malloc(sizeof *plan->walker);
    if (!plan->walker) return wh_fail_nomem();
    wh_walker_init(plan->walker, &segment->code, plan->marks, plan->anchors.items, coded);
    return WH_OK;
}

/* The counts are of whole tokens, so they cannot answer if an atom in question was cut. Under
 * another Unicode, one may have been cut unseen where the segment meets its neighbour. */
static bool counts_can_answer(const wh_plan *plan, const wh_goal *goal, uint64_t wanted_pieces)
{
    const wh_segment *const segment = plan->segment;
    const wh_directory *const directory = &segment->directory;
    if (!goal->wants_total_only || !goal->clues->query->matches_single_atoms ||
        goal->clues->has_all || !wh_has_our_unicode(segment) ||
        wanted_pieces < segment->row->documents || goal->fields.count ||
        hides_tokens(segment, goal->clues) ||
        (goal->clues->query->whole_words && (directory->features & WH_FEATURE_COMPOUNDS)) ||
        (directory->join_plus_one && plan->marks[directory->join_plus_one - 1]))
        return false;
    for (size_t node = 0; node < plan->node_count; node++) {
        if (wh_meets_cut_numbers(segment, goal->clues->nodes.items[node].clue)) return false;
    }
    uint32_t flags = 0;
    for (uint32_t block = 0; block < wh_block_count(directory); block++)
        flags |= directory->blocks.items[block].flags;
    return !(flags & WH_BLOCK_RAW);
}

static wh_status add_up_counts(wh_access *access, wh_matcher *matcher, const wh_query *query,
                               wh_plan *plan)
{
    plan->tactic = WH_TACTIC_COUNTS;
    WH_TRY(list_anchors(plan));
    return wh_add_up_counts(access, plan->segment, query, matcher, &plan->anchors, &plan->counted);
}

/* Without anchors, a pattern is tried on every word, and a sequence from each of its words. */
static bool matches_quickly(const wh_clues *clues)
{
    bool is_plain = !clues->has_all;
    for (size_t node = 0; node < clues->nodes.count; node++)
        is_plain &= clues->nodes.items[node].clue->kind != WH_CLUE_ATOM_TEST;
    return is_plain || clues->query->is_grep;
}

static wh_status plan_by_clues(wh_access *access, wh_matcher *matcher, const wh_goal *goal,
                               uint64_t wanted_pieces, wh_plan *plan)
{
    const wh_segment *const segment = plan->segment;
    const wh_clues *const clues = goal->clues;
    plan->dense_share = matches_quickly(clues) ? QUICK_DENSE_SHARE : SLOW_DENSE_SHARE;
    plan->node_count = clues->nodes.count;
    plan->tokens = calloc(plan->node_count, sizeof *plan->tokens);
    plan->supplies = calloc(plan->node_count, sizeof *plan->supplies);
    plan->marks = wh_region_new((size_t)segment->symbol_count + 2, WH_REGION_DENSE);
    if (!plan->tokens || !plan->supplies || !plan->marks) return wh_fail_nomem();
    bool may_be_glued = false;
    WH_TRY(wh_look_up_clues(access, segment, clues, matcher, plan->tokens, &may_be_glued));
    WH_TRY(wh_narrow(access, segment, clues, plan->tokens, plan->supplies, plan->wanted_blocks));
    bool in_phrase = mark_tokens(plan, clues, 0, true, WH_MARK_ANCHOR);
    if (!may_be_glued && counts_can_answer(plan, goal, wanted_pieces))
        return add_up_counts(access, matcher, clues->query, plan);

    plan->border_blocks = wh_border_blocks(segment, clues);
    settle_blocks(plan);
    if (plan->block_count == 0) return WH_OK;
    if (plan->border_blocks) in_phrase |= mark_tokens(plan, clues, 0, false, WH_MARK_CLUE);
    in_phrase |= mark_companions(plan, clues);
    if (in_phrase) WH_TRY(mark_phrases(access, plan));
    WH_TRY(wh_plan_neighbours(access, segment, clues, plan->tokens, plan->supplies, plan->marks,
                              &plan->neighbours));
    if (plan->in_passage && pays_to_mark_passages(plan)) {
        WH_TRY(wh_mark_passages(access, segment, plan->marks, WH_MARK_ANCHOR));
        plan->in_passage = false;
    }
    WH_TRY(list_anchors(plan));
    return choose_by_cost(access, plan);
}

wh_status wh_plan_segment(wh_access *access, wh_matcher *matcher, const wh_goal *goal,
                          size_t segment, wh_plan *plan)
{
    const wh_segment_row *const row = wh_row_of(access->archive, segment);
    plan->wanted_pieces = malloc((size_t)row->documents);
    if (!plan->wanted_pieces) return wh_fail_nomem();
    const uint64_t wanted_pieces = choose_pieces(row, goal->documents, plan->wanted_pieces);
    if (wanted_pieces == 0 || row->text_bytes == 0) return WH_OK;
    WH_TRY(wh_segment_hold(access, segment, &plan->segment));
    if (goal->fields.count) keep_json_pieces(plan);
    const uint32_t blocks = wh_block_count(&plan->segment->directory);
    plan->wanted_blocks = calloc(blocks, 1);
    if (!plan->wanted_blocks) return wh_fail_nomem();
    bool has_clues = goal->clues->nodes.count > 0;
    if (has_clues) WH_TRY(wh_can_look_up(access, plan->segment, &has_clues));
    if (has_clues) return plan_by_clues(access, matcher, goal, wanted_pieces, plan);

    memset(plan->wanted_blocks, 1, blocks);
    settle_blocks(plan);
    plan->tactic = WH_TACTIC_TEXT;
    plan->spells_much = plan->text_bytes > 16 * (uint64_t)plan->segment->symbol_count;
    return WH_OK;
}

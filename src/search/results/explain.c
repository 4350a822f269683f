/* Describes what a query becomes in each segment. */
#include "format/splits.h"
#include "format/tails.h"
#include "search/results/search.h"

#include <inttypes.h>

enum {
    SHOWN_SYMBOLS = 24,
    SHOWN_CLUES = 24,
    SHOWN_BYTES = 48
};

static wh_status put_quoted(wh_buffer *out, const uint8_t *text, size_t len)
{
    WH_TRY(wh_buffer_printf(out, "\""));
    size_t at = 0;
    while (at < len && at < SHOWN_BYTES) {
        const size_t start = at;
        const int32_t character = wh_next_char(text, len, &at);
        if (character == '\n' || character == '\r' || character == '"' || character == '\\')
            WH_TRY(wh_buffer_printf(out, "\\%c",
                                    character == '\n'   ? 'n'
                                    : character == '\r' ? 'r'
                                                        : character));
        else if (character < ' ' || character == 0x7f)
            WH_TRY(wh_buffer_printf(out, "\\x%02x", text[start]));
        else
            WH_TRY(wh_buffer_append(out, text + start, at - start));
    }
    return wh_buffer_printf(out, at < len ? "\"..." : "\"");
}

static wh_status put_clue(wh_buffer *out, const wh_clue *clue)
{
    if (clue->kind == WH_CLUE_ATOM_TEST && clue->key_len == 0)
        return wh_buffer_printf(out, "matching words");
    WH_TRY(wh_buffer_printf(out, "%s ",
                            clue->kind == WH_CLUE_ATOM        ? "word"
                            : clue->kind == WH_CLUE_ATOM_TEST ? "matching words with"
                                                              : "character"));
    return put_quoted(out, clue->key, clue->key_len);
}

static wh_status put_node(wh_buffer *out, const wh_clues *clues, const wh_plan *plan, size_t node,
                          bool anchors, size_t *shown)
{
    const wh_clue_node *const nodes = clues->nodes.items;
    for (size_t child = node + 1; child < nodes[node].end; child = nodes[child].end) {
        const bool is_chosen =
            nodes[node].clue->kind == WH_CLUE_ANY || child == plan->supplies[node].anchor_child;
        WH_TRY(put_node(out, clues, plan, child, anchors && is_chosen, shown));
    }
    if (!wh_clue_is_leaf(nodes[node].clue) || (*shown)++ >= SHOWN_CLUES) return WH_OK;
    WH_TRY(wh_buffer_printf(out, "  "));
    WH_TRY(put_clue(out, nodes[node].clue));
    return wh_buffer_printf(out, ": tokens %zu, occurrences %" PRIu64 "%s\n",
                            plan->tokens[node].count, plan->supplies[node].occurrences,
                            anchors && clues->has_all ? " (anchor: the rarest)" : "");
}

static wh_status put_code(wh_buffer *out, wh_access *access, const wh_segment *segment,
                          uint32_t rank)
{
    if (rank >= segment->code.symbol_count)
        return wh_buffer_printf(out, "    %-*s ", WH_MAX_CODE_BITS, "(only inside phrases)");
    wh_codeword word = {0, 0};
    char bits[WH_MAX_CODE_BITS + 1];
    WH_TRY(wh_fixed_bits_of(access, segment, rank, &word));
    wh_codeword_digits(word, bits);
    if (!wh_has_contexts(segment))
        return wh_buffer_printf(out, "    %-*s ", WH_MAX_CODE_BITS, bits);
    const wh_contexts *contexts = NULL;
    WH_TRY(wh_load_contexts(access, segment, &contexts));
    return wh_buffer_printf(out, "    group %3u %-*s ",
                            contexts->shape->labels[WH_LABEL_GROUP][rank], WH_MAX_MEMBER_BITS,
                            word.length ? bits : "(its only member)");
}

static wh_status put_symbol(wh_buffer *out, wh_access *access, const wh_segment *segment,
                            uint32_t rank)
{
    WH_TRY(put_code(out, access, segment, rank));
    uint64_t entry = 0;
    uint32_t phrase = 0;
    const wh_repeat *passage = NULL;
    WH_TRY(wh_find_repeat(access, segment, rank, &passage));
    if (passage)
        return wh_buffer_printf(out, "(a passage of %" PRIu32 " symbols)\n", passage->length);
    WH_TRY(wh_resolve(access, segment, rank, &entry));
    const wh_text text = wh_entry_text(segment->spellings, entry);
    WH_TRY(put_quoted(out, (const uint8_t *)text.bytes, text.len));
    return wh_buffer_printf(
        out, "%s\n",
        wh_find_phrase(segment, rank, &phrase)  ? " (phrase)"
        : wh_is_split(wh_entry_flags(entry))    ? " (a word that is split over several tokens)"
        : wh_entry_flags(entry) & WH_TOKEN_TAIL ? " (tail: a later part of a word)"
        : text.len == 0                         ? " (where two tokens join inside a word)"
                                                : "");
}

static wh_status put_tactic(wh_buffer *out, const wh_plan *plan)
{
    if (plan->tactic == WH_TACTIC_NOTHING)
        return wh_buffer_printf(out, "  plan: skip; no block can hold a hit\n");
    const wh_directory *const directory = &plan->segment->directory;
    WH_TRY(wh_buffer_printf(out, "  plan: %s %" PRIu32 " of %" PRIu32 " blocks, then ",
                            plan->block_count < wh_block_count(directory) ? "the index leaves"
                                                                          : "read",
                            plan->block_count, wh_block_count(directory)));
    if (plan->tactic == WH_TACTIC_TEXT)
        return wh_buffer_printf(out, "decode them; the query has nothing to look up\n");
    return wh_buffer_printf(out, "%s for %zu bit pattern%s (cost of scan %.2f, of walk %.2f)\n",
                            plan->tactic == WH_TACTIC_SCAN ? "bit scan" : "code walk",
                            plan->pattern_count, plan->pattern_count == 1 ? "" : "s",
                            plan->scan_cost, plan->walk_cost);
}

static wh_status put_features(wh_buffer *out, const wh_plan *plan)
{
    if (plan->tactic != WH_TACTIC_SCAN && plan->tactic != WH_TACTIC_WALK) return WH_OK;
    if (wh_has_contexts(plan->segment))
        WH_TRY(wh_buffer_printf(out, "  contexts: a group's code depends on the symbol before, so "
                                     "a scan seeks only the bits after it\n"));
    if (plan->segment->directory.features & WH_FEATURE_COPIES)
        WH_TRY(wh_buffer_printf(
            out, "  copies: followed only in blocks that have one of these codes\n"));
    if (!(plan->segment->directory.features & WH_FEATURE_PASSAGES)) return WH_OK;
    return wh_buffer_printf(
        out, "  passages: %s\n",
        plan->in_passage
            ? "one holds a symbol sought, so blocks that use passages are walked with them"
            : "none holds a symbol sought, but for any among the codes above");
}

static wh_status put_plan(wh_buffer *out, wh_access *access, const wh_clues *clues,
                          const wh_plan *plan)
{
    size_t leaves = 0;
    if (plan->supplies) WH_TRY(put_node(out, clues, plan, 0, true, &leaves));
    if (leaves > SHOWN_CLUES)
        WH_TRY(wh_buffer_printf(out, "  and %zu more\n", leaves - SHOWN_CLUES));
    if (plan->anchors.count > 0) WH_TRY(wh_buffer_printf(out, "  codes of the symbols sought:\n"));
    for (size_t i = 0; i < plan->anchors.count && i < SHOWN_SYMBOLS; i++)
        WH_TRY(put_symbol(out, access, plan->segment, plan->anchors.items[i]));
    if (plan->anchors.count > SHOWN_SYMBOLS)
        WH_TRY(wh_buffer_printf(out, "    and %zu more\n", plan->anchors.count - SHOWN_SYMBOLS));
    WH_TRY(put_tactic(out, plan));
    return put_features(out, plan);
}

wh_status wh_search_explain(wh_search *search, wh_write_fn write, void *context)
{
    WH_TRY(wh_search_outcome(search, wh_search_select(search, false)));
    const wh_examiner *const examiner = wh_engine_examiner(search->engine);
    wh_access *const access = &examiner->reader->access;
    const wh_goal goal = {.clues = wh_engine_clues(search->engine),
                          .fields = wh_search_fields(search),
                          .documents = search->has_selection ? &search->selection : NULL};
    const size_t count = wh_segment_count(search->archive);
    wh_buffer out = {0};
    wh_status status = WH_OK;
    for (size_t segment = 0; status == WH_OK && segment < count; segment++) {
        wh_plan plan = {0};
        out.len = 0;
        status = wh_buffer_printf(&out, "segment %zu of %zu:\n", segment + 1, count);
        if (status == WH_OK)
            status = wh_plan_segment(access, examiner->matcher, &goal, segment, &plan);
        if (status == WH_OK) status = put_plan(&out, access, goal.clues, &plan);
        if (status == WH_OK) status = write(context, out.bytes, out.len);
        wh_plan_clear(&plan);
    }
    static const char counts[] =
        "a count of all hits (-c) comes from the stored counts, where they can answer\n";
    if (status == WH_OK && search->query->matches_single_atoms)
        status = write(context, counts, sizeof counts - 1);
    wh_buffer_free(&out);
    return status;
}

/* Each alternative gives a pattern for keys, and one automaton reads a key as if it were a line. */
#include "query/grep/prefilter/key_set.h"

#include <stdlib.h>

/* Each is a clue of its own. */
#define MAX_CHARACTERS 16

struct grep_key_set {
    grep_chars exact; /* keys are folded already, so this needs no locale */
    grep_tree tree;
    grep_program program;
    size_t number; /* in its pool */
    uint32_t rarity;
    bool has_soft_edge;
    int32_t characters[MAX_CHARACTERS]; /* for alternatives with no word character */
    size_t character_count;
};

wh_status wh_grep_key_set_new(grep_key_set **out)
{
    grep_key_set *set = calloc(1, sizeof *set);
    if (!set) return wh_fail_nomem();
    set->exact.ascii_words = true;
    set->tree.chars = &set->exact;
    set->rarity = UINT32_MAX;
    *out = set;
    return WH_OK;
}

void wh_grep_key_set_free(grep_key_set *set)
{
    if (!set) return;
    wh_grep_program_free(&set->program);
    wh_grep_tree_free(&set->tree);
    free(set);
}

static wh_status add_character(grep_key_set *set, wh_text key)
{
    size_t at = 0;
    const int32_t c = wh_next_char((const uint8_t *)key.bytes, key.len, &at);
    for (size_t i = 0; i < set->character_count; i++)
        if (set->characters[i] == c) return WH_OK;
    if (set->character_count == MAX_CHARACTERS) return WH_DONE;
    set->characters[set->character_count++] = c;
    return WH_OK;
}

static wh_status add_literal(grep_key_set *set, const grep_clue *clue)
{
    grep_tree *tree = &set->tree;
    const uint8_t *key = (const uint8_t *)clue->literal.bytes;
    set->rarity = WH_MIN(set->rarity, clue->rarity);
    if (clue->left == GREP_EDGE_SOFT || clue->right == GREP_EDGE_SOFT) set->has_soft_edge = true;
    if (clue->left != GREP_EDGE_OPEN) WH_TRY(wh_grep_push_assertion(tree, GREP_LINE_START));
    for (size_t at = 0; at < clue->literal.len;)
        WH_TRY(wh_grep_push_char(tree, wh_decode_char(key, clue->literal.len, &at)));
    if (clue->right != GREP_EDGE_OPEN) WH_TRY(wh_grep_push_assertion(tree, GREP_LINE_END));
    return wh_grep_end_branch(tree, 0);
}

wh_status wh_grep_key_set_add(grep_key_set *set, const grep_clue *clue)
{
    if (!clue) return WH_DONE;
    const wh_clue *base = &clue->base;
    if (base->kind == WH_CLUE_CHARACTER) return add_character(set, clue->literal);
    if (base->kind == WH_CLUE_ALL) return wh_grep_key_set_add(set, base->children[0]->test);
    if (base->kind != WH_CLUE_ANY) return add_literal(set, clue);
    for (size_t i = 0; i < base->child_count; i++)
        WH_TRY(wh_grep_key_set_add(set, base->children[i]->test));
    return WH_OK;
}

static wh_status accepts_member(const wh_clue *base, wh_matcher *matcher, wh_text atom, wh_text key,
                                bool *accepted)
{
    const grep_clue *clue = base->test;
    const grep_key_set *set = clue->state;
    grep_clue_scratch *scratch = (grep_clue_scratch *)matcher;
    *accepted = set->has_soft_edge && wh_grep_may_split(clue->chars, atom);
    if (*accepted) return WH_OK;

    grep_scanner *scanner = &scratch->scanners[set->number];
    scanner->dfa.program = &set->program;
    WH_TRY(wh_grep_copy_key(clue->chars, key, &scratch->key));
    WH_TRY(wh_buffer_append(&scratch->key, "\n", 1));
    scratch->found.count = 0;
    WH_TRY(wh_grep_scan_lines(scanner, scratch->key.bytes, (wh_range){0, scratch->key.len},
                              &scratch->found));
    *accepted = scratch->found.count > 0;
    return WH_OK;
}

static wh_status list_ways(grep_clue_pool *pool, grep_clue *test, grep_clue_list *ways)
{
    grep_key_set *set = test->state;
    for (size_t i = 0; i < set->character_count; i++)
        WH_TRY(wh_grep_clue_character(pool, set->characters[i], ways));
    if (!set->tree.open_branches.count) return WH_OK;
    WH_TRY(
        wh_grep_compile(&set->tree, &set->tree.open_branches, GREP_ANYWHERE, false, &set->program));
    return WH_PUSH(*ways, test);
}

static void free_set(void *set)
{
    wh_grep_key_set_free(set);
}

wh_status wh_grep_key_set_finish(grep_clue_pool *pool, grep_key_set *set, const grep_clue **out)
{
    grep_clue *test;
    if (wh_grep_clue_new(pool, WH_CLUE_ATOM_TEST, 0, &test) != WH_OK) {
        wh_grep_key_set_free(set);
        return WH_ERR_NOMEM;
    }
    set->number = pool->set_count++;
    test->state = set;
    test->free_state = free_set;
    test->rarity = set->rarity;
    test->base.key = (const uint8_t *)"";
    test->base.accepts = accepts_member;

    grep_clue_list ways = {0};
    wh_status status = list_ways(pool, test, &ways);
    if (status == WH_OK) status = wh_grep_clue_any(pool, &ways, out);
    free(ways.items);
    return status;
}

/* One thread's wh_matcher for the search language. Places are offsets in the text of its task. */
#ifndef WH_QUERY_LANGUAGE_STATE_H
#define WH_QUERY_LANGUAGE_STATE_H

#include "query/language/pattern.h"
#include "query/language/whole_words.h"

/* About how many matches are held at once. */
#define WH_STRIDE_MATCHES ((size_t)1 << 14)

/* How far a sequence has got. */
typedef struct wh_place {
    size_t at;
    uint32_t edits;  /* spent on the current word */
    uint32_t choice; /* which of a series' sequences, so far; 0 if they are not told apart */
} wh_place;

/* A stretch with no word character, in which an element is known to start nowhere. */
typedef struct wh_barren {
    uint64_t call;
    wh_range stretch;
} wh_barren;

/* Neighbouring atoms of one run in the form that patterns see, with one more edge than atoms. */
typedef struct wh_atom_edge {
    size_t end, start; /* of the atom before and the one after, between which there may be glue */
    size_t folded, breaks; /* the folded text, and the lines, that come before */
} wh_atom_edge;

typedef struct wh_folded_run {
    uint64_t call;
    uint32_t fold;
    WH_ARRAY(wh_atom_edge) edges;
    wh_buffer text;
} wh_folded_run;

/* ---- Chains ---- */

/* A chain has read `depth` atoms, which lie in `read`. Its bit j, below `depth`, says whether the
 * last j + 1 of them match its first j + 1 elements. */
typedef struct wh_chain_cursor {
    uint64_t call;
    wh_range read;
    size_t depth;
} wh_chain_cursor;

typedef struct wh_chain_test {
    uint64_t atom; /* the value of `atoms_read` when it was made */
    bool passed;
} wh_chain_test;

typedef struct wh_chain_state {
    wh_chain_cursor *cursors; /* by chain */
    uint64_t *bits;
    wh_chain_test *tests; /* by element: the last */
    uint64_t atoms_read, links_read;
} wh_chain_state;

/* ---- NEAR ---- */

/* A match of a sequence that is an operand of NEAR. */
typedef struct wh_sighting {
    uint32_t start, end, list;
} wh_sighting;

/* Matches of an operand that share a start. The distinct ends of all sightings are numbered in
 * order, and bit j of `ends` stands for number 64 * `word` + j. */
typedef struct wh_operand {
    uint32_t start, atoms_before, word;
    uint64_t ends;
} wh_operand;

typedef WH_ARRAY(wh_operand) wh_operand_list;

typedef struct wh_near_state {
    WH_ARRAY(wh_sighting) sightings;
    size_t stride; /* how many to gather before looking ahead, if more than WH_STRIDE_MATCHES */
    WH_ARRAY(uint32_t) ends, atoms_to_end; /* by number; atoms count from the first sighting */
    wh_operand_list *lists;                /* two for each NEAR */
    size_t operands;                       /* in all of them */
    WH_ARRAY(uint64_t) gathered;           /* a bit for each end; all 0 between starts */
} wh_near_state;

/* ---- AND and NOT ---- */

/* A term's matches that touch these lines are hits. Verdicts are numbered from 1; 0 is none. */
typedef struct wh_verdict {
    uint32_t start, end;
    uint32_t term, next;
} wh_verdict;

typedef struct wh_term_on_lines {
    uint32_t end; /* the furthest of its matches on the line in hand; 0 if it has none */
    uint32_t next_verdict, last_verdict;
} wh_term_on_lines;

typedef struct wh_line_judge {
    wh_range line;              /* from its first match, to just past its LF */
    WH_ARRAY(uint32_t) present; /* the terms on it */
    wh_term_on_lines *terms;
    bool *has_term; /* all false between lines */
    WH_ARRAY(wh_verdict) verdicts;
} wh_line_judge;

/* ---- The whole ---- */

typedef struct wh_language_matcher {
    const wh_language *query;
    wh_match_task task;
    const uint8_t *text; /* the task's, masked */
    size_t len;
    bool is_prepared; /* those below are set, and so is the mask */
    bool is_turkic;
    bool uses_chains;  /* they go atom by atom, so not where there is glue */
    wh_word_map words; /* for WH_QUERY_WHOLE_WORDS */
    wh_buffer masked;
    uint64_t call; /* counts tasks, from 1, so that nothing is remembered of another text */

    size_t next_anchor, next_region_start;
    wh_range rest, core; /* of the region in hand: what is still to search, and its core */

    /* A *step* is about as much work as trying one word. Steps run up a debt, and text that is
     * passed pays it off; so only a query that is slow out of all measure gets to the limit. Brief
     * tasks and full ones each have their own. */
    uint64_t debt, max_debt, other_debt;
    size_t memory; /* the most bytes for NEAR, and for the verdicts */

    size_t start;              /* of the sequence that is being matched */
    WH_ARRAY(wh_place) places; /* a stack */
    wh_pattern_scratch pattern;
    wh_buffer folded, refolded;
    wh_folded_run runs[4]; /* with case and without; strict and loose */
    wh_barren *barren;     /* by element */
    wh_barren gap;         /* the last that was crossed to its end */
    wh_chain_state chains;
    wh_near_state near;
    wh_line_judge lines;
} wh_language_matcher;

static inline wh_status wh_add_place(wh_language_matcher *matcher, wh_place from, size_t at)
{
    from.at = at;
    return WH_PUSH(matcher->places, from);
}

/* As wh_glue_end(). With whole words, glue does not make one word of two. */
static inline size_t wh_pass_glue(const wh_language_matcher *matcher, size_t at)
{
    const size_t end = wh_glue_end(matcher->text, matcher->len, at);
    return matcher->query->base.whole_words && end > at && wh_parts_words(&matcher->words, at, end)
               ? at
               : end;
}

static inline void wh_pay_debt(wh_language_matcher *matcher, uint64_t steps)
{
    matcher->debt -= WH_MIN(matcher->debt, steps);
}

static inline wh_status wh_check_debt(const wh_language_matcher *matcher)
{
    if (matcher->debt <= matcher->max_debt) return WH_OK;
    return wh_fail(WH_ERR_LIMIT, "the query matches this text in too many ways, past the limit of "
                                 "100 million steps and 64 a byte; use a shorter phrase, fewer "
                                 "levels of NEAR, or smaller distances");
}

#endif

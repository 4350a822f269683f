/* The clues of a grep query: what a line must contain in order to match. */
#ifndef WH_QUERY_GREP_PREFILTER_CLUES_H
#define WH_QUERY_GREP_PREFILTER_CLUES_H

#include "query/grep/automaton/scan.h"

/* What is known of the text just past one end of a literal. */
typedef enum grep_edge {
    GREP_EDGE_OPEN,
    /* grep sees a word boundary. It also sees one inside an atom, beside a combining accent or any
     * other character that is not a word character to it. */
    GREP_EDGE_SOFT,
    GREP_EDGE_HARD /* no atom goes on */
} grep_edge;

/* Where a clue is asked for, NULL stands for none: any text might match. */
typedef struct grep_clue {
    wh_clue base;
    uint32_t rarity; /* a rough guess; more is rarer */
    const grep_chars *chars;
    wh_text literal; /* the key of as much of an atom as the pattern spells out */
    grep_edge left, right;
    /* What a test of another file looks at, if any. It is freed with the clue. */
    void *state;
    void (*free_state)(void *state);
} grep_clue;

typedef WH_ARRAY(const grep_clue *) grep_clue_list;

/* Owns clues. Starts as all zeros but for `chars`. */
typedef struct grep_clue_pool {
    const grep_chars *chars;
    WH_ARRAY(grep_clue *) clues;
    size_t set_count;
    wh_buffer key;
} grep_clue_pool;

/* Frees all but the first `count` clues. */
void wh_grep_pool_trim(grep_clue_pool *pool, size_t count);
void wh_grep_pool_free(grep_clue_pool *pool);

/* Appends one clue for the `text` of a literal, unless nothing in it can be looked up. */
wh_status wh_grep_clue_literal(grep_clue_pool *pool, const wh_buffer *text, grep_edge left,
                               grep_edge right, grep_clue_list *out);

/* Joins `clues` under WH_CLUE_ALL, which keeps only the rarest and reorders them, or ANY. */
wh_status wh_grep_clue_all(grep_clue_pool *pool, grep_clue_list *clues, size_t within_atoms,
                           const grep_clue **out);
wh_status wh_grep_clue_any(grep_clue_pool *pool, const grep_clue_list *clues,
                           const grep_clue **out);

/* For the pool's own files: a clue with `extra` bytes after it, and the key that tests look at. */
wh_status wh_grep_clue_new(grep_clue_pool *pool, wh_clue_kind kind, size_t extra, grep_clue **out);
wh_status wh_grep_clue_character(grep_clue_pool *pool, int32_t c, grep_clue_list *out);
wh_status wh_grep_copy_key(const grep_chars *chars, wh_text key, wh_buffer *out);
bool wh_grep_may_split(const grep_chars *chars, wh_text atom);

/* The first member of a grep query's matcher, for its clues' tests. */
typedef struct grep_clue_scratch {
    wh_buffer key;
    grep_scanner *scanners; /* one for each set of the pool */
    wh_match_list found;
} grep_clue_scratch;

#endif

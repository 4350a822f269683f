/* The nodes of a grep query's filter: what a line needs in order to match. */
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

/* Where a need is asked for, NULL stands for none: any text might match. */
typedef struct grep_clue {
    wh_clue base;
    uint32_t rarity; /* a rough guess; more is rarer */
    const grep_chars *chars;
    wh_text part; /* the key of the literal part of an atom */
    grep_edge left, right;
    struct grep_key_set *set;
} grep_clue;

typedef WH_ARRAY(const grep_clue *) grep_clue_list;

/* Owns needs. Starts as all zeros but for `chars`. */
typedef struct grep_clue_pool {
    const grep_chars *chars;
    WH_ARRAY(grep_clue *) clues;
    size_t set_count;
    wh_buffer key;
} grep_clue_pool;

/* Frees all but the first `count` needs. */
void wh_grep_pool_trim(grep_clue_pool *pool, size_t count);
void wh_grep_pool_free(grep_clue_pool *pool);

/* Appends one need for the `text` of a literal, unless nothing in it can be looked up. */
wh_status wh_grep_clue_literal(grep_clue_pool *pool, const wh_buffer *text, grep_edge left,
                               grep_edge right, grep_clue_list *out);

/* Joins `parts` under WH_CLUE_ALL, which keeps only the rarest and reorders them, or ANY. */
wh_status wh_grep_clue_all(grep_clue_pool *pool, grep_clue_list *parts, size_t within_atoms,
                           const grep_clue **out);
wh_status wh_grep_clue_any(grep_clue_pool *pool, const grep_clue_list *parts,
                           const grep_clue **out);

/* Many alternatives as one test of an atom. A set belongs to its maker until it is finished. */
typedef struct grep_key_set grep_key_set;

wh_status wh_grep_key_set_new(grep_key_set **out);
void wh_grep_key_set_free(grep_key_set *set);
/* WH_DONE if the set cannot stand for `clue`, and so is of no use. */
wh_status wh_grep_key_set_add(grep_key_set *set, const grep_clue *clue);
/* Takes the set, also on failure. */
wh_status wh_grep_key_set_finish(grep_clue_pool *pool, grep_key_set *set, const grep_clue **out);

/* For the pool's own files: a need with `extra` bytes after it, and the key that tests look at. */
wh_status wh_grep_clue_new(grep_clue_pool *pool, wh_clue_kind kind, size_t extra, grep_clue **out);
wh_status wh_grep_clue_character(grep_clue_pool *pool, int32_t c, grep_clue_list *out);
wh_status wh_grep_copy_key(const grep_chars *chars, wh_text key, wh_buffer *out);
bool wh_grep_may_split(const grep_chars *chars, wh_text atom);

/* The first member of a grep query's matcher, for its filter's tests. */
typedef struct grep_clue_scratch {
    wh_buffer key;
    grep_scanner *scanners; /* one for each set of the pool */
    wh_match_list found;
} grep_clue_scratch;

#endif

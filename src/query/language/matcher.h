/* The steps that run a query of the search language:
 *
 *     anchors -> regions -> places where a sequence may start -> sequences -> NEAR -> AND and NOT
 *     matcher.c             finder.c                           sequence.c   near.c  logic.c */
#ifndef WH_QUERY_LANGUAGE_MATCHER_H
#define WH_QUERY_LANGUAGE_MATCHER_H

#include "query/language/pattern.h"

/* How far a sequence has got. */
typedef struct wh_place {
    size_t at;
    uint32_t edits; /* spent on the current word */
} wh_place;

typedef WH_ARRAY(wh_place) wh_place_list;

/* A stretch with no word character, in which an element is known to start nowhere. */
typedef struct wh_barren {
    uint64_t call;
    wh_range stretch;
} wh_barren;

/* A match of an operand of NEAR. */
typedef struct wh_operand {
    size_t start, end;
    size_t atoms_before, atoms_to_end; /* counted from the start of the region */
} wh_operand;

typedef WH_ARRAY(wh_operand) wh_operand_list;

/* One thread's wh_matcher. */
typedef struct wh_language_matcher {
    const wh_language *query;
    const uint8_t *text;
    size_t len;
    uint64_t call; /* counts texts, from 1 */

    wh_pattern_scratch pattern;
    wh_buffer folded;
    wh_place_list places, next_places;
    wh_barren *barren; /* for each element */

    wh_operand_list *lists; /* two for each NEAR, and one for the pairs of a whole group */
    size_t counted_to, atoms_counted;

    bool *has_term;
    WH_ARRAY(size_t) on_line; /* numbers of matches */
    WH_ARRAY(bool) is_hit;
} wh_language_matcher;

/* ---- matcher.c ---- */

wh_status wh_language_matcher_new(const wh_query *query, wh_matcher **out);
void wh_language_matcher_free(wh_matcher *handle);
wh_status wh_language_match(wh_matcher *handle, const uint8_t *text, size_t len,
                            const wh_range *anchors, size_t anchor_count, wh_match_list *out);

/* ---- finder.c ---- */

/* Finds the sequences that start in `region`. Terms go to `out`, operands of NEAR to their lists.
 */
wh_status wh_find_sequences(wh_language_matcher *matcher, wh_range region, wh_match_list *out);

/* ---- sequence.c ---- */

/* Fills `places` with the ends of the sequence's matches from the boundary `start`, in order. */
wh_status wh_match_sequence(wh_language_matcher *matcher, const wh_node *sequence, size_t start);

/* ---- near.c ---- */

/* Adds the matches in `places` to the list of the sequence. Their starts must come in order. */
wh_status wh_add_operands(wh_language_matcher *matcher, const wh_node *sequence, size_t start);

/* Appends the matches of the NEAR groups that are terms. */
wh_status wh_pair_operands(wh_language_matcher *matcher, wh_match_list *out);

/* ---- logic.c ---- */

bool wh_select_terms(const wh_query *query, bool *has_term);

/* Of the matches from `first` on, which go by start, keeps those that are hits on some line. */
wh_status wh_keep_line_hits(wh_language_matcher *matcher, wh_match_list *list, size_t first);

#endif

/* For a sequence of common words, most anchors are not beside the right words. What each symbol
 * starts and ends with tells so without spelling it. */
#ifndef WH_SEARCH_PLAN_NEIGHBOURS_H
#define WH_SEARCH_PLAN_NEIGHBOURS_H

#include "read/reader.h"
#include "search/plan/narrow.h"

/* A symbol's marks tell which clues it holds. */
enum {
    WH_MARK_ANCHOR = 1,
    WH_MARK_CLUE = 2, /* stands in for the first where no anchor may be ruled out */
    WH_MARK_FIRST_COMPANION = 4
};

/* It starts as all zeros, and is released with wh_region_free(edges). */
typedef struct wh_neighbours {
    uint8_t *edges;     /* by rank; NULL if this would not pay, or not be safe */
    uint8_t *is_unsure; /* by block: a neighbour may be a split there, which edges cannot tell */
    int32_t
        to_middle; /* from the anchor's word to the one whose neighbours are tried: -1, 0 or 1 */
} wh_neighbours;

/* Symbols that rule their own anchors out lose WH_MARK_ANCHOR. */
wh_status wh_plan_neighbours(wh_access *access, const wh_segment *segment, const wh_clues *clues,
                             const wh_numbers *tokens, const wh_supply *supplies, uint8_t *marks,
                             wh_neighbours *neighbours);

/* Whether the words around an anchor's symbol, in the reader's block, may be those of the query. */
wh_status wh_has_neighbours(wh_reader *reader, const wh_neighbours *neighbours, uint32_t place,
                            bool *has);

#endif

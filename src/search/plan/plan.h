/* How one segment will be searched. */
#ifndef WH_SEARCH_PLAN_PLAN_H
#define WH_SEARCH_PLAN_PLAN_H

#include "huffman/scan.h"
#include "huffman/sieve.h"
#include "huffman/two_step.h"
#include "huffman/walk.h"
#include "search/plan/narrow.h"
#include "search/plan/neighbours.h"
#include "text/reading/view.h"

#define WH_MAX_PATTERNS 12

typedef enum wh_tactic {
    WH_TACTIC_NOTHING, /* no block can hold a hit */
    WH_TACTIC_COUNTS,  /* the stored counts answer */
    WH_TACTIC_SCAN,    /* match bit patterns, and decode only the spans where one matches */
    WH_TACTIC_WALK,    /* decode every code to its rank, and look at its marks */
    WH_TACTIC_TEXT     /* decode all the text */
} wh_tactic;

/* What a search is after. */
typedef struct wh_goal {
    const wh_clues *clues;
    const wh_document_ids *documents; /* rising; NULL for all */
    bool wants_total_only;
    bool wants_text; /* and line numbers */
    bool wants_text_as_read;
    wh_fields fields;
    bool by_record;     /* AND and NOT */
    bool tells_choices; /* as in wh_match_task */
    size_t extra_runs;  /* of text on each side of a match */
    const wh_observer *observer;
} wh_goal;

typedef struct wh_plan {
    wh_segment *segment;
    wh_tactic tactic;
    uint8_t *wanted_pieces, *wanted_blocks;
    uint32_t block_count, border_blocks;
    uint64_t text_bytes;             /* of the wanted blocks */
    bool in_passage;                 /* an anchor may be in a block that does not have its code */
    bool spells_much, measures_much; /* so that filling the whole table pays */

    /* With an anchor at more than one symbol in so many, matching all of a block is quicker. */
    uint32_t dense_share;

    size_t node_count;
    wh_numbers *tokens; /* by node */
    wh_supply *supplies;
    uint8_t *marks; /* by rank */
    wh_neighbours neighbours;
    /* *Companions* are the other words of a sequence, which must be within a few symbols of its
     * anchor. These are their marks. */
    uint8_t companions;
    uint32_t companion_symbols; /* how far they can be from the anchor */
    wh_numbers anchors;         /* the ranks with that mark, rising */
    wh_bit_pattern patterns[WH_MAX_PATTERNS];
    wh_lead_set leads[WH_MAX_PATTERNS]; /* with contexts: what can come before each */
    size_t pattern_count;
    wh_sieve sieve;              /* of the same codes, if they are few enough */
    wh_walker *walker;           /* if they are few, and rare enough that most spans have none */
    double scan_cost, walk_cost; /* in nanoseconds for a coded byte, roughly */
    uint64_t counted;
} wh_plan;

/* `plan` starts as all zeros, and needs clearing also after a failure. */
wh_status wh_plan_segment(wh_access *access, wh_matcher *matcher, const wh_goal *goal,
                          size_t segment, wh_plan *plan);
void wh_plan_clear(wh_plan *plan);

#endif

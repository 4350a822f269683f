/* Sorts a draft's symbols into groups by what comes before them, and into contexts by what comes
 * after, in rounds of k-means. */
#ifndef WH_PACK_CONTEXTS_LABELS_H
#define WH_PACK_CONTEXTS_LABELS_H

#include "format/contexts.h"
#include "pack/draft.h"

typedef struct wh_labelling {
    uint32_t label_counts[WH_LABEL_KINDS]; /* some may go unused */
    uint8_t *labels[WH_LABEL_KINDS];       /* by the draft's number */
    wh_pair_counts pairs;
} wh_labelling;

/* The caller sets the counts of labels, and gives zeroed room for the rest. This takes a byte of
 * memory for each symbol in the draft's blocks. */
wh_status wh_learn_labels(const wh_draft *draft, uint32_t span_log, uint32_t rounds, wh_pool *pool,
                          wh_labelling *labelling);

#endif

/* Gives a draft copies and passages, if trying them on a sample shows that they pay. */
#ifndef WH_PACK_REPEATS_REPEATS_H
#define WH_PACK_REPEATS_REPEATS_H

#include "pack/repeats/parser.h"

typedef struct wh_repeat_effort {
    uint32_t trials; /* parses of the sample, each with the prices that the last one gave; 0 for no
                        repeats */
    uint64_t trial_symbols; /* about the size of the sample */
    uint32_t
        worthwhile; /* each kind of repeat must save one part in so many, as it slows reading */
    uint32_t sparseness; /* see wh_find_echoes() */
    bool is_greedy;
    wh_parse_effort parse; /* otherwise */
    size_t work_bytes;     /* for the table of landmarks, and for the parses of all threads */
} wh_repeat_effort;

#define WH_WHOLE_SHARE 1024U

/* Asked before copies are put in, with the share of the bits that they would save. */
typedef struct wh_rival {
    wh_status (*outdoes)(void *context, uint32_t saved_share, bool *does);
    void *context;
} wh_rival;

/* Needs the draft's counts, and leaves them up to date. Passages are sought only `with_echoes`. */
wh_status wh_add_repeats(wh_draft *draft, const wh_repeat_effort *effort, bool with_echoes,
                         const wh_rival *rival, uint32_t span_log, wh_pool *pool);

#endif

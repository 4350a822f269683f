/* A parse for large drafts, which takes the first copy that pays. It is several times as fast as
 * that of parser.h, and its blocks are up to a seventh larger. */
#ifndef WH_PACK_REPEATS_GREEDY_H
#define WH_PACK_REPEATS_GREEDY_H

#include "pack/repeats/steps.h"

/* As wh_parse_block(). */
wh_status wh_parse_greedily(const wh_prices *prices, const wh_draft_block *block,
                            const wh_steps *passages, wh_steps *steps);

#endif

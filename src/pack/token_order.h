/* Numbers a draft's tokens anew: in an order that depends on the text alone, with the frequent ones
 * together so that tables by number stay in cache. */
#ifndef WH_PACK_TOKEN_ORDER_H
#define WH_PACK_TOKEN_ORDER_H

#include "pack/draft.h"

/* Fills in the tokens that occur, and their `new_numbers`. The blocks keep the old ones. */
wh_status wh_order_tokens(wh_draft *draft, const wh_token_list *list, const wh_tally *tallies,
                          wh_pool *pool, uint32_t *new_numbers);

#endif

/* Turns the echoes that pay into passages, and gathers their sources into the anthology. */
#ifndef WH_PACK_REPEATS_ANTHOLOGY_H
#define WH_PACK_REPEATS_ANTHOLOGY_H

#include "pack/repeats/echoes.h"
#include "pack/repeats/steps.h"

/* Sets the saving of each of a block's echoes, in prices. If it `is_hasty`, it overlooks what
 * copies could take from between the echoes. */
void wh_weigh_echoes(const wh_draft_block *block, const wh_prices *prices, bool is_hasty,
                     wh_echo_list *echoes);

/* Adds the anthology and the passages to the draft, and lists their uses in `passages`, by block.
 * It does nothing unless they save at least `least_saving` in all. */
wh_status wh_gather_anthology(wh_draft *draft, const wh_echoes *echoes, uint64_t least_saving,
                              wh_steps *passages);

#endif

/* Computes a stripe's shards, and lost members from them. One shard is the XOR of the members.
 * Several are a Reed-Solomon code with a Cauchy matrix, by ISA-L, which is loaded only then. */
#ifndef WH_REPAIR_ERASURE_H
#define WH_REPAIR_ERASURE_H

#include "repair/stripe.h"

typedef struct wh_erasure wh_erasure;

wh_status wh_erasure_new(wh_erasure **out);
void wh_erasure_free(wh_erasure *code);

/* Starts on a stripe, with every shard all zeros. */
wh_status wh_erasure_start(wh_erasure *code, const wh_stripe *stripe);
uint8_t *wh_erasure_shard(wh_erasure *code, uint32_t shard);
/* Adds a member to every shard. That also takes it out of shards that had it. */
void wh_erasure_add(wh_erasure *code, uint32_t member, uint8_t *sector);

/* Once the listed shards hold only the `count` lost members, gives the one at `lost[wanted]`. */
void wh_erasure_solve(wh_erasure *code, const uint32_t *shards, const uint32_t *lost,
                      uint32_t count, uint32_t wanted, uint8_t *sector);

#endif

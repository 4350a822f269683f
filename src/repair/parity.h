/* An archive's parity: made at the end of every change, and checked by verify. It is computed from
 * the sectors of the file, since those are what a device loses. */
#ifndef WH_REPAIR_PARITY_H
#define WH_REPAIR_PARITY_H

#include "store/catalog.h"

/* What the option `parity` asks of an archive that has this percent. */
uint32_t wh_parity_wanted(const wh_pack_options *options, uint32_t percent);

/* The last step before a commit. In WAL mode it leaves the old parity, which is then outdated. */
wh_status wh_parity_renew(wh_db *db, const wh_catalog *catalog);

typedef enum wh_parity_state {
    WH_PARITY_CURRENT,  /* or there is none */
    WH_PARITY_CAN_MEND, /* a few sectors differ from what they were */
    WH_PARITY_OUTDATED  /* too many do, or it was made for another state of the archive */
} wh_parity_state;

/* Compares the parity with the file. Damage to the parity itself is WH_ERR_CORRUPT. */
wh_status wh_parity_check(wh_db *db, const wh_root *root, wh_parity_state *state);
/* Quicker, since it computes no shard, and passes over those that are damaged. */
wh_status wh_parity_glance(wh_db *db, const wh_root *root, wh_parity_state *state);

#endif

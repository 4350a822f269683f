/* A *stripe* is some sectors of the file, its *members*, and *shards* of parity that are computed
 * from them. As many members can be mended as there are shards left. Each shard is a row of the
 * table of parity, and describes its whole stripe, so that any one is of use without the others. */
#ifndef WH_REPAIR_STRIPE_H
#define WH_REPAIR_STRIPE_H

#include "repair/pages.h"
#include "store/parity.h"

#define WH_MAX_SHARDS 32U        /* each costs a multiplication for every byte of the file */
#define WH_MAX_CODED_STRIPE 255U /* members and shards together, if there are several shards */
#define WH_WHOLE_SECTOR 0xffU

typedef struct wh_member {
    uint32_t sector;
    uint32_t hash;
    uint8_t mask; /* a bit for each 512 bytes that are covered; the rest count as zeros */
} wh_member;

typedef WH_ARRAY(wh_member) wh_members;

typedef struct wh_stripe {
    uint64_t root_checksum; /* names the state of the archive that it was made for */
    uint32_t stripes, shards;
    wh_members members; /* rising */
} wh_stripe;

/* Neighbouring rows are of different stripes, as neighbouring members are. */
static inline uint64_t wh_shard_id(const wh_stripe *stripe, uint32_t index, uint32_t shard)
{
    return 1 + (uint64_t)shard * stripe->stripes + index;
}

/* Replaces `out` with what a row has before its shard, in a file of such pages. */
wh_status wh_stripe_write(const wh_stripe *stripe, uint32_t page_bytes, wh_buffer *out);
/* WH_ERR_CORRUPT comes with no message. The shard is the row's last WH_SECTOR_BYTES. */
wh_status wh_stripe_read(const wh_parity_row *row, wh_stripe *stripe);

/* Reads a member as parity takes it, and gives its hash. */
wh_status wh_member_read(const wh_pages *pages, wh_member member, uint8_t *sector, uint32_t *hash);
uint32_t wh_member_hash(const uint8_t *sector);

#endif

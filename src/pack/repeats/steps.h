/* What a parse of a block takes and gives. */
#ifndef WH_PACK_REPEATS_STEPS_H
#define WH_PACK_REPEATS_STEPS_H

#include "pack/draft.h"

/* Prices are in eighths of a bit. */
#define WH_PRICE_A_BIT 8U

typedef struct wh_prices {
    uint8_t *symbols;                /* of tokens and phrases */
    uint16_t shapes[WH_COPY_SHAPES]; /* with their extra bits */
} wh_prices;

/* A stretch of a block that is written as one symbol. */
typedef struct wh_step {
    uint32_t start, length;
    uint32_t distance; /* 0 for a passage */
    uint32_t repeat;   /* its place in the draft's repeats, which for a copy is its shape */
} wh_step;

typedef WH_ARRAY(wh_step) wh_steps;

/* The distances that a copy can name without extra bits. */
typedef struct wh_recent {
    uint32_t latest, earlier;
} wh_recent;

#define WH_FIRST_RECENT ((wh_recent){1, 1})

static inline uint32_t wh_slot_after(wh_recent recent, uint32_t distance)
{
    return distance == recent.latest    ? WH_COPY_OF_LATEST
           : distance == recent.earlier ? WH_COPY_OF_EARLIER
                                        : wh_distance_slot(distance);
}

static inline wh_recent wh_recent_after(wh_recent recent, uint32_t distance)
{
    return (wh_recent){distance, distance == recent.latest ? recent.earlier : recent.latest};
}

#endif

/* What the readers of containers share. A *layer* is one open container. They are opened one at a
 * time, so a .tar.gz is a gzip file whose one member is a tar. */
#ifndef WH_INPUT_EXPAND_LAYER_H
#define WH_INPUT_EXPAND_LAYER_H

#include "input/expand/container.h"
#include "input/expand/decoders.h"
#include "input/intake.h"

typedef wh_status (*wh_take_fn)(wh_input *input, const wh_item *item);

/* Set the first five fields, and the rest to zeros. */
typedef struct wh_layer {
    wh_input *input;
    const wh_decoders *api;
    const wh_item *item;
    wh_container container;
    wh_take_fn take;

    wh_chunk unread; /* of the item's latest chunk */
    size_t chunk_len;
    bool is_exhausted; /* a decoder has asked for more than the item has */
    bool is_broken;    /* no later member can be read */
    uint64_t charged;  /* its share of the input's decoder_bytes */
    uint64_t tar;      /* as in wh_source */

    uint64_t joined; /* the tars before the one in hand, in this file */

    /* The member in hand. */
    wh_buffer name, label, origin, place;
    wh_pull_fn pull;
    void *pull_context;
    uint64_t pulled;
    wh_failure cut; /* why it ended early, if its start is being saved */

    /* libarchive, which takes the item from `archive_start` on. */
    struct archive *archive;
    uint64_t archive_start, size;
    wh_failure failure;   /* of the item's own tape, which libarchive cannot pass on */
    uint8_t last_fed[32]; /* which it may look at before it finds that the item ends */
    wh_chunk block;       /* what is left of the member's latest */
    uint64_t block_at, data_at, data_size;
    bool has_last_block;
} wh_layer;

void wh_layer_close(wh_layer *layer);

static inline const char *wh_layer_label(const wh_layer *layer)
{
    return layer->item->tape->now.label;
}

wh_status wh_layer_fail_damaged(wh_layer *layer, const char *label, const char *reason);

/* Counts `bytes` against the share of the memory that all open layers have. If they do not fit, the
 * message advises room for `eventual`. */
wh_status wh_layer_charge(wh_layer *layer, uint64_t bytes, uint64_t eventual);

/* Leaves `unread` empty only at the end of the item. */
wh_status wh_layer_fill(wh_layer *layer);
void wh_layer_skip(wh_layer *layer, size_t len);
/* The offset of `unread` in the item. */
uint64_t wh_layer_offset(const wh_layer *layer);
/* Goes back to the start of the item, as wh_tape_rewind(). */
wh_status wh_layer_rewind(wh_layer *layer);

/* Gives `take` the bytes that `pull` gives, under the layer's label. `member` needs its source,
 * place and flags. `rewind` may be NULL, and gets the layer. */
wh_status wh_layer_take(wh_layer *layer, wh_item member, wh_pull_fn pull, void *pull_context,
                        wh_rewind_fn rewind);

#endif

/* A stretch of the stream, cut into blocks and ready to be tokenized. */
#ifndef WH_PACK_WAVE_H
#define WH_PACK_WAVE_H

#include "pack/read_cuts.h"
#include "pack/settings.h"

#include <stdatomic.h>

/* A *portion* is as much of one document as lies in the wave. */
typedef struct wh_portion {
    size_t end;
    bool is_binary;
    wh_syntax syntax;
    atomic_bool is_too_deep;
    atomic_size_t broken_line_lead; /* how far before `end` the first is; 0 if there is none */
    atomic_uint lines, words;       /* added up by the blocks that it overlaps */
} wh_portion;

typedef struct wh_wave_block {
    size_t start, first_portion;
    bool is_binary, is_done;
    wh_draft_block draft;
} wh_wave_block;

typedef struct wh_wave {
    uint64_t start;          /* in the stream */
    uint64_t first_document; /* the id of the one that its first portion is of */
    wh_buffer text;
    size_t cut_bytes; /* how much of it the blocks cover */
    bool starts_in_atom, ends_in_atom;
    wh_scan_state start_state,
        end_state;    /* the scanner's, before the first block and after the last */
    wh_buffer states; /* saved ones, for the blocks */
    wh_view scratch;
    WH_ARRAY(wh_portion) portions;
    WH_ARRAY(wh_wave_block) blocks;
} wh_wave;

/* Choosing a cut takes the longest block, and a character after it. */
static inline size_t wh_wave_reserve(const wh_settings *settings)
{
    return settings->max_block_bytes + 4 + (settings->has_readings ? WH_CUT_LOOKAHEAD : 0);
}

/* Cuts blocks by the portions, which cover the text. Unless it `is_last`, the end of the text is
 * left for the next wave, so that no cut depends on where the input paused. */
wh_status wh_wave_cut(wh_wave *wave, const wh_settings *settings, bool is_last);
void wh_wave_clear(wh_wave *wave);

#endif

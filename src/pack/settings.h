/* What a level and a memory bound mean for packing. Nothing that shapes the archive depends on the
 * number of threads. */
#ifndef WH_PACK_SETTINGS_H
#define WH_PACK_SETTINGS_H

#include "pack/phrases/phrases.h"
#include "pack/repeats/repeats.h"
#include "store/catalog.h"

typedef struct wh_settings {
    wh_level level;
    uint32_t threads;
    char locale[WH_LOCALE_BYTES];
    bool has_readings; /* some document so far is not plain */

    uint32_t block_bytes, max_block_bytes; /* a block grows past the first to end with a line */
    uint32_t max_joined_bytes;
    uint32_t span_log, chunk_tokens;
    uint32_t listed_share; /* a token is indexed if it is in at most about one block in so many */
    int zstd_level;
    wh_phrase_effort phrases;
    uint32_t rounds_beside_repeats; /* fewer, since copies make the long phrases */
    wh_repeat_effort repeats;
    uint32_t context_rounds;   /* 0 for no contexts */
    uint32_t context_span_log; /* with contexts and no copies; at most `span_log` */

    /* A *wave* is the text that is tokenized at once. A segment ends with the wave that takes it
     * past any of these limits. */
    size_t wave_bytes, wave_documents;
    uint64_t segment_bytes;
    size_t draft_bytes, document_bytes;
    uint32_t tokens, token_bytes;
} wh_settings;

wh_status wh_settings_from(const wh_pack_options *options, wh_settings *settings);

#endif

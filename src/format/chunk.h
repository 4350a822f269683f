/* A chunk of the vocabulary: neighbouring tokens, front-coded and then compressed with zstd. */
#ifndef WH_FORMAT_CHUNK_H
#define WH_FORMAT_CHUNK_H

#include "format/limits.h"

typedef struct wh_chunk_token {
    const uint8_t *text;
    uint32_t len, flags;
} wh_chunk_token;

/* Scratch space for one thread. It starts as all zeros. */
typedef struct wh_chunk_codec {
    struct ZSTD_CCtx_s *compressor;
    struct ZSTD_DCtx_s *decompressor;
    wh_buffer columns, current, previous;
} wh_chunk_codec;

void wh_chunk_codec_clear(wh_chunk_codec *codec);

/* Appends the chunk. */
wh_status wh_chunk_write(wh_chunk_codec *codec, const wh_chunk_token *tokens, uint32_t count,
                         int zstd_level, wh_buffer *out);

/* Writes the spellings end to end. They must fill `text_bytes` exactly, and nothing past that is
 * touched. Each token's `len` counts its trailing space. */
wh_status wh_chunk_read(wh_chunk_codec *codec, const uint8_t *stored, size_t stored_len,
                        uint32_t count, uint32_t features, uint8_t *text, uint32_t text_bytes,
                        wh_chunk_token *tokens);

#endif

#include "format/chunk.h"

#include "format/readings.h"
#include "format/tails.h"

#include <zstd.h>
#include <zstd_errors.h>

/* A token is stored in lower case where one of these brings it back. They follow its flags. */
enum {
    STORED_MARKUP = 128, /* for WH_TOKEN_MARKUP, whose bit is taken here */
    FIRST_UPPER = 8,
    ALL_UPPER = 16,
    MAX_SHARED = 255,
    HELD_BYTES = 32,
    /* Below this, separate entropy tables for the columns cost more than they save. */
    MIN_TOKENS_FOR_COLUMNS = 96
};

void wh_chunk_codec_clear(wh_chunk_codec *codec)
{
    ZSTD_freeCCtx(codec->compressor);
    ZSTD_freeDCtx(codec->decompressor);
    wh_buffer_free(&codec->columns);
    wh_buffer_free(&codec->current);
    wh_buffer_free(&codec->previous);
    *codec = (wh_chunk_codec){0};
}

static bool is_upper(uint8_t byte)
{
    return (uint8_t)(byte - 'A') < 26;
}

static bool is_lower(uint8_t byte)
{
    return (uint8_t)(byte - 'a') < 26;
}

/* Lowers what a case flag can raise again, and returns that flag. */
static uint8_t lower_case(uint8_t *text, size_t len)
{
    size_t uppers = 0, lowers = 0;
    for (size_t i = 0; i < len; i++) {
        uppers += is_upper(text[i]);
        lowers += is_lower(text[i]);
    }
    if (uppers > 1 && lowers == 0) {
        for (size_t i = 0; i < len; i++) text[i] ^= is_upper(text[i]) ? 0x20 : 0;
        return ALL_UPPER;
    }
    if (len == 0 || !is_upper(text[0])) return 0;
    text[0] ^= 0x20;
    return FIRST_UPPER;
}

/* Leaves the columns of kinds, shared lengths and suffix lengths in `codec->columns`. */
static wh_status front_code(wh_chunk_codec *codec, const wh_chunk_token *tokens, uint32_t count,
                            wh_buffer *suffixes)
{
    wh_buffer *const columns = &codec->columns;
    columns->len = codec->previous.len = 0;
    WH_TRY(wh_buffer_reserve(columns, 2 * (size_t)count));
    columns->len = 2 * (size_t)count;
    for (uint32_t i = 0; i < count; i++) {
        codec->current.len = 0;
        WH_TRY(wh_buffer_append(&codec->current, tokens[i].text, tokens[i].len));
        const wh_buffer current = codec->current, previous = codec->previous;
        const uint32_t flags = tokens[i].flags;
        columns->bytes[i] =
            (uint8_t)((flags & ~WH_TOKEN_MARKUP) | (flags & WH_TOKEN_MARKUP ? STORED_MARKUP : 0U) |
                      lower_case(current.bytes, current.len));
        const size_t most = WH_MIN(WH_MIN(current.len, previous.len), MAX_SHARED);
        size_t shared = 0;
        while (shared < most && current.bytes[shared] == previous.bytes[shared]) shared++;
        columns->bytes[count + i] = (uint8_t)shared;
        WH_TRY(wh_buffer_put_varint(columns, current.len - shared));
        WH_TRY(wh_buffer_append(suffixes, current.bytes + shared, current.len - shared));
        codec->current = previous;
        codec->previous = current;
    }
    return WH_OK;
}

static wh_status compress_part(ZSTD_CCtx *compressor, const uint8_t *bytes, size_t len,
                               ZSTD_EndDirective directive, wh_buffer *out)
{
    ZSTD_inBuffer in = {bytes, len, 0};
    for (;;) {
        WH_TRY(wh_buffer_reserve(out, ZSTD_compressBound(len) + 64));
        ZSTD_outBuffer room = {out->bytes, out->capacity, out->len};
        const size_t left = ZSTD_compressStream2(compressor, &room, &in, directive);
        out->len = room.pos;
        if (ZSTD_isError(left)) return wh_fail_nomem();
        if (in.pos == len && (left == 0 || directive == ZSTD_e_continue)) return WH_OK;
    }
}

static wh_status compress_columns(wh_chunk_codec *codec, uint32_t count, const wh_buffer *suffixes,
                                  int zstd_level, wh_buffer *out)
{
    if (!codec->compressor) codec->compressor = ZSTD_createCCtx();
    ZSTD_CCtx *const compressor = codec->compressor;
    if (!compressor) return wh_fail_nomem();
    const wh_buffer *const columns = &codec->columns;
    ZSTD_CCtx_reset(compressor, ZSTD_reset_session_only);
    ZSTD_CCtx_setParameter(compressor, ZSTD_c_compressionLevel, zstd_level);
    ZSTD_CCtx_setPledgedSrcSize(compressor, columns->len + suffixes->len);
    /* A flush ends a zstd block, so that each column gets its own entropy tables. */
    const ZSTD_EndDirective between =
        count < MIN_TOKENS_FOR_COLUMNS ? ZSTD_e_continue : ZSTD_e_flush;
    const size_t lengths_start = 2 * (size_t)count;
    WH_TRY(compress_part(compressor, columns->bytes, count, between, out));
    WH_TRY(compress_part(compressor, columns->bytes + count, count, between, out));
    WH_TRY(compress_part(compressor, columns->bytes + lengths_start, columns->len - lengths_start,
                         between, out));
    return compress_part(compressor, suffixes->bytes, suffixes->len, ZSTD_e_end, out);
}

wh_status wh_chunk_write(wh_chunk_codec *codec, const wh_chunk_token *tokens, uint32_t count,
                         int zstd_level, wh_buffer *out)
{
    wh_buffer suffixes = {0};
    wh_status status = front_code(codec, tokens, count, &suffixes);
    if (status == WH_OK) status = compress_columns(codec, count, &suffixes, zstd_level, out);
    wh_buffer_free(&suffixes);
    return status;
}

static wh_status decompress(wh_chunk_codec *codec, const uint8_t *stored, size_t len, size_t most)
{
    if (!codec->decompressor) codec->decompressor = ZSTD_createDCtx();
    if (!codec->decompressor) return wh_fail_nomem();
    codec->columns.len = 0;
    WH_TRY(wh_buffer_reserve(&codec->columns, most));
    const size_t size =
        ZSTD_decompressDCtx(codec->decompressor, codec->columns.bytes, most, stored, len);
    if (ZSTD_getErrorCode(size) == ZSTD_error_memory_allocation) return wh_fail_nomem();
    if (ZSTD_isError(size)) return WH_ERR_CORRUPT;
    codec->columns.len = size;
    return WH_OK;
}

/* Half of the bytes that are held of a token. Keeping them in registers spares the next token a
 * wait for stores that it would read in other pieces. */
typedef uint8_t half __attribute__((vector_size(HELD_BYTES / 2), aligned(1), may_alias));

/* The stored form of the latest token. Only one longer than HELD_BYTES has more of it in `rest`. */
typedef struct stored_token {
    half held[2];
    uint8_t rest[MAX_SHARED + 1];
} stored_token;

static void restore_case(uint8_t *text, uint32_t len, uint8_t kind)
{
    for (uint32_t i = 0; (kind & ALL_UPPER) && i < len; i++)
        text[i] ^= is_lower(text[i]) ? 0x20 : 0;
    if (len > 0 && (kind & FIRST_UPPER)) text[0] ^= 0x20;
}

static void spell_long(stored_token *latest, uint32_t shared, const uint8_t *suffix, uint32_t len,
                       uint8_t kind, uint8_t *out)
{
    memcpy(latest->rest, latest->held, HELD_BYTES);
    memcpy(out, latest->rest, shared);
    memcpy(out + shared, suffix, len - shared);
    memcpy(latest->rest, out, WH_MIN(len, MAX_SHARED));
    memcpy(latest->held, latest->rest, HELD_BYTES);
    restore_case(out, len, kind);
}

/* Reads and writes HELD_BYTES, whatever the token's length, and reads `shared` before `suffix`. */
static WH_ALWAYS_INLINE void spell_short(half held[2], uint32_t shared, const uint8_t *suffix,
                                         uint8_t kind, uint8_t *out)
{
    static const half places = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}, zeros = {0};
    const half raised = zeros + (uint8_t)((kind & ALL_UPPER) << 1),
               first = {(uint8_t)((kind & FIRST_UPPER) << 2)};
#pragma GCC unroll 2
    for (uint8_t i = 0; i < 2; i++) {
        const half is_shared = (half)(places + (uint8_t)(i * sizeof(half)) < (uint8_t)shared);
        held[i] = (held[i] & is_shared) | (((const half *)(suffix - shared))[i] & ~is_shared);
        ((half *)out)[i] = held[i] ^ (raised & (half)(held[i] - 'a' < 26)) ^ (i ? zeros : first);
    }
}

wh_status wh_chunk_read(wh_chunk_codec *codec, const uint8_t *stored, size_t stored_len,
                        uint32_t count, uint32_t features, uint8_t *text, uint32_t text_bytes,
                        wh_chunk_token *tokens)
{
    WH_TRY(decompress(codec, stored, stored_len, 5 * (size_t)count + text_bytes));
    codec->current.len = 0;
    WH_TRY(wh_buffer_reserve(&codec->current, text_bytes));
    wh_cursor in = wh_cursor_over(codec->columns.bytes, codec->columns.len);
    const uint8_t *const kinds = wh_take_bytes(&in, count), *const shared =
                                                                wh_take_bytes(&in, count);
    if (!kinds || !shared) return WH_ERR_CORRUPT;
    for (uint32_t i = 0; i < count; i++) {
        const bool is_small = wh_cursor_left(&in) > 0 && *in.at < 0x80;
        tokens[i].len = is_small ? *in.at++ : wh_take_varint32(&in, WH_MAX_BLOCK_BYTES);
    }

    uint8_t *const spelled = codec->current.bytes;
    const uint32_t allowed_flags =
        7U | (features & WH_FEATURE_COMPOUNDS ? WH_TOKEN_TAIL : 0U) |
        (features & WH_FEATURE_ESCAPES ? WH_TOKEN_JSON | STORED_MARKUP : 0U);
    stored_token latest = {0};
    half held[2] = {{0}, {0}};
    uint32_t used = 0, previous_len = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t suffix_len = tokens[i].len, len = shared[i] + suffix_len;
        const uint32_t flags = (kinds[i] & (7U | WH_TOKEN_TAIL | WH_TOKEN_JSON)) |
                               (kinds[i] & STORED_MARKUP ? WH_TOKEN_MARKUP : 0U);
        const uint32_t spelled_len = len + wh_trailing_space(flags);
        const uint8_t *const suffix = wh_take_bytes(&in, suffix_len);
        if (!suffix || shared[i] > previous_len || spelled_len > text_bytes - used ||
            (kinds[i] & ~allowed_flags) > ALL_UPPER || (len == 0 && (flags & WH_TOKEN_TAIL)))
            return WH_ERR_CORRUPT;
        if (WH_UNLIKELY(len > HELD_BYTES)) {
            latest.held[0] = held[0];
            latest.held[1] = held[1];
            spell_long(&latest, shared[i], suffix, len, kinds[i], spelled + used);
            held[0] = latest.held[0];
            held[1] = latest.held[1];
        } else {
            spell_short(held, shared[i], suffix, kinds[i], spelled + used);
        }
        spelled[used + len] = ' ';
        tokens[i] = (wh_chunk_token){text + used, spelled_len, flags};

        previous_len = len;
        used += spelled_len;
    }
    if (in.failed || wh_cursor_left(&in) || used != text_bytes) return WH_ERR_CORRUPT;
    memcpy(text, spelled, text_bytes);
    return WH_OK;
}

/* A compressed file is a row of *frames*, each of which can be decoded alone. gzip and zstd are
 * read by their own libraries, since libarchive neither checks gzip's CRC nor takes a long window.
 */
#include "input/expand/stream.h"

#include "input/expand/unwrap.h"

#include <inttypes.h>
#include <string.h>
#include <zstd.h>
#include <zstd_errors.h>

typedef struct stream {
    wh_layer *layer;
    z_stream gzip;
    ZSTD_DStream *zstd;
    uint64_t produced;
    int layers; /* that libarchive takes off in one go */
    bool is_between_frames, has_ended, has_warned;
} stream;

static wh_status fail_damaged(const stream *s, const char *reason)
{
    return wh_layer_fail_damaged(s->layer, wh_layer_label(s->layer), reason);
}

/* What follows the last frame is padding if it is all zeros. It is junk, as gzip takes it, unless
 * there is a sign that frames were lost: a spoilt start, zeros first, or a later frame. */
static wh_status finish(stream *s)
{
    wh_layer *const layer = s->layer;
    const uint64_t end = wh_layer_offset(layer);
    WH_TRY(wh_layer_fill(layer));
    const bool is_suspect =
        layer->unread.len > 0 &&
        (layer->unread.bytes[0] == 0 || wh_resembles_frame(layer->container, layer->unread));
    bool has_junk = false;
    while (layer->unread.len > 0) {
        has_junk |= !wh_is_all_zeros(layer->unread);
        if (has_junk && (is_suspect || wh_holds_frame(layer->container, layer->unread))) {
            layer->is_exhausted = false;
            return fail_damaged(s, "unreadable data after a sound part");
        }
        wh_layer_skip(layer, layer->unread.len);
        WH_TRY(wh_layer_fill(layer));
    }
    if (has_junk && !s->has_warned)
        wh_input_warn(layer->input, wh_layer_label(layer),
                      "the last %" PRIu64 " bytes are left out, since they are not %s data",
                      wh_layer_offset(layer) - end, wh_container_name(layer->container));
    s->has_warned = s->has_ended = true;
    return WH_OK;
}

/* ---- gzip and zstd --------------------------------------------------------------------------- */

static wh_status inflate_some(stream *s, uint8_t *bytes, size_t room, size_t *got)
{
    wh_layer *const layer = s->layer;
    z_stream *const gzip = &s->gzip;
    gzip->next_in = layer->unread.bytes;
    gzip->avail_in = (uInt)layer->unread.len;
    gzip->next_out = bytes;
    gzip->avail_out = (uInt)room;
    const int result = layer->api->inflate(gzip, Z_NO_FLUSH);
    if (result == Z_MEM_ERROR) return wh_fail_nomem();
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
        return fail_damaged(s, gzip->msg);
    wh_layer_skip(layer, layer->unread.len - gzip->avail_in);
    *got = room - gzip->avail_out;
    s->is_between_frames = result == Z_STREAM_END;
    if (s->is_between_frames) (void)layer->api->inflateReset(gzip);
    return WH_OK;
}

static wh_status decompress_some(stream *s, uint8_t *bytes, size_t room, size_t *got)
{
    wh_layer *const layer = s->layer;
    ZSTD_inBuffer in = {layer->unread.bytes, layer->unread.len, 0};
    ZSTD_outBuffer out = {.size = room};
    out.dst = bytes;
    const size_t result = ZSTD_decompressStream(s->zstd, &out, &in);
    if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) return wh_fail_nomem();
    if (ZSTD_getErrorCode(result) == ZSTD_error_dictionary_wrong)
        return wh_fail(WH_ERR_UNAVAILABLE,
                       "%.1000s: needs the dictionary that it was made with; decompress it first",
                       wh_layer_label(layer));
    if (ZSTD_isError(result)) return fail_damaged(s, ZSTD_getErrorName(result));
    wh_layer_skip(layer, in.pos);
    s->is_between_frames = result == 0;
    s->produced += out.pos;
    /* A window takes up memory only as far as it has been filled. */
    const uint64_t window = ZSTD_sizeof_DStream(s->zstd);
    WH_TRY(wh_layer_charge(layer, WH_MIN(window, s->produced), window));
    *got = out.pos;
    return WH_OK;
}

static wh_status pull_frames(void *context, uint8_t *bytes, size_t room, size_t *got)
{
    stream *const s = context;
    wh_layer *const layer = s->layer;
    for (*got = 0; *got == 0 && !s->has_ended;) {
        WH_TRY(wh_layer_fill(layer));
        if (s->is_between_frames && !wh_resembles_frame(layer->container, layer->unread))
            return finish(s);
        WH_TRY(s->zstd ? decompress_some(s, bytes, room, got) : inflate_some(s, bytes, room, got));
        if (*got == 0 && layer->is_exhausted && !s->is_between_frames)
            return fail_damaged(s, "it ends too soon");
    }
    return WH_OK;
}

static wh_status start_gzip(stream *s)
{
    const int gzip_only = MAX_WBITS + 16;
    const wh_decoders *const api = s->layer->api;
    const int result = s->gzip.state
                           ? api->inflateReset(&s->gzip)
                           : api->inflateInit2_(&s->gzip, gzip_only, ZLIB_VERSION, sizeof s->gzip);
    return result == Z_OK ? WH_OK : wh_fail_nomem();
}

static wh_status start_zstd(stream *s)
{
    if (!s->zstd) s->zstd = ZSTD_createDStream();
    if (!s->zstd) return wh_fail_nomem();
    (void)ZSTD_DCtx_reset(s->zstd, ZSTD_reset_session_only);
    (void)ZSTD_DCtx_setParameter(s->zstd, ZSTD_d_windowLogMax,
                                 ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
    return WH_OK;
}

/* ---- The others ------------------------------------------------------------------------------ */

/* libarchive stops quietly at a frame whose start is damaged, if another came before. */
static wh_status pull_unwrapped(void *context, uint8_t *bytes, size_t room, size_t *got)
{
    stream *const s = context;
    *got = 0;
    if (s->has_ended) return WH_OK;
    WH_TRY(wh_unwrap_pull(s->layer, bytes, room, got));
    if (*got > 0) return WH_OK;
    WH_TRY(wh_failure_raise(&s->layer->failure));
    return wh_unwrap_give_back(s->layer) ? finish(s) : fail_damaged(s, "it ends too soon");
}

static wh_status start_unwrapping(stream *s)
{
    wh_layer *const layer = s->layer;
    WH_TRY(wh_layer_fill(layer));
    wh_layer_skip(layer, WH_MIN(wh_skippable_bytes(layer->unread), layer->unread.len));
    WH_TRY(wh_unwrap_open(layer));
    /* With no filter, libarchive would hand over the compressed bytes as they are. */
    s->layers = layer->api->archive_filter_count(layer->archive) - 1;
    if (s->layers < 1) return fail_damaged(s, "bad header");
    struct archive_entry *entry = NULL;
    const char *path = NULL, *complaint = NULL;
    const wh_status status = wh_unwrap_next(layer, &entry, &path, &complaint);
    layer->has_last_block = status == WH_DONE; /* it was compressed from no bytes */
    return status == WH_DONE ? WH_OK : status;
}

/* ---- Any of them ----------------------------------------------------------------------------- */

static wh_status start(stream *s)
{
    s->is_between_frames = s->has_ended = false;
    if (s->layer->container == WH_CONTAINER_GZIP) return start_gzip(s);
    return s->layer->container == WH_CONTAINER_ZSTD ? start_zstd(s) : start_unwrapping(s);
}

static wh_status restart(void *context)
{
    wh_layer *const layer = context;
    WH_TRY(wh_layer_rewind(layer));
    return start(layer->pull_context);
}

/* The member has the file's mode and time, and its name less a suffix for each layer. With the same
 * name, it stands for the file in every way. */
static wh_status take_uncompressed(stream *s)
{
    wh_layer *const layer = s->layer;
    const wh_item *const item = layer->item;
    WH_TRY(wh_buffer_printf(&layer->name, "%s", item->source.name));
    char *const name = (char *)layer->name.bytes;
    for (int i = 0; i < s->layers; i++) name[wh_uncompressed_name_len(name)] = '\0';
    WH_TRY(wh_buffer_printf(&layer->label, "%s", wh_layer_label(layer)));
    if (!item->is_unfiltered && !wh_input_wants(layer->input, name)) return WH_OK;
    wh_item member = *item;
    member.source.name = name;
    if (strlen(name) < layer->name.len) {
        const char *const slash = strrchr(name, '/');
        member.source.origin = item->place;
        member.source.member_bytes = strlen(slash ? slash + 1 : name);
    }
    return wh_layer_take(layer, member, layer->archive ? pull_unwrapped : pull_frames, s,
                         wh_tape_rewinds_freely(item->tape) ? restart : NULL);
}

wh_status wh_expand_stream(wh_layer *layer)
{
    stream s = {.layer = layer, .layers = 1};
    wh_tape_begin_last_pass(layer->item->tape);
    wh_status status = start(&s);
    if (status == WH_OK) status = take_uncompressed(&s);
    if (s.gzip.state) (void)layer->api->inflateEnd(&s.gzip);
    ZSTD_freeDStream(s.zstd);
    return status;
}

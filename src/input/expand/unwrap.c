#include "input/expand/unwrap.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum {
    LZ4_MAGIC_BYTES = 4
};

static la_ssize_t feed(struct archive *archive, void *context, const void **bytes)
{
    (void)archive;
    wh_layer *const layer = context;
    if (layer->failure.status == WH_OK) wh_failure_keep(&layer->failure, wh_layer_fill(layer));
    if (layer->failure.status != WH_OK) return -1;
    const wh_chunk given = layer->unread;
    const size_t kept = WH_MIN(given.len, sizeof layer->last_fed),
                 older = sizeof layer->last_fed - kept;
    memmove(layer->last_fed, layer->last_fed + kept, older);
    memcpy(layer->last_fed + older, given.bytes + given.len - kept, kept);
    *bytes = given.bytes;
    wh_layer_skip(layer, given.len);
    return (la_ssize_t)given.len;
}

static la_int64_t seek(struct archive *archive, void *context, la_int64_t offset, int from)
{
    (void)archive;
    const wh_layer *const layer = context;
    wh_tape *const tape = layer->item->tape;
    const uint64_t base = from == SEEK_END   ? layer->size
                          : from == SEEK_CUR ? tape->now.position
                                             : 0;
    const uint64_t position = base + (uint64_t)offset;
    if (position > layer->size) return ARCHIVE_FATAL;
    wh_tape_seek(tape, position);
    return (la_int64_t)position;
}

static bool has_directory(const wh_layer *layer)
{
    return layer->container == WH_CONTAINER_ZIP || layer->container == WH_CONTAINER_7Z;
}

/* libarchive tells these from damage only in its words. */
static bool is_unsupported(const char *reason)
{
    return reason && (strcasestr(reason, "unsupported") || strcasestr(reason, "not supported") ||
                      strcasestr(reason, "unknown codec"));
}

static wh_status fail_unwrapping(wh_layer *layer, const char *label)
{
    if (layer->failure.status != WH_OK) {
        layer->is_broken = true;
        return wh_failure_raise(&layer->failure);
    }
    if (layer->api->archive_errno(layer->archive) == ENOMEM) return wh_fail_nomem();
    const char *const reason = layer->api->archive_error_string(layer->archive);
    if (!has_directory(layer) || !is_unsupported(reason))
        return wh_layer_fail_damaged(layer, label, reason);
    layer->is_broken |= layer->container != WH_CONTAINER_ZIP;
    return wh_fail(WH_ERR_UNAVAILABLE,
                   "%.1000s: method not supported (%s); extract it first, with %s", label, reason,
                   layer->container == WH_CONTAINER_ZIP ? "unzip or 7z" : "7z");
}

static int support_filter(const wh_decoders *api, struct archive *archive, wh_container container)
{
    if (api->archive_read_support_format_raw(archive) != ARCHIVE_OK ||
        api->archive_read_support_format_empty(archive) != ARCHIVE_OK)
        return ARCHIVE_FATAL;
    switch (container) {
    case WH_CONTAINER_XZ: return api->archive_read_support_filter_xz(archive);
    case WH_CONTAINER_LZMA: return api->archive_read_support_filter_lzma(archive);
    case WH_CONTAINER_LZIP: return api->archive_read_support_filter_lzip(archive);
    case WH_CONTAINER_LZ4: return api->archive_read_support_filter_lz4(archive);
    case WH_CONTAINER_COMPRESS: return api->archive_read_support_filter_compress(archive);
    default: return api->archive_read_support_filter_bzip2(archive);
    }
}

static int support(const wh_decoders *api, struct archive *archive, wh_container container)
{
    switch (container) {
    case WH_CONTAINER_TAR: return api->archive_read_support_format_tar(archive);
    case WH_CONTAINER_ZIP: return api->archive_read_support_format_zip_seekable(archive);
    case WH_CONTAINER_7Z: return api->archive_read_support_format_7zip(archive);
    default: return support_filter(api, archive, container);
    }
}

wh_status wh_unwrap_open(wh_layer *layer)
{
    const wh_decoders *const api = layer->api;
    if (layer->archive) (void)api->archive_read_free(layer->archive);
    layer->archive = api->archive_read_new();
    if (!layer->archive) return wh_fail_nomem();
    const int supported = support(api, layer->archive, layer->container);
    /* This warning means that libarchive would run another program to do the work. */
    if (supported == ARCHIVE_WARN)
        return wh_fail(WH_ERR_UNAVAILABLE,
                       "%.1000s: the installed libarchive cannot read %s; decompress it first",
                       wh_layer_label(layer), wh_container_name(layer->container));
    if (supported != ARCHIVE_OK) return wh_fail_nomem();
    if (has_directory(layer)) (void)api->archive_read_set_seek_callback(layer->archive, seek);
    layer->archive_start = wh_layer_offset(layer);
    if (api->archive_read_open(layer->archive, layer, NULL, feed, NULL) == ARCHIVE_OK) return WH_OK;
    return fail_unwrapping(layer, wh_layer_label(layer));
}

wh_status wh_unwrap_next(wh_layer *layer, struct archive_entry **entry, const char **path,
                         const char **complaint)
{
    const wh_decoders *const api = layer->api;
    const bool wants_utf8 = has_directory(layer) && api->utf8_locale;
    const locale_t previous = uselocale(wants_utf8 ? api->utf8_locale : api->plain_locale);
    const int result = api->archive_read_next_header(layer->archive, entry);
    const bool has_entry = result == ARCHIVE_OK || result == ARCHIVE_WARN;
    *path = has_entry ? api->archive_entry_pathname(*entry) : NULL;
    uselocale(previous);
    if (result == ARCHIVE_EOF && layer->failure.status == WH_OK) return WH_DONE;
    if (!has_entry) return fail_unwrapping(layer, wh_layer_label(layer));
    *complaint = result == ARCHIVE_WARN ? api->archive_error_string(layer->archive) : NULL;
    /* A name that cannot be converted is kept as bytes, and ACLs are not stored. */
    if (*complaint && (strstr(*complaint, "converted") || strstr(*complaint, "ACL")))
        *complaint = NULL;
    const la_int64_t size = api->archive_entry_size(*entry);
    layer->data_size = layer->container == WH_CONTAINER_TAR && size > 0 ? (uint64_t)size : 0;
    layer->block.len = layer->block_at = layer->data_at = 0;
    layer->has_last_block = false;
    return WH_OK;
}

/* After the last block comes an empty one at the member's size, since it may end in a hole. */
static wh_status next_block(wh_layer *layer)
{
    const void *bytes = NULL;
    size_t len = 0;
    la_int64_t offset = 0;
    const int result = layer->api->archive_read_data_block(layer->archive, &bytes, &len, &offset);
    const char *const label = (const char *)layer->label.bytes;
    if (result != ARCHIVE_OK && result != ARCHIVE_EOF) return fail_unwrapping(layer, label);
    layer->has_last_block = result == ARCHIVE_EOF;
    if (layer->has_last_block) {
        layer->block_at = WH_MAX(layer->data_at, layer->data_size);
    } else if (len > 0) {
        if (offset < 0 || (uint64_t)offset < layer->data_at)
            return wh_layer_fail_damaged(layer, label, "its parts are out of order");
        layer->block = (wh_chunk){bytes, len};
        layer->block_at = (uint64_t)offset;
    }
    return WH_OK;
}

wh_status wh_unwrap_pull(void *context, uint8_t *bytes, size_t room, size_t *got)
{
    wh_layer *const layer = context;
    while (layer->block.len == 0 && !layer->has_last_block) WH_TRY(next_block(layer));
    if (layer->data_at < layer->block_at) {
        *got = (size_t)WH_MIN(room, layer->block_at - layer->data_at);
        memset(bytes, 0, *got);
    } else {
        *got = WH_MIN(room, layer->block.len);
        if (*got == 0) return WH_OK;
        memcpy(bytes, layer->block.bytes, *got);
        layer->block = (wh_chunk){layer->block.bytes + *got, layer->block.len - *got};
        layer->block_at += *got;
    }
    layer->data_at += *got;
    return WH_OK;
}

bool wh_unwrap_give_back(wh_layer *layer)
{
    const uint64_t used = (uint64_t)layer->api->archive_filter_bytes(layer->archive, -1);
    uint64_t spare = wh_layer_offset(layer) - layer->archive_start - used;
    /* The reader of lz4 uses up the magic of a frame before it finds that there is none. */
    if (layer->container == WH_CONTAINER_LZ4 && !layer->is_exhausted) spare += LZ4_MAGIC_BYTES;
    if (spare >
        (layer->is_exhausted ? sizeof layer->last_fed : layer->chunk_len - layer->unread.len))
        return false;
    const uint8_t *const end =
        layer->is_exhausted ? layer->last_fed + sizeof layer->last_fed : layer->unread.bytes;
    layer->unread = (wh_chunk){end - spare, layer->unread.len + (size_t)spare};
    return true;
}

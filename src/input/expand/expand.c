/* One layer is opened at a time, so a .tar.gz is a gzip file whose one member is a tar. */
#include "input/expand/expand.h"

#include "base/names.h"
#include "input/expand/decoders.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LARGEST_ZSTD_WINDOW (UINT64_C(1) << 27)

typedef struct layer {
    wh_input *input;
    const wh_decoders *api;
    const wh_item *item;
    wh_container container;
    wh_take_fn take;
    wh_buffer name, label; /* of the member in hand */

    struct archive *archive;
    uint64_t size;      /* of a zip */
    wh_failure failure; /* of the item's own tape, which libarchive cannot pass on */
    bool is_empty;      /* compressed from no bytes */
    bool is_broken;     /* no later member can be read */

    z_stream gzip;
    bool is_between_members, is_in_padding;
} layer;

static const char *label_of(const layer *l)
{
    return l->item->tape->now.label;
}

static wh_status fail_damaged(layer *l, const char *label, const char *reason)
{
    /* A zip's members stand alone; in the others, all that follows is lost too. */
    l->is_broken |= l->container != WH_CONTAINER_ZIP;
    return wh_fail(WH_ERR_CORRUPT,
                   "%.1000s: damaged or cut short, so it cannot be expanded (%s: %s); use a good "
                   "copy, or store it as it is without %s",
                   label, wh_container_name(l->container), reason ? reason : "unreadable data",
                   wh_wording("the expand option", "--expand"));
}

/* Takes the bytes that `pull` gives as a member, under the name and label in the layer. */
static wh_status take_member(layer *l, wh_source source, wh_pull_fn pull)
{
    const wh_name_filter *const filter = &l->input->options->filter;
    source.name = (const char *)l->name.bytes;
    const bool is_whole = l->container != WH_CONTAINER_TAR && l->container != WH_CONTAINER_ZIP;
    const wh_item member = {.source = source,
                            .tape = l->item->tape + 1,
                            .depth = l->item->depth + 1,
                            .is_included =
                                l->item->is_included || wh_name_filter_accepts(filter, source.name),
                            .is_unfiltered = l->item->is_unfiltered && is_whole};
    wh_tape_open_pulled(member.tape, (const char *)l->label.bytes, pull, l);
    return l->take(l->input, &member);
}

/* The one member of a compressed file has its mode and time, and its name less a suffix for each
 * of the `times` that it was compressed. */
static wh_status take_uncompressed(layer *l, int times, wh_pull_fn pull)
{
    WH_TRY(wh_buffer_printf(&l->name, "%s", l->item->source.name));
    char *const name = (char *)l->name.bytes;
    for (int i = 0; i < times; i++) name[wh_uncompressed_name_len(name)] = '\0';
    WH_TRY(wh_buffer_printf(&l->label, "%s", label_of(l)));
    if (!l->item->is_unfiltered && !wh_input_wants(l->input, name)) return WH_OK;
    return take_member(l, l->item->source, pull);
}

/* ---- gzip ------------------------------------------------------------------------------------ */

/* Members may follow one another, and zeros may follow the last. */
static wh_status inflate_some(layer *l)
{
    z_stream *const stream = &l->gzip;
    l->is_in_padding |= l->is_between_members && *stream->next_in == 0;
    if (l->is_in_padding) {
        for (; stream->avail_in > 0; stream->avail_in--)
            if (*stream->next_in++) return fail_damaged(l, label_of(l), "data after its end");
        return WH_OK;
    }
    const int result = l->api->inflate(stream, Z_NO_FLUSH);
    l->is_between_members = result == Z_STREAM_END;
    if (result == Z_STREAM_END) (void)l->api->inflateReset(stream);
    if (result == Z_OK || result == Z_STREAM_END) return WH_OK;
    return result == Z_MEM_ERROR ? wh_fail_nomem() : fail_damaged(l, label_of(l), stream->msg);
}

static wh_status pull_gzip(void *context, uint8_t *bytes, size_t room, size_t *got)
{
    layer *const l = context;
    z_stream *const stream = &l->gzip;
    stream->next_out = bytes;
    stream->avail_out = (uInt)room;
    while (stream->avail_out == room) {
        if (stream->avail_in == 0) {
            wh_chunk chunk;
            WH_TRY(wh_item_next(l->input, l->item, &chunk));
            if (chunk.len == 0 && l->is_between_members) break;
            if (chunk.len == 0) return fail_damaged(l, label_of(l), "it ends too soon");
            stream->next_in = chunk.bytes;
            stream->avail_in = (uInt)chunk.len;
        }
        WH_TRY(inflate_some(l));
    }
    *got = room - stream->avail_out;
    return WH_OK;
}

static wh_status expand_gzip(layer *l)
{
    const int gzip_only = MAX_WBITS + 16;
    if (l->api->inflateInit2_(&l->gzip, gzip_only, ZLIB_VERSION, sizeof l->gzip) != Z_OK)
        return wh_fail_nomem();
    wh_tape_begin_last_pass(l->item->tape);
    const wh_status status = take_uncompressed(l, 1, pull_gzip);
    (void)l->api->inflateEnd(&l->gzip);
    return status;
}

/* ---- libarchive ------------------------------------------------------------------------------ */

static la_ssize_t feed_archive(struct archive *archive, void *context, const void **bytes)
{
    (void)archive;
    layer *const l = context;
    wh_chunk chunk = {0};
    if (l->failure.status == WH_OK)
        wh_failure_keep(&l->failure, wh_item_next(l->input, l->item, &chunk));
    *bytes = chunk.bytes;
    return l->failure.status == WH_OK ? (la_ssize_t)chunk.len : -1;
}

static la_int64_t seek_archive(struct archive *archive, void *context, la_int64_t offset, int from)
{
    (void)archive;
    const layer *const l = context;
    wh_tape *const tape = l->item->tape;
    const uint64_t base = from == SEEK_END ? l->size : from == SEEK_CUR ? tape->now.position : 0;
    const uint64_t position = base + (uint64_t)offset;
    if (position > l->size) return ARCHIVE_FATAL;
    wh_tape_seek(tape, position);
    return (la_int64_t)position;
}

static wh_status fail_archive(layer *l, const char *label)
{
    if (l->failure.status != WH_OK) {
        l->is_broken = true;
        return wh_failure_raise(&l->failure);
    }
    if (l->api->archive_errno(l->archive) == ENOMEM) return wh_fail_nomem();
    return fail_damaged(l, label, l->api->archive_error_string(l->archive));
}

static wh_status pull_archive(void *context, uint8_t *bytes, size_t room, size_t *got)
{
    layer *const l = context;
    const la_ssize_t count = l->api->archive_read_data(l->archive, bytes, room);
    if (count < 0) return fail_archive(l, (const char *)l->label.bytes);
    *got = (size_t)count;
    return WH_OK;
}

/* Reads to the end of the item. The layers around it check their sums only there. */
static wh_status drain(layer *l)
{
    wh_chunk chunk;
    do {
        WH_TRY(wh_item_next(l->input, l->item, &chunk));
    } while (chunk.len > 0);
    return WH_OK;
}

/* A zip's directory is at its end, so one that comes from a pipe or a decoder is spooled first. */
static wh_status prepare_zip(layer *l)
{
    if (!wh_tape_expected_size(l->item->tape, &l->size)) {
        WH_TRY(drain(l));
        l->size = l->item->tape->now.size;
    }
    (void)l->api->archive_read_set_seek_callback(l->archive, seek_archive);
    return WH_OK;
}

static int support_container(const layer *l)
{
    const wh_decoders *const api = l->api;
    if (l->container == WH_CONTAINER_TAR) return api->archive_read_support_format_tar(l->archive);
    if (l->container == WH_CONTAINER_ZIP)
        return api->archive_read_support_format_zip_seekable(l->archive);
    if (api->archive_read_support_format_raw(l->archive) != ARCHIVE_OK ||
        api->archive_read_support_format_empty(l->archive) != ARCHIVE_OK)
        return ARCHIVE_FATAL;
    if (l->container == WH_CONTAINER_XZ) return api->archive_read_support_filter_xz(l->archive);
    if (l->container == WH_CONTAINER_ZSTD) return api->archive_read_support_filter_zstd(l->archive);
    return api->archive_read_support_filter_bzip2(l->archive);
}

static wh_status open_archive(layer *l)
{
    const int support = support_container(l);
    /* This warning means that libarchive would run another program to do the work. */
    if (support == ARCHIVE_WARN)
        return wh_fail(WH_ERR_UNAVAILABLE,
                       "%.1000s: the installed libarchive cannot read %s; decompress it first",
                       label_of(l), wh_container_name(l->container));
    if (support != ARCHIVE_OK) return wh_fail_nomem();
    if (l->container == WH_CONTAINER_ZIP) WH_TRY(prepare_zip(l));
    wh_tape_begin_last_pass(l->item->tape);
    if (l->api->archive_read_open(l->archive, l, NULL, feed_archive, NULL) == ARCHIVE_OK)
        return WH_OK;
    return fail_archive(l, label_of(l));
}

/* WH_DONE after the last. `*path` is NULL if the member's name cannot be had. */
static wh_status next_entry(layer *l, struct archive_entry **entry, const char **path)
{
    const bool wants_utf8 = l->container == WH_CONTAINER_ZIP && l->api->utf8_locale;
    const locale_t previous = uselocale(wants_utf8 ? l->api->utf8_locale : l->api->plain_locale);
    const int result = l->api->archive_read_next_header(l->archive, entry);
    /* A warning is about a name that is kept as bytes, or an attribute that we do not store. */
    const bool has_entry = result == ARCHIVE_OK || result == ARCHIVE_WARN;
    *path = has_entry ? l->api->archive_entry_pathname(*entry) : NULL;
    uselocale(previous);
    if (has_entry) return WH_OK;
    return result == ARCHIVE_EOF && l->failure.status == WH_OK ? WH_DONE
                                                               : fail_archive(l, label_of(l));
}

/* libarchive stops quietly at a bzip2 stream whose header is damaged, if another came before. */
static wh_status pull_compressed(void *context, uint8_t *bytes, size_t room, size_t *got)
{
    layer *const l = context;
    *got = 0;
    if (!l->is_empty) WH_TRY(pull_archive(l, bytes, room, got));
    if (*got > 0) return WH_OK;
    WH_TRY(wh_failure_raise(&l->failure));
    WH_TRY(drain(l));
    const la_int64_t used = l->api->archive_filter_bytes(l->archive, -1);
    if ((uint64_t)used == l->item->tape->now.position) return WH_OK;
    return fail_damaged(l, label_of(l), "data after its end");
}

static wh_status expand_compressed(layer *l)
{
    /* With no filter, libarchive would hand over the compressed bytes as they are. */
    const int filters = l->api->archive_filter_count(l->archive) - 1;
    if (filters < 1) return fail_damaged(l, label_of(l), "bad header");
    struct archive_entry *entry;
    const char *path;
    const wh_status status = next_entry(l, &entry, &path);
    l->is_empty = status == WH_DONE;
    return status == WH_OK || l->is_empty ? take_uncompressed(l, filters, pull_compressed) : status;
}

/* Members go beside their container. But those of a zip that is a document, such as an .epub or a
 * .docx, go below its name, since every such document uses the same few paths. */
static wh_status name_member(layer *l, const char *path)
{
    const char *const name = l->item->source.name, *const slash = strrchr(name, '/');
    const char *const base = slash ? slash + 1 : name, *const dot = strrchr(base, '.');
    l->name.len = l->label.len = 0;
    WH_TRY(wh_buffer_printf(&l->label, "%s: %s", label_of(l), path));
    if (l->container == WH_CONTAINER_ZIP && dot && strcasecmp(dot, ".zip") != 0)
        return wh_buffer_printf(&l->name, "%s/%s", name, wh_name_of_path(path));
    return wh_buffer_printf(&l->name, "%.*s%s", (int)(base - name), name, wh_name_of_path(path));
}

/* An exclude also prunes the folders of a member's own path, as it would on disk. */
static bool member_is_excluded(layer *l, size_t own_len)
{
    const wh_name_filter *const filter = &l->input->options->filter;
    char *const name = (char *)l->name.bytes;
    bool excluded = wh_name_filter_excludes(filter, name);
    for (char *slash = strchr(name + l->name.len - own_len, '/'); slash && !excluded;
         slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        excluded = wh_name_filter_excludes(filter, name);
        *slash = '/';
    }
    return excluded;
}

static wh_status take_entry(layer *l, struct archive_entry *entry, const char *path)
{
    const wh_decoders *const api = l->api;
    const mode_t mode = api->archive_entry_mode(entry);
    if (S_ISDIR(mode)) return WH_OK;
    if (!path || !*wh_name_of_path(path))
        return fail_damaged(l, label_of(l), "a member has no usable name");
    WH_TRY(name_member(l, path));
    if (member_is_excluded(l, strlen(wh_name_of_path(path)))) return WH_OK;
    const char *const label = (const char *)l->label.bytes;
    const bool is_hard_link = api->archive_entry_hardlink(entry) && !api->archive_entry_size(entry);
    if (is_hard_link || !S_ISREG(mode)) {
        wh_input_skip_special(l->input, label, is_hard_link ? S_IFREG : mode);
        return WH_OK;
    }
    if (api->archive_entry_is_encrypted(entry))
        return wh_fail(WH_ERR_ARGUMENT,
                       "%.1000s: encrypted, so it cannot be expanded; extract it first", label);
    wh_source source = l->item->source;
    source.mode = mode & 0777;
    source.mtime_seconds = api->archive_entry_mtime(entry);
    source.mtime_nanoseconds = (uint32_t)api->archive_entry_mtime_nsec(entry);
    return take_member(l, source, pull_archive);
}

static wh_status expand_members(layer *l)
{
    for (;;) {
        struct archive_entry *entry;
        const char *path;
        wh_status status = next_entry(l, &entry, &path);
        if (status == WH_DONE) return l->container == WH_CONTAINER_TAR ? drain(l) : WH_OK;
        WH_TRY(status);
        status = take_entry(l, entry, path);
        WH_TRY(l->is_broken ? status : wh_input_excuse(l->input, status));
    }
}

static wh_status expand_archive(layer *l)
{
    l->archive = l->api->archive_read_new();
    if (!l->archive) return wh_fail_nomem();
    wh_status status = open_archive(l);
    const bool has_members = l->container == WH_CONTAINER_TAR || l->container == WH_CONTAINER_ZIP;
    if (status == WH_OK) status = has_members ? expand_members(l) : expand_compressed(l);
    (void)l->api->archive_read_free(l->archive);
    return status;
}

/* ---- Any container --------------------------------------------------------------------------- */

/* The decoders of all open layers together may take a quarter of the memory. */
static wh_status check_memory(const wh_input *input, const wh_item *item, uint64_t needed)
{
    const uint64_t memory = input->options->memory ? input->options->memory : WH_DEFAULT_MEMORY;
    if (needed <= memory / 4 - input->decoder_bytes) return WH_OK;
    const uint64_t mebibytes = (needed >> 20) + (input->decoder_bytes >> 20) + 1;
    return wh_fail(WH_ERR_LIMIT,
                   "%.1000s: expanding it takes up to %" PRIu64 " MiB, more than a quarter of "
                   "%s %" PRIu64 "%s, or decompress it first",
                   item->tape->now.label, mebibytes,
                   wh_wording("the memory option; raise that to", "--memory; use --memory"),
                   4 * mebibytes, wh_wording(" MiB", "M"));
}

static wh_status load_decoders(wh_input *input, const wh_item *item)
{
    const wh_status status = input->decoders ? WH_OK : wh_decoders_load(&input->decoders);
    if (status != WH_ERR_UNAVAILABLE) return status;
    input->must_stop = true;
    return wh_fail(status, "%.1000s: cannot be expanded: %s; install it, or leave out %s",
                   item->tape->now.label, wh_last_error(),
                   wh_wording("the expand option", "--expand"));
}

wh_status wh_expand(wh_input *input, const wh_item *item, wh_container container, wh_take_fn take)
{
    WH_TRY(load_decoders(input, item));
    wh_chunk start;
    WH_TRY(wh_tape_peek(item->tape, &start));
    if (container == WH_CONTAINER_ZIP && wh_zip_is_empty(start)) return WH_OK;
    const uint64_t needed = wh_container_memory(container, start);
    if (container == WH_CONTAINER_ZSTD && needed > LARGEST_ZSTD_WINDOW)
        return wh_fail(WH_ERR_LIMIT,
                       "%.1000s: its window is larger than libarchive allows; pipe it in through "
                       "zstd -dc --long=31",
                       item->tape->now.label);
    WH_TRY(check_memory(input, item, needed));

    layer l = {
        .input = input, .api = input->decoders, .item = item, .container = container, .take = take};
    input->decoder_bytes += needed;
    const wh_status status = container == WH_CONTAINER_GZIP ? expand_gzip(&l) : expand_archive(&l);
    input->decoder_bytes -= needed;
    wh_buffer_free(&l.name);
    wh_buffer_free(&l.label);
    return status;
}

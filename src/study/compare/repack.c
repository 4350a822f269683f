#include "study/compare/repack.h"

#include "read/extract.h"
#include "text/encoding/encoding.h"
#include "text/unicode/utf8.h"

#include <errno.h>
#include <unistd.h>

/* A larger document waits for the writer in a file. */
#define HELD_BYTES (8U << 20)
#define LONGEST_SETBACK 1024U

typedef struct copier {
    wh_writer *writer;
    const wh_document *document;
    uint64_t taken; /* of the document */
    uint64_t room;  /* under the limit */
    bool is_full;
    wh_buffer held;
    wh_temporary *spill;
} copier;

static wh_status spill_held(copier *copy)
{
    if (!copy->spill) WH_TRY(wh_scratch_new(&copy->spill));
    for (size_t at = 0; at < copy->held.len;) {
        const ssize_t written =
            write(wh_temporary_fd(copy->spill), copy->held.bytes + at, copy->held.len - at);
        if (written < 0 && errno != EINTR)
            return wh_fail_system(wh_temporary_path(copy->spill), "write", errno);
        if (written > 0) at += (size_t)written;
    }
    copy->held.len = 0;
    return WH_OK;
}

static wh_status add_spilled(copier *copy, const char *name)
{
    WH_TRY(spill_held(copy));
    const int fd = wh_temporary_fd(copy->spill);
    if (lseek(fd, 0, SEEK_SET) != 0)
        return wh_fail_system(wh_temporary_path(copy->spill), "read", errno);
    WH_TRY(wh_writer_add_fd(copy->writer, name, fd));
    wh_temporary_free(copy->spill);
    copy->spill = NULL;
    return WH_OK;
}

static wh_status add_document(copier *copy)
{
    const char *name = copy->document->name;
    if (copy->spill) return add_spilled(copy, name);
    return wh_writer_add_memory(copy->writer, name, copy->held.bytes, copy->held.len);
}

static wh_status begin_document(void *context, const wh_document_row *row)
{
    copier *copy = context;
    copy->document = &row->about;
    copy->taken = 0;
    copy->held.len = 0;
    return wh_buffer_reserve(&copy->held, 1);
}

static wh_status end_document(void *context, const wh_document_row *row)
{
    (void)row;
    return add_document(context);
}

/* Half a character at the end would make the writer take the rest for another encoding. */
static void drop_split_character(copier *copy, uint8_t next)
{
    const char *encoding = copy->document->encoding;
    const bool is_utf8 = strcmp(encoding, WH_ENCODING_UTF8) == 0;
    wh_buffer *held = &copy->held;
    if (!is_utf8 && strncmp(encoding, "UTF-", strlen("UTF-")) == 0) {
        held->len -= WH_MIN(held->len, (size_t)(copy->taken % sizeof(uint32_t)));
        return;
    }
    /* In no code page is a byte below '0' a later part of a character. */
    const size_t most = is_utf8 ? WH_MAX_CHAR_BYTES - 1 : WH_MIN(held->len / 4, LONGEST_SETBACK);
    for (size_t back = 0; back <= most && back <= held->len; back++) {
        const uint8_t first_left_out = back ? held->bytes[held->len - back] : next;
        if (is_utf8 ? !wh_is_continuation(first_left_out) : first_left_out < '0') {
            held->len -= back;
            return;
        }
    }
}

static wh_status copy_bytes(void *context, const void *bytes, size_t len)
{
    copier *copy = context;
    const size_t taken = (size_t)WH_MIN(len, copy->room);
    if (taken > 0 && copy->held.len >= HELD_BYTES) WH_TRY(spill_held(copy));
    WH_TRY(wh_buffer_append(&copy->held, bytes, taken));
    copy->taken += taken;
    copy->room -= taken;
    if (taken == len) return WH_OK;

    drop_split_character(copy, ((const uint8_t *)bytes)[taken]);
    if (copy->taken > 0) WH_TRY(add_document(copy));
    copy->is_full = true;
    return WH_ERR_CANCELLED;
}

wh_status wh_repack_add(const wh_repack *repack, wh_writer *writer)
{
    copier copy = {.writer = writer, .room = repack->limit};
    const wh_extraction extraction = {.names = &repack->name,
                                      .name_count = repack->name != NULL,
                                      .begin = begin_document,
                                      .write = copy_bytes,
                                      .end = end_document,
                                      .context = &copy};
    const wh_status status = wh_extract(repack->archive, &extraction);
    wh_buffer_free(&copy.held);
    wh_temporary_free(copy.spill);
    return copy.is_full ? WH_OK : status;
}

static wh_status fill_with_excerpt(const void *repack, wh_writer *writer)
{
    return wh_repack_add(repack, writer);
}

wh_status wh_sample_repack(const wh_sample *whole, const char *name, uint64_t limit, wh_level level,
                           wh_sample *out)
{
    wh_pack_options pack = whole->options->pack;
    pack.level = level;
    /* These did their work, and had their say, when the whole was packed. */
    pack.filter = (wh_name_filter){0};
    pack.expand = false;
    pack.observer.report = NULL;
    const wh_repack repack = {whole->archive, name, limit};
    return wh_sample_pack(out, whole->options, &pack, fill_with_excerpt, &repack);
}

#include "input/expand/zip.h"

#include "base/name_path.h"
#include "input/expand/member.h"
#include "input/expand/unwrap.h"
#include "text/encoding/legacy_names.h"

#include <strings.h>

/* The record that ends a zip, and what may stand around it. */
enum {
    END_BYTES = 22,
    END_ENTRIES_AT = 10,
    END_LIST_BYTES_AT = 12,
    END_LIST_OFFSET_AT = 16,
    END_COMMENT_BYTES_AT = 20,
    LOCATOR_BYTES = 20, /* before it, in a Zip64 file */
    TAIL_BYTES = LOCATOR_BYTES + END_BYTES + UINT16_MAX
};

enum {
    EMPTY_7Z_BYTES = 32
};

typedef struct ending {
    bool is_found, is_last; /* nothing but its comment follows it */
    bool is_zip64;          /* and then the numbers mean nothing */
    uint64_t entries, list_start;
    uint64_t prefix_bytes; /* that its offsets do not count */
} ending;

static uint64_t number_at(const uint8_t *bytes, size_t len)
{
    uint64_t number = 0;
    while (len-- > 0) number = number << 8 | bytes[len];
    return number;
}

static ending find_ending(wh_chunk tail, uint64_t tail_start)
{
    for (size_t end = tail.len; end >= END_BYTES; end--) {
        const size_t at = end - END_BYTES;
        const uint8_t *const record = tail.bytes + at;
        if (memcmp(record, "PK\5\6", 4) != 0) continue;
        const uint64_t list_bytes = number_at(record + END_LIST_BYTES_AT, 4);
        const uint64_t list_offset = number_at(record + END_LIST_OFFSET_AT, 4);
        ending found = {.is_found = true,
                        .is_last = end + number_at(record + END_COMMENT_BYTES_AT, 2) == tail.len,
                        .is_zip64 =
                            at >= LOCATOR_BYTES && memcmp(record - LOCATOR_BYTES, "PK\6\7", 4) == 0,
                        .entries = number_at(record + END_ENTRIES_AT, 2)};
        if (found.is_zip64) return found;
        if (list_bytes + list_offset > tail_start + at) continue;
        found.list_start = tail_start + at - list_bytes;
        found.prefix_bytes = found.list_start - list_offset;
        return found;
    }
    return (ending){0};
}

/* One that comes from a pipe or a decoder is spooled on the way. */
static wh_status measure(wh_input *input, const wh_item *item, uint64_t *size)
{
    wh_chunk chunk;
    while (!wh_tape_expected_size(item->tape, size)) WH_TRY(wh_item_next(input, item, &chunk));
    return WH_OK;
}

static wh_status read_ending(wh_tape *tape, uint64_t size, ending *found)
{
    const uint64_t start = size - WH_MIN(size, TAIL_BYTES);
    wh_buffer tail = {0};
    wh_chunk chunk;
    wh_tape_seek(tape, start);
    wh_status status = WH_OK;
    do {
        status = wh_tape_next(tape, &chunk);
        if (status == WH_OK) status = wh_buffer_append(&tail, chunk.bytes, chunk.len);
    } while (status == WH_OK && chunk.len > 0 && tail.len < size - start);
    *found = find_ending((wh_chunk){tail.bytes, tail.len}, start);
    wh_buffer_free(&tail);
    return status;
}

wh_status wh_ends_as_zip(wh_input *input, const wh_item *item, bool *is_zip)
{
    *is_zip = false;
    wh_chunk start;
    WH_TRY(wh_tape_peek(item->tape, &start));
    const char *const dot = strrchr(item->source.name, '.');
    /* Without a hint, only a long file is worth a look at its end. */
    const bool has_hint =
        memmem(start.bytes, start.len, "PK\3\4", 4) || (dot && strcasecmp(dot, ".zip") == 0);
    if (!has_hint && !(item->tape->now.is_file && start.len == WH_CHUNK_BYTES)) return WH_OK;
    uint64_t size = 0;
    ending found;
    WH_TRY(measure(input, item, &size));
    WH_TRY(read_ending(item->tape, size, &found));
    *is_zip = found.is_last && found.is_zip64;
    if (found.is_last && !found.is_zip64) {
        wh_tape_seek(item->tape, found.list_start);
        WH_TRY(wh_tape_next(item->tape, &start));
        *is_zip = start.len > 0 && memcmp(start.bytes, "PK\1\2", WH_MIN(start.len, 4)) == 0;
    }
    wh_tape_seek(item->tape, 0);
    return WH_OK;
}

/* libarchive reads only the last zip in a file, and passes over what comes before and after. */
static wh_status check_surroundings(wh_layer *layer, const ending *found)
{
    const char *const label = wh_layer_label(layer);
    wh_chunk start;
    WH_TRY(wh_tape_peek(layer->item->tape, &start));
    const bool starts_as_zip = wh_container_of(start) == WH_CONTAINER_ZIP;
    if (!found->is_found) return wh_layer_fail_damaged(layer, label, "its list is missing");
    if (!starts_as_zip)
        wh_input_warn(layer->input, label,
                      "what comes before the zip in it is left out; to keep that, store it "
                      "without %s",
                      wh_wording("the expand option", "--expand"));
    if (!found->is_last)
        wh_input_warn(layer->input, label, "what follows the end of the zip is left out");
    const size_t split_mark_bytes = 4;
    if (!starts_as_zip || found->prefix_bytes <= split_mark_bytes) return WH_OK;
    return wh_input_excuse(
        layer->input, wh_layer_fail_damaged(
                          layer, label, "its list leaves out its start, as if zips were joined"));
}

static wh_status take_entries(wh_layer *layer, wh_buffer *decoded, uint64_t *count)
{
    for (;; ++*count) {
        struct archive_entry *entry = NULL;
        const char *path = NULL, *complaint = NULL;
        wh_status status = wh_unwrap_next(layer, &entry, &path, &complaint);
        if (status != WH_OK) return status == WH_DONE ? WH_OK : status;
        if (path) WH_TRY(wh_decode_legacy_name(path, decoded));
        status = wh_take_entry(layer, entry, path ? wh_string_in(decoded) : NULL, complaint);
        WH_TRY(layer->is_broken ? status : wh_input_excuse(layer->input, status));
    }
}

wh_status wh_expand_zip_or_7z(wh_layer *layer)
{
    WH_TRY(measure(layer->input, layer->item, &layer->size));
    ending found = {0};
    if (layer->container == WH_CONTAINER_ZIP) {
        WH_TRY(read_ending(layer->item->tape, layer->size, &found));
        WH_TRY(check_surroundings(layer, &found));
        /* libarchive does not take a zip with no members for a zip. */
        if (!found.is_zip64 && found.entries == 0 && found.list_start == found.prefix_bytes)
            return WH_OK;
    }
    wh_tape_begin_last_pass(layer->item->tape);
    WH_TRY(wh_unwrap_open(layer));
    wh_buffer decoded = {0};
    uint64_t count = 0;
    const wh_status status = take_entries(layer, &decoded, &count);
    wh_buffer_free(&decoded);
    /* A 7z whose writing was interrupted does not say where its list is, and so seems empty. */
    if (layer->container == WH_CONTAINER_7Z && layer->size > EMPTY_7Z_BYTES) found.entries = 1;
    if (status != WH_OK || count >= found.entries) return status;
    return wh_layer_fail_damaged(layer, wh_layer_label(layer), "members are missing from its list");
}

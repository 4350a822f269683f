/* libarchive takes a block of zeros, or the end of the file, for the end of a tar. Either can also
 * be damage, so what lies between one tar and the next is judged here. */
#include "input/expand/tar.h"

#include "input/expand/links.h"
#include "input/expand/unwrap.h"

#include <inttypes.h>

enum {
    END_MARK_BYTES = 2 * WH_TAR_BLOCK_BYTES,
    RECORD_BYTES = 20 * WH_TAR_BLOCK_BYTES /* to which tar pads its output */
};

typedef struct reader {
    wh_layer *layer;
    wh_links links;
    uint64_t turn;
    bool is_second_reading; /* which says nothing that the first has said */
} reader;

static wh_status excuse(const reader *r, wh_status status)
{
    wh_input *const input = r->layer->input;
    if (!r->is_second_reading) return wh_input_excuse(input, status);
    return wh_input_can_excuse(input, status) ? WH_OK : status;
}

static wh_status take_entry(reader *r, struct archive_entry *entry, const char *path,
                            const char *complaint)
{
    wh_layer *const layer = r->layer;
    wh_member member = wh_member_of(layer, entry, path);
    const bool may_be_link =
        path && wh_names_a_file(path) && !layer->api->archive_entry_size(entry);
    const char *const target = may_be_link ? layer->api->archive_entry_hardlink(entry) : NULL;
    if (r->is_second_reading)
        return path && !target && S_ISREG(member.mode)
                   ? wh_links_store(&r->links, layer, path, r->turn)
                   : WH_OK;
    if (target) member.mode = S_IFREG | (member.mode & 0777);
    if (path) WH_TRY(wh_links_note(&r->links, layer, &member, target, r->turn));
    return target ? WH_OK : wh_take_entry(layer, entry, path, complaint);
}

/* Reads one tar, and gives the bytes of zeros that ended it. WH_DONE if the rest is not needed. */
static wh_status read_members(reader *r, uint64_t *zeros)
{
    wh_layer *const layer = r->layer;
    WH_TRY(wh_unwrap_open(layer));
    for (;;) {
        if (++r->turn >= r->links.last_turn && r->is_second_reading) return WH_DONE;
        struct archive_entry *entry = NULL;
        const char *path = NULL, *complaint = NULL;
        wh_status status = wh_unwrap_next(layer, &entry, &path, &complaint);
        if (status == WH_DONE) break;
        WH_TRY(status);
        status = take_entry(r, entry, path, complaint);
        WH_TRY(layer->is_broken ? status : wh_input_excuse(layer->input, status));
    }
    *zeros = (uint64_t)(layer->api->archive_filter_bytes(layer->archive, -1) -
                        layer->api->archive_read_header_position(layer->archive));
    return WH_OK;
}

/* What lies before the next header, or the end. */
typedef struct gap {
    uint64_t start;
    uint64_t last_zeros; /* since its last junk */
    bool has_junk;
} gap;

static wh_status cross_gap(wh_layer *layer, gap *g)
{
    for (;;) {
        WH_TRY(wh_layer_fill(layer));
        const wh_chunk block = {layer->unread.bytes, WH_MIN(layer->unread.len, WH_TAR_BLOCK_BYTES)};
        if (block.len == 0 || wh_container_of(block) == WH_CONTAINER_TAR) return WH_OK;
        const bool is_junk = !wh_is_all_zeros(block);
        g->has_junk |= is_junk;
        g->last_zeros = is_junk ? 0 : g->last_zeros + block.len;
        wh_layer_skip(layer, block.len);
    }
}

/* Junk that leads up to a header or to an end mark was part of a tar. */
static wh_status judge_gap(const reader *r, const gap *g)
{
    wh_layer *const layer = r->layer;
    const char *const label = wh_layer_label(layer);
    const uint64_t end = wh_layer_offset(layer), bytes = end - g->start;
    const bool has_more = layer->unread.len > 0;
    if (has_more ? g->has_junk || bytes < END_MARK_BYTES
                 : g->has_junk && g->last_zeros >= END_MARK_BYTES)
        return wh_layer_fail_damaged(layer, label, "a member's header is missing");
    if (r->is_second_reading) return WH_OK;
    if (g->has_junk)
        wh_input_warn(layer->input, label,
                      "what follows the end of the tar, at offset %" PRIu64 ", is left out",
                      g->start);
    else if (bytes == 0)
        wh_input_warn(layer->input, label,
                      "the tar has no end mark, so it may be cut short and lack later members");
    else if (has_more && (end - layer->archive_start) % RECORD_BYTES != 0)
        wh_input_warn(layer->input, label,
                      "has %" PRIu64 " bytes of zeros at offset %" PRIu64
                      "; unless tars were joined there, members are missing",
                      bytes, g->start);
    return WH_OK;
}

/* Under keep_going, reading goes on at the first header after any damage. */
static wh_status read_tars(reader *r)
{
    wh_layer *const layer = r->layer;
    r->turn = layer->joined = 0;
    do {
        uint64_t zeros = 0;
        const wh_status status = read_members(r, &zeros);
        if (status != WH_OK &&
            (status != WH_ERR_CORRUPT || layer->failure.status != WH_OK || layer->is_exhausted))
            return status;
        WH_TRY(excuse(r, status));
        const bool is_in_step = wh_unwrap_give_back(layer);
        if (!is_in_step && !layer->is_exhausted)
            return wh_layer_fail_damaged(layer, wh_layer_label(layer), NULL);
        if (status != WH_OK && wh_layer_offset(layer) == layer->archive_start)
            wh_layer_skip(layer, WH_MIN(layer->unread.len, WH_TAR_BLOCK_BYTES));
        wh_layer_skip(layer,
                      WH_MIN(layer->unread.len, -wh_layer_offset(layer) % WH_TAR_BLOCK_BYTES));
        gap g = {.start = wh_layer_offset(layer) - zeros};
        WH_TRY(cross_gap(layer, &g));
        if (status == WH_OK) WH_TRY(excuse(r, judge_gap(r, &g)));
        if (!layer->is_broken) layer->joined++;
        layer->is_broken = false;
    } while (layer->unread.len > 0);
    return WH_OK;
}

static wh_status store_links(reader *r)
{
    if (r->links.last_turn == 0) return WH_OK;
    wh_links_sort(&r->links);
    r->is_second_reading = true;
    wh_status status = wh_layer_rewind(r->layer);
    const bool is_gone = status == WH_DONE;
    if (status == WH_OK) status = read_tars(r);
    if (status != WH_OK && status != WH_DONE) return status;
    wh_links_report(&r->links, r->layer,
                    is_gone ? "and the tar is too long to read twice from where it came; give it "
                              "as a file"
                            : "which is not a file in the tar");
    return WH_OK;
}

wh_status wh_expand_tar(wh_layer *layer)
{
    reader r = {.layer = layer};
    layer->tar = ++layer->input->tars;
    wh_tape_begin_rewindable_pass(layer->item->tape);
    wh_status status = wh_input_excuse(layer->input, read_tars(&r));
    if (status == WH_OK) status = store_links(&r);
    wh_links_clear(&r.links);
    return status;
}

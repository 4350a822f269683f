#include "input/expand/layer.h"

#include "base/names.h"

#include <inttypes.h>
#include <string.h>

void wh_layer_close(wh_layer *layer)
{
    if (layer->archive) (void)layer->api->archive_read_free(layer->archive);
    layer->input->decoder_bytes -= layer->charged;
    wh_buffer_free(&layer->name);
    wh_buffer_free(&layer->label);
    wh_buffer_free(&layer->origin);
    wh_buffer_free(&layer->place);
}

wh_status wh_layer_fail_damaged(wh_layer *layer, const char *label, const char *reason)
{
    /* A zip's members stand alone; in the others, all that follows is lost too. */
    layer->is_broken |= layer->container != WH_CONTAINER_ZIP;
    return wh_fail(WH_ERR_CORRUPT,
                   "%.1000s: damaged or cut short, so it cannot be expanded (%s: %s); use a good "
                   "copy, save what can be read with %s, or store it as it is without %s",
                   label, wh_container_name(layer->container), reason ? reason : "unreadable data",
                   wh_wording("the keep_going option", "--keep-going"),
                   wh_wording("the expand option", "--expand"));
}

wh_status wh_layer_charge(wh_layer *layer, uint64_t bytes, uint64_t eventual)
{
    wh_input *const input = layer->input;
    const uint64_t others = input->decoder_bytes - layer->charged;
    if (bytes <= input->memory / 4 - others) {
        layer->charged = bytes;
        input->decoder_bytes = others + bytes;
        return WH_OK;
    }
    const uint64_t mebibytes = ((eventual + others) >> 20) + 1;
    return wh_fail(WH_ERR_LIMIT,
                   "%.1000s: expanding it takes up to %" PRIu64 " MiB, more than a quarter of "
                   "%s %" PRIu64 "%s, or decompress it first",
                   wh_layer_label(layer), mebibytes,
                   wh_wording("the memory option; raise that to", "--memory; use --memory"),
                   4 * mebibytes, wh_wording(" MiB", "M"));
}

wh_status wh_layer_fill(wh_layer *layer)
{
    if (layer->unread.len > 0) return WH_OK;
    wh_chunk chunk;
    WH_TRY(wh_item_next(layer->input, layer->item, &chunk));
    layer->unread = chunk;
    layer->is_exhausted = chunk.len == 0;
    if (chunk.len > 0) layer->chunk_len = chunk.len;
    return WH_OK;
}

void wh_layer_skip(wh_layer *layer, size_t len)
{
    layer->unread.bytes += len;
    layer->unread.len -= len;
}

uint64_t wh_layer_offset(const wh_layer *layer)
{
    return layer->item->tape->now.position - layer->unread.len;
}

wh_status wh_layer_rewind(wh_layer *layer)
{
    layer->unread.len = 0;
    layer->is_exhausted = layer->is_broken = false;
    layer->failure.status = WH_OK;
    return wh_tape_rewind(layer->item->tape);
}

/* What comes before a cut is sound, unlike what comes before other damage is noticed. So under
 * keep_going, the member seems to end there. */
static wh_status pull_until_cut(void *context, uint8_t *bytes, size_t room, size_t *got)
{
    wh_layer *const layer = context;
    *got = 0;
    if (layer->cut.status != WH_OK && layer->is_exhausted) return WH_OK;
    const wh_status status = layer->pull(layer->pull_context, bytes, room, got);
    layer->pulled += *got;
    if (status != WH_ERR_CORRUPT || !layer->is_exhausted || !layer->is_broken ||
        layer->pulled == 0 || !wh_input_can_excuse(layer->input, status))
        return status;
    wh_failure_keep(&layer->cut, status);
    return WH_OK;
}

wh_status wh_layer_take(wh_layer *layer, wh_item member, wh_pull_fn pull, void *pull_context,
                        wh_rewind_fn rewind)
{
    wh_input *const input = layer->input;
    const char *const label = (const char *)layer->label.bytes;
    member.tape = layer->item->tape + 1;
    member.depth = layer->item->depth + 1;
    member.is_included = layer->item->is_included ||
                         wh_name_filter_accepts(&input->options->filter, member.source.name);
    layer->pull = pull;
    layer->pull_context = pull_context;
    layer->pulled = 0;
    layer->cut.status = WH_OK;
    wh_tape_open_pulled(member.tape, label, pull_until_cut, rewind, layer);
    WH_TRY(layer->take(input, &member));
    if (layer->cut.status == WH_OK) return WH_OK;
    layer->is_broken = true;
    if (input->sink->was_cut) WH_TRY(input->sink->was_cut(input->sink->context));
    return wh_fail(WH_ERR_CORRUPT,
                   "%.1000s: cut short (%s), so only its start is stored; add a whole copy later",
                   label, wh_container_name(layer->container));
}

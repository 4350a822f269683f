#include "input/expand/expand.h"

#include "input/expand/stream.h"
#include "input/expand/tar.h"
#include "input/expand/zip.h"

wh_status wh_identify(wh_input *input, const wh_item *item, wh_container *container)
{
    wh_chunk start;
    WH_TRY(wh_tape_peek(item->tape, &start));
    *container = wh_container_of(start);
    bool is_zip = false;
    if (!*container && input->options->expand) WH_TRY(wh_ends_as_zip(input, item, &is_zip));
    if (is_zip) *container = WH_CONTAINER_ZIP;
    return WH_OK;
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

static wh_status expand_layer(wh_layer *layer)
{
    wh_chunk start;
    WH_TRY(wh_tape_peek(layer->item->tape, &start));
    const uint64_t needed = wh_container_memory(layer->container, start);
    WH_TRY(wh_layer_charge(layer, needed, needed));
    if (layer->container == WH_CONTAINER_TAR) return wh_expand_tar(layer);
    if (layer->container == WH_CONTAINER_ZIP || layer->container == WH_CONTAINER_7Z)
        return wh_expand_zip_or_7z(layer);
    return wh_expand_stream(layer);
}

wh_status wh_expand(wh_input *input, const wh_item *item, wh_container container, wh_take_fn take)
{
    WH_TRY(load_decoders(input, item));
    wh_layer layer = {
        .input = input, .api = input->decoders, .item = item, .container = container, .take = take};
    const wh_status status = expand_layer(&layer);
    wh_layer_close(&layer);
    return status;
}

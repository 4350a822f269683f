/* Hands one document to the sink. */
#include "input/form.h"

#include <inttypes.h>
#include <string.h>

static wh_status from_sink(wh_input *input, wh_status status)
{
    if (status != WH_OK) input->must_stop = true;
    return status;
}

static wh_status is_unchanged(wh_input *input, const wh_item *item, bool *unchanged)
{
    const wh_document_sink *const sink = input->sink;
    uint64_t size, stored_digest;
    *unchanged = false;
    if (!sink->looks_stored || !wh_tape_expected_size(item->tape, &size)) return WH_OK;
    if (!sink->looks_stored(sink->context, &item->source, size, &stored_digest)) return WH_OK;
    wh_digest_reset(input->digest);
    wh_tape_seek(item->tape, 0);
    wh_chunk chunk;
    do {
        WH_TRY(wh_item_next(input, item, &chunk));
        wh_digest_add(input->digest, chunk.bytes, chunk.len);
    } while (chunk.len > 0);
    *unchanged = wh_digest_value(input->digest) == stored_digest;
    return WH_OK;
}

static bool is_utf8(const wh_form_choice *choice)
{
    return strcmp(choice->form.encoding, WH_ENCODING_UTF8) == 0;
}

/* Without a decoder, the text is the bytes themselves, less any mark. */
static wh_status send_text(wh_input *input, const wh_item *item, wh_form_choice *choice,
                           wh_text_decoder *decoder, uint64_t *size)
{
    const wh_document_sink *const sink = input->sink;
    const bool takes_census = is_utf8(choice);
    wh_digest_reset(input->digest);
    wh_tape_begin_last_pass(item->tape);
    *size = 0;
    for (bool last = false; !last;) {
        wh_chunk chunk;
        WH_TRY(wh_item_next(input, item, &chunk));
        last = chunk.len == 0;
        wh_digest_add(input->digest, chunk.bytes, chunk.len);
        if (takes_census && *size == choice->census.size)
            wh_utf8_census_add(&choice->census, chunk.bytes, chunk.len);
        wh_chunk text = chunk;
        if (decoder) {
            input->text.len = 0;
            WH_TRY(wh_text_decoder_convert(decoder, chunk.bytes, chunk.len, last, &input->text));
            text = (wh_chunk){input->text.bytes, input->text.len};
        } else if (*size == 0 && choice->form.has_byte_order_mark) {
            text = (wh_chunk){chunk.bytes + WH_UTF8_MARK_BYTES, chunk.len - WH_UTF8_MARK_BYTES};
        }
        *size += chunk.len;
        if (text.len) WH_TRY(from_sink(input, sink->text(sink->context, text.bytes, text.len)));
    }
    if (takes_census) wh_utf8_census_finish(&choice->census);
    return WH_OK;
}

/* Leaves `*stored` false, and the sink as it was, if the bytes are not those that were checked. */
static wh_status send_document(wh_input *input, const wh_item *item, wh_form_choice *choice,
                               bool *stored)
{
    const wh_document_sink *const sink = input->sink;
    wh_text_decoder *decoder = NULL;
    if (choice->is_checked) WH_TRY(wh_text_decoder_new(&choice->form, &decoder));
    uint64_t size = 0;
    wh_status status = from_sink(input, sink->begin(sink->context, &item->source, &choice->form));
    if (status == WH_OK) status = send_text(input, item, choice, decoder, &size);
    wh_text_decoder_free(decoder);
    if (status != WH_OK && !wh_input_can_excuse(input, status)) return status;

    const uint64_t digest = wh_digest_value(input->digest);
    *stored = status == WH_OK &&
              (!choice->is_checked || (size == choice->size && digest == choice->digest));
    if (*stored) return from_sink(input, sink->end(sink->context, size, digest));
    wh_failure failure;
    wh_failure_keep(&failure, status);
    WH_TRY(from_sink(input, sink->abandon(sink->context)));
    return wh_failure_raise(&failure);
}

static void announce(wh_input *input, const char *label, const wh_form_choice *choice)
{
    const wh_observer *const observer = &input->options->observer;
    const wh_utf8_census *const census = &choice->census;
    if (*choice->inexact) {
        wh_report(observer, WH_NOTICE,
                  "%.1000s: cannot be converted exactly from %s, so it is stored raw and searches "
                  "may miss its words; if the encoding is another, name it with %s",
                  label, choice->inexact, wh_wording("the encoding option", "--encoding"));
    } else if (choice->is_unknown_text) {
        wh_report(observer, WH_NOTICE,
                  "%.1000s: its encoding is not recognised, so it is stored raw and searches may "
                  "miss its words; name the encoding with %s",
                  label, wh_wording("the encoding option", "--encoding"));
    } else if (choice->is_guess && wh_form_is_converted(&choice->form)) {
        wh_input_notice(input, WH_NOTICE_GUESSED, label,
                        "guessed the encoding %s; if that is wrong, name it with %s",
                        choice->form.encoding, wh_wording("the encoding option", "--encoding"));
    } else if (wh_form_is_converted(&choice->form) && census->multibyte && !census->strays) {
        wh_input_notice(input, WH_NOTICE_OVERRULED, label,
                        "looks like UTF-8, but is read as %s, as %s says", choice->form.encoding,
                        wh_wording("the encoding option", "--encoding"));
    } else if (is_utf8(choice) && census->strays) {
        wh_input_notice(input, WH_NOTICE_STRAYS, label,
                        "kept as UTF-8 with %" PRIu64
                        " stray %s (invalid UTF-8), from offset %" PRIu64
                        "; if the encoding is another, name it with %s",
                        census->strays, census->strays == 1 ? "byte" : "bytes", census->first_stray,
                        wh_wording("the encoding option", "--encoding"));
    }
}

wh_status wh_store_document(wh_input *input, const wh_item *item)
{
    bool unchanged, stored = false;
    WH_TRY(is_unchanged(input, item, &unchanged));
    if (unchanged) {
        input->sink->unchanged(input->sink->context, &item->source);
        return WH_OK;
    }
    wh_form_choice choice;
    WH_TRY(wh_choose_form(input, item, &choice));
    WH_TRY(send_document(input, item, &choice, &stored));
    if (!stored && item->tape->now.is_file) { /* it changed between the passes */
        wh_tape_snapshot(item->tape);
        WH_TRY(wh_choose_form(input, item, &choice));
        WH_TRY(send_document(input, item, &choice, &stored));
    }
    const char *const label = item->tape->now.label;
    if (!stored) return wh_fail(WH_ERR_IO, "%.1000s: changed while it was read; try again", label);
    announce(input, label, &choice);
    return WH_OK;
}

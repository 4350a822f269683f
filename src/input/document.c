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

static bool is_named(const wh_form_choice *choice, const char *encoding)
{
    return strcmp(choice->decoding.form.encoding, encoding) == 0;
}

/* The rest of a document may hold what the choice of its form did not see. */
static void go_on_surveying(const wh_input *input, wh_form_choice *choice, wh_chunk chunk,
                            uint64_t offset)
{
    wh_survey *const survey = &choice->survey;
    if (is_named(choice, WH_ENCODING_RAW) || wh_wide_named(choice->decoding.form.encoding)) return;
    const uint64_t end = offset + chunk.len;
    if (end <= survey->census.size) return;
    wh_survey_oddities(survey, input, chunk, offset);
    if (is_named(choice, WH_ENCODING_UTF8) && offset == survey->census.size)
        wh_utf8_census_add(&survey->census, chunk.bytes, chunk.len);
}

/* Without a decoder, the text is the bytes themselves, less any mark. */
static wh_status send_text(wh_input *input, const wh_item *item, wh_form_choice *choice,
                           wh_text_decoder *decoder, uint64_t *size)
{
    const wh_document_sink *const sink = input->sink;
    wh_digest_reset(input->digest);
    wh_tape_begin_last_pass(item->tape);
    *size = 0;
    for (bool last = false; !last;) {
        wh_chunk chunk;
        WH_TRY(wh_item_next(input, item, &chunk));
        last = chunk.len == 0;
        wh_digest_add(input->digest, chunk.bytes, chunk.len);
        go_on_surveying(input, choice, chunk, *size);
        wh_chunk text = chunk;
        if (decoder) {
            input->text.len = 0;
            WH_TRY(wh_text_decoder_convert(decoder, chunk.bytes, chunk.len, last, &input->text));
            text = (wh_chunk){input->text.bytes, input->text.len};
        } else if (*size == 0 && choice->decoding.form.has_byte_order_mark) {
            text = (wh_chunk){chunk.bytes + WH_UTF8_MARK_BYTES, chunk.len - WH_UTF8_MARK_BYTES};
        }
        *size += chunk.len;
        if (text.len) WH_TRY(from_sink(input, sink->text(sink->context, text.bytes, text.len)));
    }
    if (is_named(choice, WH_ENCODING_UTF8)) wh_utf8_census_finish(&choice->survey.census);
    return wh_cost_model_check(wh_guesser_model(input->guesser));
}

static wh_status send_exceptions(wh_input *input, wh_text_decoder *decoder, wh_findings *findings)
{
    const wh_document_sink *const sink = input->sink;
    wh_text exceptions;
    WH_TRY(wh_text_decoder_finish(decoder, &exceptions, findings));
    if (exceptions.len == 0 || !sink->exceptions) return WH_OK;
    return from_sink(input, sink->exceptions(sink->context, exceptions));
}

/* Leaves `*stored` false, and the sink as it was, if the bytes are not those that were checked. */
static wh_status send_document(wh_input *input, const wh_item *item, wh_form_choice *choice,
                               wh_findings *findings, bool *stored)
{
    const wh_document_sink *const sink = input->sink;
    const wh_text_form *const form = &choice->decoding.form;
    wh_text_decoder *decoder = NULL;
    if (wh_form_is_converted(form) || form->cr_lines)
        WH_TRY(wh_text_decoder_new(&choice->decoding, wh_guesser_model(input->guesser), &decoder));
    uint64_t size = 0;
    *findings = (wh_findings){0};
    wh_status status = from_sink(input, sink->begin(sink->context, &item->source, form));
    if (status == WH_OK) status = send_text(input, item, choice, decoder, &size);
    if (status == WH_OK && decoder) status = send_exceptions(input, decoder, findings);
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

/* At most one warning a document: that of the greatest loss. */
static bool warn_of_misses(const wh_input *input, const char *label, const wh_form_choice *choice,
                           wh_findings found)
{
    const wh_survey *const survey = &choice->survey;
    const char *const encoding = choice->decoding.form.encoding;
    const char *const option = wh_wording("the encoding option", "--encoding");
    const bool is_utf8 = is_named(choice, WH_ENCODING_UTF8), is_wide = wh_wide_named(encoding);
    const bool is_raw = is_named(choice, WH_ENCODING_RAW);
    if (is_utf8)
        found = (wh_findings){.bad_bytes = survey->census.strays,
                              .first_bad = survey->census.first_stray};
    if (choice->is_unknown_text)
        wh_input_warn(
            input, label,
            "its encoding is not recognised, so it is %s %s and searches may miss its words; name "
            "the encoding with %s",
            is_raw ? "stored" : "read as", encoding, option);
    else if (survey->wide && !is_wide && !is_raw)
        wh_input_warn(input, label,
                      "is read as %s, but has %s from offset %" PRIu64
                      ", whose words searches will miss; store that part as a file of its own",
                      encoding, survey->wide->name, survey->wide_start);
    else if (survey->iso_2022.encoding && is_utf8)
        wh_input_warn(
            input, label,
            "is read as UTF-8, but has text in %s, whose words searches will miss; name that "
            "encoding with %s",
            survey->iso_2022.encoding, option);
    else if (found.has_overflowed)
        wh_input_warn(
            input, label,
            "departs from %s too often, so searches may miss words late in it, though all its "
            "bytes are kept; split it, or name another encoding with %s",
            encoding, option);
    else if (found.bad_bytes)
        wh_input_warn(
            input, label,
            "kept as %s with %" PRIu64 " stray %s (invalid %s), from offset %" PRIu64
            ", and searches may miss the words there; if the encoding is another, name it with %s",
            encoding, found.bad_bytes, found.bad_bytes == 1 ? "byte" : "bytes", encoding,
            found.first_bad, option);
    else if (*input->named_encoding && !is_utf8 && survey->census.multibyte &&
             !survey->census.strays)
        wh_input_warn(input, label, "looks like UTF-8, but is read as %s, as %s says", encoding,
                      option);
    else
        return false;
    return true;
}

static void announce(wh_input *input, const char *label, const wh_form_choice *choice,
                     wh_findings found)
{
    const wh_text_form *const form = &choice->decoding.form;
    if (warn_of_misses(input, label, choice, found)) return;
    if (found.has_utf8)
        wh_input_notice(input, WH_NOTICE_GUESSED, label,
                        "guessed that it mixes %s and UTF-8, and read each part as such",
                        form->encoding);
    else if (choice->is_guess && wh_form_is_converted(form))
        wh_input_notice(input, WH_NOTICE_GUESSED, label,
                        "guessed the encoding %s; if that is wrong, name it with %s",
                        form->encoding, wh_wording("the encoding option", "--encoding"));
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
    wh_findings findings;
    WH_TRY(wh_choose_form(input, item, &choice));
    WH_TRY(send_document(input, item, &choice, &findings, &stored));
    if (!stored && item->tape->now.is_file) { /* it changed between the passes */
        wh_tape_snapshot(item->tape);
        WH_TRY(wh_choose_form(input, item, &choice));
        WH_TRY(send_document(input, item, &choice, &findings, &stored));
    }
    const char *const label = item->tape->now.label;
    if (!stored) return wh_fail(WH_ERR_IO, "%.1000s: changed while it was read; try again", label);
    announce(input, label, &choice, findings);
    return WH_OK;
}

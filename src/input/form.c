#include "input/form.h"

#include "text/encoding/mixture.h"
#include "text/encoding/restorer.h"

#include <string.h>

enum {
    /* So many characters, or so many stray bytes, that the rest of a document need not be seen. */
    CONVINCING_CHARACTERS = 64,
    CONVINCING_STRAYS = 4096,
    FEW_STRAYS = 16,
    MOST_SAMPLED_BYTES = 16 << 20 /* once there are words enough */
};

void wh_survey_oddities(wh_survey *survey, const wh_input *input, wh_chunk chunk, uint64_t offset)
{
    wh_find_iso_2022(chunk.bytes, chunk.len, &survey->iso_2022);
    if (survey->wide) return;
    size_t start = 0;
    survey->wide =
        wh_find_wide_line(wh_guesser_model(input->guesser), chunk.bytes, chunk.len, &start);
    survey->wide_start = offset + start;
}

/* The census stops where wide text starts. */
static void survey_chunk(wh_survey *survey, const wh_input *input, wh_chunk chunk)
{
    const uint64_t offset = survey->census.size;
    wh_survey_oddities(survey, input, chunk, offset);
    wh_utf8_census_add(&survey->census, chunk.bytes,
                       survey->wide ? (size_t)(survey->wide_start - offset) : chunk.len);
}

/* Legacy text forms valid sequences by chance, but never so many. */
static bool is_mostly_utf8(const wh_utf8_census *census)
{
    return census->multibyte >= 4 * census->strays;
}

static bool survey_is_settled(const wh_survey *survey, const wh_tape *tape, bool is_marked)
{
    const wh_utf8_census *const census = &survey->census;
    if (survey->wide) return true;
    if (!is_mostly_utf8(census) && !is_marked) return census->strays >= CONVINCING_STRAYS;
    if (wh_tape_would_spool(tape)) return true;
    return census->size >= WH_HEAD_BYTES && census->multibyte >= CONVINCING_CHARACTERS;
}

/* Goes on from where the survey stands. */
static wh_status complete_survey(wh_input *input, const wh_item *item, wh_survey *survey,
                                 bool is_marked)
{
    if (!survey->wide) wh_tape_seek(item->tape, survey->census.size);
    while (!survey_is_settled(survey, item->tape, is_marked)) {
        wh_chunk chunk;
        WH_TRY(wh_item_next(input, item, &chunk));
        survey_chunk(survey, input, chunk);
        if (chunk.len > 0) continue;
        wh_utf8_census_finish(&survey->census);
        break;
    }
    return WH_OK;
}

static wh_status sample_words(wh_input *input, const wh_item *item, uint64_t end,
                              wh_word_sample *sample)
{
    wh_tape_seek(item->tape, 0);
    for (uint64_t done = 0; done < end;) {
        const bool has_enough = sample->many.len >= CONVINCING_STRAYS;
        if (has_enough && (done >= MOST_SAMPLED_BYTES || wh_tape_would_spool(item->tape))) break;
        wh_chunk chunk;
        WH_TRY(wh_item_next(input, item, &chunk));
        if (chunk.len == 0) break;
        WH_TRY(wh_word_sample_add(sample, chunk.bytes, (size_t)WH_MIN(chunk.len, end - done)));
        done += chunk.len;
    }
    return wh_word_sample_add(sample, NULL, 0);
}

static wh_status guess_code_page(wh_input *input, const wh_item *item, wh_controls controls,
                                 wh_form_choice *choice, const char **encoding)
{
    const wh_survey *const survey = &choice->survey;
    const wh_utf8_census *const census = &survey->census;
    wh_word_sample sample = {.skips_utf8 = census->strays > FEW_STRAYS};
    wh_guess best = {WH_ENCODING_RAW, false};
    wh_status status =
        sample_words(input, item, survey->wide ? survey->wide_start : UINT64_MAX, &sample);
    const wh_controls in_words = wh_judge_controls(sample.many.bytes, sample.many.len);
    if (status == WH_OK && in_words != WH_CONTROLS_BINARY)
        status = wh_guess_code_page(input->guesser, &sample, &best);
    wh_word_sample_free(&sample);

    const bool may_be_binary = WH_MAX(controls, in_words) != WH_CONTROLS_FEW;
    const bool is_utf8 = strcmp(best.encoding, WH_ENCODING_UTF8) == 0;
    const bool is_poor = is_utf8
                             ? census->strays > FEW_STRAYS + census->multibyte + census->size / 100
                             : !best.reads_well;
    choice->is_unknown_text = is_poor && !may_be_binary;
    const bool is_raw = may_be_binary ? is_poor || is_utf8 : is_poor && is_utf8;
    *encoding = is_raw ? WH_ENCODING_RAW : best.encoding;
    return status;
}

static size_t count_leading_nuls(wh_chunk start)
{
    size_t count = 0;
    while (count < start.len && start.bytes[count] == 0) count++;
    return count;
}

/* For a document that is wide from some line on. */
static const char *turn_wide(wh_form_choice *choice)
{
    choice->decoding.utf8_bytes = choice->survey.wide_start;
    return choice->survey.wide->name;
}

/* Of the start, after any hole and before any wide line. */
static wh_controls judge_start(const wh_survey *survey, wh_chunk start)
{
    if (survey->wide) start.len = (size_t)WH_MIN(start.len, survey->wide_start);
    const size_t hole = count_leading_nuls(start);
    return wh_judge_controls(start.bytes + hole, start.len - hole);
}

static bool opens_with_utf8_lines(const wh_survey *survey, wh_chunk start)
{
    /* One wide character can be a letter and an LF, as 上 is. */
    return survey->wide && survey->wide_start != sizeof(uint16_t) &&
           memchr(start.bytes, '\n', (size_t)survey->wide_start) &&
           is_mostly_utf8(&survey->census) && judge_start(survey, start) == WH_CONTROLS_FEW;
}

static wh_status guess(wh_input *input, const wh_item *item, wh_chunk start, wh_form_choice *choice,
                       const char **encoding)
{
    wh_survey *const survey = &choice->survey;
    const wh_utf8_census *const census = &survey->census;
    choice->is_guess = true;
    survey_chunk(survey, input, start);
    wh_utf8_census whole = *census;
    wh_utf8_census_add(&whole, start.bytes + census->size, start.len - (size_t)census->size);
    const size_t hole = count_leading_nuls(start) / sizeof(uint32_t) * sizeof(uint32_t);
    *encoding = wh_guess_wide(input->guesser, start.bytes + hole, start.len - hole,
                              !is_mostly_utf8(&whole));
    /* Wide text after a few lines of another kind reads well too, but may be out of step. */
    if (*encoding && !opens_with_utf8_lines(survey, start)) return WH_OK;

    *encoding = WH_ENCODING_RAW;
    if (whole.strays && judge_start(survey, start) == WH_CONTROLS_BINARY) return WH_OK;
    WH_TRY(complete_survey(input, item, survey, false));
    const bool is_nearly_utf8 = is_mostly_utf8(census) || census->strays <= FEW_STRAYS;
    if (!census->strays && !survey->wide && !survey->iso_2022.encoding) {
        *encoding = WH_ENCODING_UTF8;
        return WH_OK;
    }
    WH_TRY(wh_tape_peek(item->tape, &start));
    const wh_controls controls = judge_start(survey, start);
    if (survey->wide && is_nearly_utf8 && controls == WH_CONTROLS_FEW)
        *encoding = turn_wide(choice);
    else if (survey->iso_2022.encoding && (is_nearly_utf8 || census->strays < census->size / 100))
        *encoding = survey->iso_2022.encoding;
    else if (is_mostly_utf8(census))
        *encoding = WH_ENCODING_UTF8;
    else
        return guess_code_page(input, item, controls, choice, encoding);
    return WH_OK;
}

/* A mark outranks the named encoding, which is for the files that do not say. */
static wh_status find_encoding(wh_input *input, const wh_item *item, wh_form_choice *choice,
                               const char **encoding)
{
    wh_chunk start;
    WH_TRY(wh_tape_peek(item->tape, &start));
    const char *const named = *encoding = input->named_encoding;
    if (strcmp(named, WH_ENCODING_RAW) == 0) return WH_OK;
    const char *const marked = wh_marked_encoding(start.bytes, start.len);
    if (marked) {
        *encoding = marked;
        if (*named || strcmp(marked, WH_ENCODING_UTF8) != 0) return WH_OK;
        WH_TRY(complete_survey(input, item, &choice->survey, true));
        if (choice->survey.wide) *encoding = turn_wide(choice);
    } else if (strcmp(named, "UTF-16") == 0 || strcmp(named, "UTF-32") == 0) {
        *encoding = wh_guess_byte_order(input->guesser, named, start.bytes, start.len);
    } else if (*named) {
        survey_chunk(&choice->survey, input, start);
    } else {
        return guess(input, item, start, choice, encoding);
    }
    return WH_OK;
}

/* What a pass over a document's text has seen. The mark and the CRs are left in the text for it. */
typedef struct examination {
    wh_text_decoder *decoder; /* NULL if the bytes are the text */
    wh_restorer *restorer;    /* if the text is to be taken back too */
    bool reads_all;           /* else the first LF ends the pass */
    bool has_text, has_mark, has_lf, has_cr;
} examination;

static wh_status examine_text(wh_input *input, examination *seen, wh_chunk text, bool last)
{
    if (!seen->has_text)
        seen->has_mark = text.len >= WH_UTF8_MARK_BYTES &&
                         memcmp(text.bytes, WH_UTF8_MARK, WH_UTF8_MARK_BYTES) == 0;
    seen->has_text |= text.len > 0;
    seen->has_lf = seen->has_lf || memchr(text.bytes, '\n', text.len);
    if (!seen->has_lf) seen->has_cr = seen->has_cr || memchr(text.bytes, '\r', text.len);
    if (!seen->restorer) return WH_OK;
    input->restored.len = 0;
    WH_TRY(wh_restorer_convert(seen->restorer, text.bytes, text.len, &input->restored));
    if (last) WH_TRY(wh_restorer_end(seen->restorer, &input->restored));
    wh_digest_add(input->restored_digest, input->restored.bytes, input->restored.len);
    return WH_OK;
}

static wh_status run_examination(wh_input *input, const wh_item *item, examination *seen,
                                 wh_form_choice *choice)
{
    wh_digest_reset(input->digest);
    wh_digest_reset(input->restored_digest);
    wh_tape_seek(item->tape, 0);
    choice->size = 0;
    for (bool last = false; !last;) {
        wh_chunk chunk;
        WH_TRY(wh_item_next(input, item, &chunk));
        last = chunk.len == 0;
        wh_chunk text = chunk;
        if (seen->decoder) {
            input->text.len = 0;
            WH_TRY(
                wh_text_decoder_convert(seen->decoder, chunk.bytes, chunk.len, last, &input->text));
            text = (wh_chunk){input->text.bytes, input->text.len};
        }
        WH_TRY(examine_text(input, seen, text, last));
        if (seen->has_lf && !seen->reads_all) return WH_OK;
        wh_digest_add(input->digest, chunk.bytes, chunk.len);
        choice->size += chunk.len;
    }
    choice->digest = wh_digest_value(input->digest);
    return WH_OK;
}

/* `*needs_more_room` is for a shifting encoding whose exceptions overflow. */
static wh_status examine(wh_input *input, const wh_item *item, wh_form_choice *choice,
                         bool *needs_more_room)
{
    wh_decoding *const how = &choice->decoding;
    examination seen = {0};
    if (wh_form_is_converted(&how->form))
        WH_TRY(wh_text_decoder_new(how, wh_guesser_model(input->guesser), &seen.decoder));
    seen.reads_all = seen.decoder && wh_text_decoder_has_state(seen.decoder);
    wh_status status = how->skips_exceptions ? wh_restorer_new(&how->form, (wh_text){0},
                                                               WH_EDITION_2005, &seen.restorer)
                                             : WH_OK;
    if (status == WH_OK) status = run_examination(input, item, &seen, choice);
    wh_findings findings = {0};
    if (status == WH_OK && seen.reads_all)
        status = wh_text_decoder_finish(seen.decoder, &(wh_text){0}, &findings);
    wh_text_decoder_free(seen.decoder);
    wh_restorer_free(seen.restorer);

    *needs_more_room = findings.has_overflowed && !findings.bad_bytes && !findings.has_utf8;
    how->form.has_byte_order_mark =
        seen.has_mark && strcmp(how->form.encoding, WH_ENCODING_RAW) != 0;
    how->form.cr_lines = seen.has_cr && !seen.has_lf;
    choice->is_checked = how->form.cr_lines || how->skips_exceptions;
    return status;
}

wh_status wh_choose_form(wh_input *input, const wh_item *item, wh_form_choice *choice)
{
    *choice = (wh_form_choice){.survey.census = wh_utf8_census_start(input->cpu)};
    const char *encoding = NULL;
    WH_TRY(find_encoding(input, item, choice, &encoding));
    memcpy(choice->decoding.form.encoding, encoding, strlen(encoding) + 1);
    choice->decoding.finds_utf8 = choice->is_guess;

    wh_form_choice bare = *choice;
    bool needs_more_room = false;
    WH_TRY(examine(input, item, choice, &needs_more_room));
    if (!needs_more_room) return WH_OK;
    /* Better to depend on ICU, if that gives the bytes back, than to hide text from searches. */
    bare.decoding.skips_exceptions = true;
    bare.decoding.finds_utf8 = false;
    WH_TRY(examine(input, item, &bare, &needs_more_room));
    if (wh_digest_value(input->restored_digest) == bare.digest) *choice = bare;
    return WH_OK;
}

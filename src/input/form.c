#include "input/form.h"

#include <stdio.h>
#include <string.h>

enum {
    /* So many characters, or so many stray bytes, that the rest of a document need not be seen. */
    CONVINCING_CHARACTERS = 64,
    CONVINCING_STRAYS = 4096,
    FEW_STRAYS = 16
};

static void set_encoding(wh_form_choice *choice, const char *encoding)
{
    choice->form = (wh_text_form){0};
    memcpy(choice->form.encoding, encoding, strlen(encoding) + 1);
}

/* Legacy text forms valid sequences by chance, but never so many. */
static bool is_mostly_utf8(const wh_utf8_census *census)
{
    return census->multibyte >= 4 * census->strays;
}

static bool census_is_settled(const wh_utf8_census *census, const wh_tape *tape)
{
    if (!is_mostly_utf8(census)) return census->strays >= CONVINCING_STRAYS;
    if (wh_tape_would_spool(tape)) return true;
    return census->size >= WH_HEAD_BYTES && census->multibyte >= CONVINCING_CHARACTERS;
}

/* Goes on from where the census stands. */
static wh_status complete_census(wh_input *input, const wh_item *item, wh_utf8_census *census)
{
    wh_tape_seek(item->tape, census->size);
    while (!census_is_settled(census, item->tape)) {
        wh_chunk chunk;
        WH_TRY(wh_item_next(input, item, &chunk));
        wh_utf8_census_add(census, chunk.bytes, chunk.len);
        if (chunk.len > 0) continue;
        wh_utf8_census_finish(census);
        break;
    }
    return WH_OK;
}

static wh_status sample_words(wh_input *input, const wh_item *item, wh_word_sample *sample)
{
    wh_tape_seek(item->tape, 0);
    for (;;) {
        wh_chunk chunk;
        WH_TRY(wh_item_next(input, item, &chunk));
        const wh_status status = wh_word_sample_add(sample, chunk.bytes, chunk.len);
        if (status != WH_OK || chunk.len == 0) return status == WH_DONE ? WH_OK : status;
    }
}

static wh_guesses only(const char *encoding)
{
    return (wh_guesses){{encoding}, 1};
}

static wh_status guess_code_page(wh_input *input, const wh_item *item, wh_form_choice *choice,
                                 wh_guesses *guesses)
{
    wh_word_sample sample = {0};
    wh_status status = sample_words(input, item, &sample);
    *guesses = only(WH_ENCODING_RAW);
    if (status == WH_OK && !wh_looks_binary(sample.words.bytes, sample.words.len))
        status = wh_guess_code_page(input->guesser, &sample, guesses);
    wh_buffer_free(&sample.words);

    const wh_utf8_census *const census = &choice->census;
    choice->is_unknown_text = strcmp(guesses->encodings[0], WH_ENCODING_UTF8) == 0 &&
                              census->strays > FEW_STRAYS + census->multibyte + census->size / 100;
    if (choice->is_unknown_text) *guesses = only(WH_ENCODING_RAW);
    return status;
}

static wh_status guess(wh_input *input, const wh_item *item, wh_chunk start, wh_form_choice *choice,
                       wh_guesses *guesses)
{
    wh_utf8_census *const census = &choice->census;
    choice->is_guess = true;
    wh_utf8_census_add(census, start.bytes, start.len);
    const bool is_doubtful = !is_mostly_utf8(census);
    const char *encoding;
    WH_TRY(wh_guess_from_start(input->guesser, start.bytes, start.len, is_doubtful, &encoding));
    if (!encoding && census->strays && wh_looks_binary(start.bytes, start.len))
        encoding = WH_ENCODING_RAW;
    if (!encoding) {
        WH_TRY(complete_census(input, item, census));
        if (!is_mostly_utf8(census)) return guess_code_page(input, item, choice, guesses);
        encoding = WH_ENCODING_UTF8;
    }
    *guesses = only(encoding);
    return WH_OK;
}

/* A mark outranks the named encoding, which is for the files that do not say. */
static wh_status list_encodings(wh_input *input, const wh_item *item, wh_form_choice *choice,
                                wh_guesses *guesses)
{
    wh_chunk start;
    WH_TRY(wh_tape_peek(item->tape, &start));
    const char *const named = input->named_encoding;
    const char *const marked = wh_marked_encoding(start.bytes, start.len);
    *guesses = only(named);
    if (strcmp(named, WH_ENCODING_RAW) == 0) return WH_OK;
    if (marked) {
        *guesses = only(marked);
        /* UTF-16 that starts with a mark and a NUL looks like this mark. */
        if (strcmp(marked, "UTF-32LE") == 0) guesses->encodings[guesses->count++] = "UTF-16LE";
        return WH_OK;
    }
    if (strcmp(named, "UTF-16") == 0 || strcmp(named, "UTF-32") == 0)
        return wh_guess_byte_order(input->guesser, named, start.bytes, start.len,
                                   &guesses->encodings[0]);
    if (!*named) return guess(input, item, start, choice, guesses);
    wh_utf8_census_add(&choice->census, start.bytes, start.len);
    return WH_OK;
}

typedef struct line_ends {
    bool has_lf, has_cr;
} line_ends;

static void find_line_ends(line_ends *ends, const uint8_t *text, size_t len)
{
    ends->has_lf = ends->has_lf || memchr(text, '\n', len);
    if (!ends->has_lf) ends->has_cr = ends->has_cr || memchr(text, '\r', len);
}

static bool starts_with_mark(const uint8_t *text, size_t len)
{
    return len >= WH_UTF8_MARK_BYTES && memcmp(text, WH_UTF8_MARK, WH_UTF8_MARK_BYTES) == 0;
}

/* For UTF-8 and raw bytes, the first LF settles the form. */
static wh_status examine_unconverted(wh_input *input, const wh_item *item, wh_form_choice *choice)
{
    wh_chunk chunk;
    WH_TRY(wh_tape_peek(item->tape, &chunk));
    choice->form.has_byte_order_mark = starts_with_mark(chunk.bytes, chunk.len) &&
                                       strcmp(choice->form.encoding, WH_ENCODING_UTF8) == 0;
    line_ends ends = {0};
    wh_digest_reset(input->digest);
    choice->size = 0;
    do {
        WH_TRY(wh_item_next(input, item, &chunk));
        find_line_ends(&ends, chunk.bytes, chunk.len);
        if (ends.has_lf) return WH_OK;
        wh_digest_add(input->digest, chunk.bytes, chunk.len);
        choice->size += chunk.len;
    } while (chunk.len > 0);
    choice->is_checked = choice->form.cr_lines = ends.has_cr;
    choice->digest = wh_digest_value(input->digest);
    return WH_OK;
}

/* Takes the whole document to text and back. The mark and the CRs are left in the text for this,
 * since the restorer puts them back before it converts. */
static wh_status convert_and_restore(wh_input *input, const wh_item *item, wh_text_decoder *decoder,
                                     wh_restorer *restorer, wh_form_choice *choice)
{
    wh_buffer *const text = &input->text, *const restored = &input->restored;
    line_ends ends = {0};
    uint64_t restored_size = 0;
    wh_digest_reset(input->digest);
    wh_digest_reset(input->restored_digest);
    wh_tape_seek(item->tape, 0);
    choice->size = 0;
    for (bool last = false; !last;) {
        wh_chunk chunk;
        WH_TRY(wh_item_next(input, item, &chunk));
        last = chunk.len == 0;
        text->len = restored->len = 0;
        WH_TRY(wh_text_decoder_convert(decoder, chunk.bytes, chunk.len, last, text));
        WH_TRY(wh_restorer_convert(restorer, text->bytes, text->len, last, restored));
        if (choice->size == 0)
            choice->form.has_byte_order_mark = starts_with_mark(text->bytes, text->len);
        find_line_ends(&ends, text->bytes, text->len);
        wh_digest_add(input->digest, chunk.bytes, chunk.len);
        wh_digest_add(input->restored_digest, restored->bytes, restored->len);
        choice->size += chunk.len;
        restored_size += restored->len;
    }
    choice->form.cr_lines = ends.has_cr && !ends.has_lf;
    choice->digest = wh_digest_value(input->digest);
    choice->is_checked =
        restored_size == choice->size && wh_digest_value(input->restored_digest) == choice->digest;
    return WH_OK;
}

/* Sets `is_checked` if the conversion is exact. */
static wh_status examine_converted(wh_input *input, const wh_item *item, wh_form_choice *choice)
{
    wh_text_decoder *decoder = NULL;
    wh_restorer *restorer = NULL;
    wh_status status = wh_text_decoder_new(&choice->form, &decoder);
    if (status == WH_OK) status = wh_restorer_new(&choice->form, &restorer);
    if (status == WH_OK) status = convert_and_restore(input, item, decoder, restorer, choice);
    wh_text_decoder_free(decoder);
    wh_restorer_free(restorer);
    return status;
}

wh_status wh_choose_form(wh_input *input, const wh_item *item, wh_form_choice *choice)
{
    *choice = (wh_form_choice){.census = wh_utf8_census_start(input->cpu)};
    wh_guesses guesses;
    WH_TRY(list_encodings(input, item, choice, &guesses));
    for (size_t i = 0; i < guesses.count; i++) {
        set_encoding(choice, guesses.encodings[i]);
        if (!wh_form_is_converted(&choice->form)) return examine_unconverted(input, item, choice);
        WH_TRY(examine_converted(input, item, choice));
        if (choice->is_checked) return WH_OK;
    }
    snprintf(choice->inexact, sizeof choice->inexact, "%s", guesses.encodings[0]);
    set_encoding(choice, WH_ENCODING_RAW);
    return examine_unconverted(input, item, choice);
}

/* The optimal code for a text's bytes, characters or words. */
#include "base/bytes.h"
#include "base/temporary.h"
#include "input/input.h"
#include "study/codes/codes.h"
#include "study/codes/split.h"

#include <stdlib.h>

static wh_status note_form(void *context, const wh_source *source, const wh_text_form *form)
{
    (void)source;
    wh_codes *codes = context;
    codes->form = *form;
    codes->is_converted = wh_form_is_converted(form);
    return WH_OK;
}

static wh_status keep_converted(void *context, const uint8_t *text, size_t len)
{
    wh_codes *codes = context;
    return codes->is_converted ? wh_buffer_append(&codes->converted, text, len) : WH_OK;
}

/* They follow the text in its buffer. */
static wh_status keep_exceptions(void *context, wh_text exceptions)
{
    wh_codes *codes = context;
    codes->exception_bytes = exceptions.len;
    return wh_buffer_append(&codes->converted, exceptions.bytes, exceptions.len);
}

static wh_status use_converted(void *context, uint64_t size, uint64_t digest)
{
    (void)size;
    (void)digest;
    wh_codes *codes = context;
    if (codes->is_converted)
        codes->text = (wh_text){(const char *)codes->converted.bytes,
                                codes->converted.len - codes->exception_bytes};
    return WH_OK;
}

/* Finds the encoding as a writer would. UTF-8 and raw bytes stay just as they are. */
static wh_status convert_to_utf8(wh_codes *codes, const char *name, const wh_pack_options *options)
{
    const wh_document_sink sink = {.begin = note_form,
                                   .text = keep_converted,
                                   .exceptions = keep_exceptions,
                                   .end = use_converted,
                                   .context = codes};
    wh_input *input;
    WH_TRY(wh_input_new(options, wh_scratch_directory(), &sink, &input));
    const wh_status status = wh_input_add_memory(input, name, codes->text.bytes, codes->text.len);
    wh_input_free(input);
    return status;
}

static wh_status count_piece(void *context, wh_text piece)
{
    wh_codes *codes = context;
    wh_code_entry *known = wh_codes_find(codes, piece);
    if (known) {
        known->count++;
        return WH_OK;
    }
    wh_code_entry entry = wh_entry_of_piece(piece, codes->unit);
    entry.count = 1;
    return wh_codes_add(codes, entry);
}

static int byte_order(const void *left, const void *right)
{
    const wh_code_entry *a = left, *b = right;
    return wh_compare_bytes(a->text.bytes, a->text.len, b->text.bytes, b->text.len);
}

static wh_status build(wh_codes *codes, const char *name, const wh_pack_options *options)
{
    if (codes->unit != WH_UNIT_BYTE) WH_TRY(convert_to_utf8(codes, name, options));
    WH_TRY(wh_split(codes->text, codes->unit, count_piece, codes));
    qsort(codes->entries.items, codes->entries.count, sizeof *codes->entries.items, byte_order);
    WH_TRY(wh_codes_set_lengths(codes));
    return wh_codes_finish(codes);
}

wh_status wh_codes_of_text(const char *name, wh_text text, wh_unit unit, const char *encoding,
                           const wh_observer *observer, wh_codes **out)
{
    wh_pack_options options = {.encoding = encoding};
    if (observer) options.observer = *observer;
    wh_codes *codes;
    WH_TRY(wh_codes_new(unit, &codes));
    codes->text = text;
    return wh_codes_deliver(codes, build(codes, name, &options), out);
}

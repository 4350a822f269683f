/* From text to the symbols of a wh_codes, and from bits back to text. */
#include "base/bytes.h"
#include "format/tails.h"
#include "study/codes/codes.h"
#include "study/codes/split.h"
#include "study/codes/stored.h"
#include "text/encoding/restorer.h"

#include <stdlib.h>
#include <string.h>

#define UNREACHED UINT64_MAX

enum {
    QUOTED_BYTES = 60
};

/* A piece of the text, and the cheapest way to spell the text from there to its end. */
typedef struct route {
    wh_text piece;
    bool spaced_start, spaced_end;
    uint64_t bits;
    const wh_code_entry *first;
    size_t next; /* the piece after `first` */
} route;

typedef struct speller {
    const wh_codes *codes;
    wh_entry_fn visit;
    void *context;
    WH_ARRAY(route) routes;
} speller;

static wh_status fail_no_code(wh_text piece)
{
    return wh_fail(WH_ERR_NOT_FOUND, "the table has no code for '%.*s' here; use only its symbols",
                   (int)WH_MIN(piece.len, QUOTED_BYTES), piece.bytes);
}

static wh_status spell_piece(void *context, wh_text piece)
{
    const speller *spelling = context;
    const wh_code_entry *entry = wh_codes_find(spelling->codes, piece);
    return entry ? spelling->visit(spelling->context, entry) : fail_no_code(piece);
}

/* A word that the archive could have spelled in parts gets a route from each of them. */
static wh_status keep_piece(void *context, wh_text piece)
{
    speller *spelling = context;
    const wh_code_entry alone = wh_entry_of_piece(piece, spelling->codes->unit);
    const uint32_t features = spelling->codes->features;
    uint32_t ends[WH_MAX_PARTS];
    const size_t parts = (features & WH_FEATURE_COMPOUNDS) && alone.kind == WH_SYMBOL_WORD
                             ? wh_find_cuts((const uint8_t *)piece.bytes, piece.len,
                                            features & WH_FEATURE_NUMBERS, ends)
                             : 0;
    for (size_t part = 0, start = 0; part == 0 || part < parts; part++) {
        const size_t end = parts ? ends[part] : piece.len;
        WH_TRY(WH_PUSH(spelling->routes, (route){{piece.bytes + start, end - start},
                                                 alone.spaced_start && part == 0,
                                                 alone.spaced_end,
                                                 .bits = UNREACHED}));
        start = end;
    }
    return WH_OK;
}

/* Whether any symbol starts at this piece, whatever may follow it. */
static bool find_route(const wh_codes *codes, route *routes, size_t from, size_t count)
{
    route *start = &routes[from];
    bool has_symbol = false;
    for (size_t last = from; last < count; last++) {
        const wh_text end = routes[last].piece;
        const wh_text text = {start->piece.bytes,
                              (size_t)(end.bytes + end.len - start->piece.bytes)};
        if (text.len > codes->longest_phrase) break;
        const wh_code_entry *entry = wh_codes_find_spaced(codes, text, start->spaced_start);
        if (!entry || entry->spaced_end != routes[last].spaced_end) continue;
        has_symbol = true;
        const uint64_t rest = last + 1 < count ? routes[last + 1].bits : 0;
        if (rest == UNREACHED || rest + entry->length > start->bits) continue;
        start->bits = rest + entry->length;
        start->first = entry;
        start->next = last + 1;
    }
    return has_symbol;
}

/* A shortest path. Taking the longest symbol each time could strand a word that has a code only
 * inside phrases. */
static wh_status spell_cheapest(speller *spelling, wh_text text)
{
    WH_TRY(wh_split(text, spelling->codes->unit, keep_piece, spelling));
    route *routes = spelling->routes.items;
    const size_t count = spelling->routes.count;
    size_t culprit = 0;
    for (size_t i = count; i-- > 0;) {
        const bool has_symbol = find_route(spelling->codes, routes, i, count);
        if (!has_symbol && (i + 1 == count || routes[i + 1].first)) culprit = i;
    }
    if (count > 0 && !routes[0].first) return fail_no_code(routes[culprit].piece);
    for (size_t i = 0; i < count; i = routes[i].next)
        WH_TRY(spelling->visit(spelling->context, routes[i].first));
    return WH_OK;
}

wh_status wh_codes_encode(const wh_codes *codes, const wh_text *text, wh_entry_fn visit,
                          void *context)
{
    if (!text && codes->archive) return wh_codes_visit_stored(codes, visit, context);
    if (!text) text = &codes->text;
    speller spelling = {.codes = codes, .visit = visit, .context = context};
    if (codes->longest_phrase == 0) return wh_split(*text, codes->unit, spell_piece, &spelling);
    const wh_status status = spell_cheapest(&spelling, *text);
    free(spelling.routes.items);
    return status;
}

/* Leaves a NUL after the digits. */
static wh_status gather_digits(wh_text bits, wh_buffer *digits)
{
    WH_TRY(wh_buffer_reserve(digits, bits.len + 1));
    for (size_t at = 0; at < bits.len; at++) {
        const char c = bits.bytes[at];
        if (c == '0' || c == '1')
            digits->bytes[digits->len++] = (uint8_t)c;
        else if (c == '\0' || !strchr(" \t\r\n", c))
            return wh_fail(WH_ERR_ARGUMENT,
                           "byte %zu of the bits is not 0, 1 or white space; remove it", at + 1);
    }
    digits->bytes[digits->len] = '\0';
    return WH_OK;
}

/* No code is the start of another, so at most one entry compares equal. */
static int against_code(const void *digits, const void *item)
{
    const wh_code_entry *entry = item;
    return strncmp(digits, entry->bits, entry->length);
}

static wh_status decode_digits(const wh_codes *codes, const wh_buffer *digits, wh_buffer *text)
{
    const wh_code_table *const table = &codes->table;
    bool ended_spaced = false;
    for (size_t at = 0; at < digits->len;) {
        const char *rest = (const char *)digits->bytes + at;
        const wh_code_entry *entry =
            bsearch(rest, table->entries, table->count, sizeof *entry, against_code);
        if (!entry)
            return wh_fail(WH_ERR_ARGUMENT,
                           "'%.*s', from bit %zu on, is not a whole code; check that the bits are "
                           "all there, and were made with this table",
                           QUOTED_BYTES, rest, at + 1);
        const wh_symbol_kind kind = wh_codes_kind(codes, entry);
        if (wh_is_repeat(kind))
            return wh_fail(WH_ERR_ARGUMENT,
                           "'%s', from bit %zu on, is the code of a %s, which has a meaning only "
                           "inside the archive's blocks; use the codes of words and phrases",
                           entry->bits, at + 1, wh_symbol_kind_name(kind));
        if (ended_spaced && entry->spaced_start) WH_TRY(wh_buffer_append(text, " ", 1));
        WH_TRY(wh_buffer_append(text, entry->text.bytes, entry->text.len));
        ended_spaced = entry->spaced_end;
        at += entry->length;
    }
    return WH_OK;
}

/* The exceptions fit only the text that the code was made for. Any other goes through ICU. */
static wh_status restore_encoding(const wh_codes *codes, wh_buffer *text)
{
    const wh_text own = codes->text, given = {(const char *)text->bytes, text->len};
    wh_text exceptions = {0};
    if (codes->exception_bytes && wh_compare_bytes(own.bytes, own.len, given.bytes, given.len) == 0)
        exceptions = (wh_text){own.bytes + own.len, codes->exception_bytes};
    wh_buffer original = {0};
    wh_status status = wh_restore_whole(&codes->form, exceptions, given, &original);
    if (status == WH_ERR_CORRUPT)
        status = wh_fail(WH_ERR_ARGUMENT,
                         "these bits spell a stray byte, which %s cannot hold; leave it out",
                         codes->form.encoding);
    wh_buffer_free(text);
    *text = original;
    return status;
}

wh_status wh_codes_decode(const wh_codes *codes, wh_text bits, wh_write_fn write, void *context)
{
    wh_buffer digits = {0}, text = {0};
    wh_status status = gather_digits(bits, &digits);
    if (status == WH_OK) status = decode_digits(codes, &digits, &text);
    if (status == WH_OK && codes->is_converted) status = restore_encoding(codes, &text);
    if (status == WH_OK && text.len > 0) status = write(context, text.bytes, text.len);
    wh_buffer_free(&digits);
    wh_buffer_free(&text);
    return status;
}

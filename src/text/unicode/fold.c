/* Folding and normal forms. ICU supplies each character's mappings, and they are applied here:
 * its own normalizer wants UTF-16 of under 2 GiB, and sorts a run of marks in quadratic time. */
#include "text/unicode/unicode.h"

#include "text/unicode/utf8.h"
#include "text/unicode/variants.h"

#include <stdatomic.h>
#include <unicode/uchar.h>
#include <unicode/unorm2.h>
#include <unicode/ustring.h>
#include <unicode/utf16.h>

#define CURLY_APOSTROPHE 0x2019
/* The one mark that case folding turns into a letter. Dropping it as an accent would make a text
 * equal to two others, with and without the iota, which no key could stand for. */
#define IOTA_SUBSCRIPT 0x345
#define SMALL_IOTA 0x3b9

#define DOT_ABOVE 0x307
#define DOTLESS_I 0x131

#define KEEP_APOSTROPHES (2 * WH_FOLD_TURKIC)                   /* a flag for plain NFD */
#define CHAR_FLAGS (WH_FOLD_LOOSE_KEY | WH_FOLD_KEEP_SYLLABLES) /* those that need no context */
/* Decomposing gives up to four characters, and folding one gives up to three. */
#define MAX_PARTS (WH_MAX_CHAR_KEY_BYTES / WH_MAX_CHAR_BYTES)
#define COMBINING_CLASSES 256

/* What one character becomes. */
typedef struct expansion {
    int32_t parts[MAX_PARTS];
    uint32_t count;
    bool unsettled; /* its marks may have to move among their neighbours */
} expansion;

static uint8_t combining_class(int32_t character)
{
    return character < 0x300 ? 0 : u_getCombiningClass(character);
}

/* Reads UTF-16 that ICU wrote, and so is well formed. */
static int32_t next_mapped_char(const UChar *units, int32_t *at)
{
    const int32_t unit = units[(*at)++];
    return unit >= 0xd800 && unit < 0xdc00 ? U16_GET_SUPPLEMENTARY(unit, units[(*at)++]) : unit;
}

static void add_case_folded(int32_t character, expansion *out)
{
    UChar source[2], folded[6];
    int32_t source_len = 0;
    UErrorCode error = U_ZERO_ERROR;
    U16_APPEND_UNSAFE(source, source_len, character);
    const int32_t len =
        u_strFoldCase(folded, WH_COUNT(folded), source, source_len, U_FOLD_CASE_DEFAULT, &error);
    for (int32_t at = 0; at < len;) out->parts[out->count++] = next_mapped_char(folded, &at);
}

static bool makes_syllable(int32_t mark)
{
    return mark == 0x3099 || mark == 0x309a || (mark >= 0xe00 && mark <= 0xeff);
}

static void add_letter(int32_t letter, uint32_t flags, expansion *out)
{
    const bool is_loose = (flags & WH_FOLD_LOOSE) && (flags & WH_FOLD_ACCENTS);
    int32_t bare[2] = {letter, 0};
    const size_t count = is_loose ? wh_bare_letters(letter, bare) : 1;
    for (size_t i = 0; i < count; i++) {
        if (flags & WH_FOLD_CASE)
            add_case_folded(bare[i], out);
        else
            out->parts[out->count++] = bare[i];
    }
}

static wh_status look_up_expansion(int32_t character, uint32_t flags, expansion *out)
{
    *out = (expansion){0};
    if (flags & WH_FOLD_LOOSE) {
        if (wh_is_invisible(character)) return WH_OK;
        WH_TRY(wh_usual_variant(character, &character));
    }
    UChar units[8];
    UErrorCode error = U_ZERO_ERROR;
    const UNormalizer2 *nfd = unorm2_getNFDInstance(&error);
    int32_t len = unorm2_getDecomposition(nfd, character, units, WH_COUNT(units), &error);
    if (U_FAILURE(error)) return wh_fail_nomem(); /* the data is built into ICU */
    if (len < 0) {
        len = 0;
        U16_APPEND_UNSAFE(units, len, character);
    }
    for (int32_t at = 0; at < len;) {
        const int32_t part = next_mapped_char(units, &at);
        const bool is_mark = combining_class(part) > 0;
        const bool stays = !(flags & WH_FOLD_ACCENTS) ||
                           ((flags & WH_FOLD_KEEP_SYLLABLES) && makes_syllable(part));
        if (is_mark && stays) {
            out->unsettled |= out->count == 0 || part == IOTA_SUBSCRIPT;
            out->parts[out->count++] = part;
        } else if (!is_mark || part == IOTA_SUBSCRIPT) {
            add_letter(part, flags, out);
        }
    }
    return WH_OK;
}

/* A remembered expansion has up to three 16-bit parts, lowest first, and then these fields. */
#define PACKED_PARTS 3
#define PACKED_COUNT_SHIFT 48
#define PACKED_UNSETTLED (UINT64_C(1) << 50)
#define PACKED_KNOWN (UINT64_C(1) << 51)
#define BASIC_PLANE 0x10000

/* Gives 0 for one that does not fit. */
static uint64_t pack_expansion(const expansion *from)
{
    if (from->count > PACKED_PARTS) return 0;
    uint64_t packed = PACKED_KNOWN | (from->unsettled ? PACKED_UNSETTLED : 0) |
                      (uint64_t)from->count << PACKED_COUNT_SHIFT;
    for (uint32_t i = 0; i < from->count; i++) {
        if (from->parts[i] >= BASIC_PLANE) return 0;
        packed |= (uint64_t)from->parts[i] << 16 * i;
    }
    return packed;
}

/* Appends the expansion of a character above ASCII, for which `out` has room. */
static wh_status put_expansion(int32_t character, uint32_t flags, wh_buffer *out, bool *unsettled)
{
    /* Filled on demand. Threads that race store the same value. */
    static _Atomic uint64_t known[CHAR_FLAGS + 1][BASIC_PLANE];

    _Atomic uint64_t *slot = character < BASIC_PLANE ? &known[flags][character] : NULL;
    uint64_t packed = slot ? atomic_load_explicit(slot, memory_order_relaxed) : 0;
    uint8_t *to = out->bytes + out->len;
    if (packed) {
        *unsettled |= (packed & PACKED_UNSETTLED) != 0;
        for (uint64_t left = packed >> PACKED_COUNT_SHIFT & 3; left > 0; left--, packed >>= 16)
            to += wh_encode_char((int32_t)(packed & 0xffff), to);
    } else {
        expansion found;
        WH_TRY(look_up_expansion(character, flags, &found));
        if (slot) atomic_store_explicit(slot, pack_expansion(&found), memory_order_relaxed);
        *unsettled |= found.unsettled;
        for (uint32_t i = 0; i < found.count; i++) to += wh_encode_char(found.parts[i], to);
    }
    out->len = (size_t)(to - out->bytes);
    return WH_OK;
}

/* Copies the ASCII that `text` starts with, up to any WH_MASK, and returns its length. */
static size_t copy_ascii(const uint8_t *text, size_t len, bool lower, uint8_t *out)
{
    const uint64_t case_bits = lower ? WH_EACH_BYTE(0x20) : 0;
    size_t at = 0;
    for (; len - at >= 8; at += 8) {
        const uint64_t eight = wh_load_le64(text + at);
        if ((eight | (eight + WH_EACH_BYTE(1))) & WH_EACH_BYTE(0x80)) break;
        const uint64_t capitals = wh_ascii_in_range(eight, 'A', 'Z');
        wh_store_le64(out + at, eight | (capitals >> 2 & case_bits));
    }
    for (; at < len && text[at] < WH_MASK; at++)
        out[at] = (uint8_t)(text[at] | ((uint8_t)(text[at] - 'A') < 26 ? case_bits : 0));
    return at;
}

/* A stable counting sort by combining class, by way of the room after the buffer's end. */
static wh_status sort_marks(wh_buffer *buffer, wh_range run)
{
    WH_TRY(wh_buffer_reserve(buffer, run.end - run.start));
    uint8_t *bytes = buffer->bytes, *sorted = bytes + buffer->len;
    size_t places[COMBINING_CLASSES + 1] = {0};
    for (size_t at = run.start; at < run.end;) {
        const size_t start = at;
        const uint8_t rank = combining_class(wh_next_char(bytes, run.end, &at));
        places[rank + 1] += at - start;
    }
    for (size_t rank = 1; rank < COMBINING_CLASSES; rank++) places[rank] += places[rank - 1];
    for (size_t at = run.start; at < run.end;) {
        const int32_t mark = wh_next_char(bytes, run.end, &at);
        size_t *place = &places[combining_class(mark)];
        *place += wh_encode_char(mark, sorted + *place);
    }
    memcpy(bytes + run.start, sorted, run.end - run.start);
    return WH_OK;
}

static wh_status put_marks_in_order(wh_buffer *buffer, size_t from)
{
    wh_range run = {from, from};
    uint8_t previous = 0;
    bool ordered = true;
    for (size_t at = from; at < buffer->len; run.end = at) {
        const uint8_t rank = combining_class(wh_decode_char(buffer->bytes, buffer->len, &at));
        if (rank == 0) {
            if (!ordered) WH_TRY(sort_marks(buffer, run));
            run.start = at;
        }
        ordered = rank == 0 || (ordered && previous <= rank);
        previous = rank;
    }
    return ordered ? WH_OK : sort_marks(buffer, run);
}

/* This waits until the marks are in order, since none may move past a letter. */
static void raise_iota_subscripts(wh_buffer *buffer, size_t from)
{
    for (size_t at = from; at < buffer->len;) {
        uint8_t *start = buffer->bytes + at;
        if (wh_decode_char(buffer->bytes, buffer->len, &at) == IOTA_SUBSCRIPT)
            wh_encode_char(SMALL_IOTA, start); /* both take two bytes */
    }
}

/* In text whose marks are in order. A dotless i that has a dot is an i. */
static void drop_dots(wh_buffer *buffer, size_t from)
{
    uint8_t *const bytes = buffer->bytes;
    if (!memmem(bytes + from, buffer->len - from, "\xcc\x87", 2)) return;
    size_t kept = from, letter = SIZE_MAX;
    for (size_t at = from; at < buffer->len;) {
        const int32_t character = wh_decode_char(bytes, buffer->len, &at);
        const uint8_t rank = combining_class(character);
        const bool is_dropped = character == DOT_ABOVE && letter != SIZE_MAX;
        if (is_dropped && bytes[letter] >= 0x80) {
            bytes[letter] = 'i';
            memmove(bytes + letter + 1, bytes + letter + 2, --kept - letter - 1);
        }
        if (character == 'i' || character == 'I' || character == DOTLESS_I)
            letter = kept;
        else if (rank == 0 || rank >= combining_class(DOT_ABOVE))
            letter = SIZE_MAX;
        if (!is_dropped) kept += wh_encode_char(character, bytes + kept);
    }
    buffer->len = kept;
}

/* Appends what copy_ascii() did not take. There is room. */
static wh_status put_char(int32_t character, uint32_t flags, wh_buffer *out, bool *unsettled)
{
    if (character == CURLY_APOSTROPHE && !(flags & KEEP_APOSTROPHES)) character = '\'';
    if (character == 'I' && (flags & WH_FOLD_TURKIC)) character = DOTLESS_I;
    if (character >= 0x80) return put_expansion(character, flags & CHAR_FLAGS, out, unsettled);
    if (character >= 'A' && character <= 'Z' && (flags & WH_FOLD_CASE)) character += 'a' - 'A';
    if (character != WH_MASK || !(flags & WH_FOLD_LOOSE))
        out->len += wh_encode_char(character, out->bytes + out->len);
    return WH_OK;
}

wh_status wh_fold(const uint8_t *text, size_t len, uint32_t flags, wh_buffer *out)
{
    const size_t from = out->len;
    bool unsettled = false, is_ascii = true;
    size_t at = 0;
    do {
        WH_TRY(wh_buffer_reserve(out, len - at + WH_MAX_CHAR_KEY_BYTES));
        if (at < len && text[at] < 0x80 && !(flags & WH_FOLD_TURKIC)) {
            const size_t copied =
                copy_ascii(text + at, len - at, flags & WH_FOLD_CASE, out->bytes + out->len);
            at += copied;
            out->len += copied;
        }
        if (at == len) break;
        is_ascii = false;
        WH_TRY(put_char(wh_decode_char(text, len, &at), flags, out, &unsettled));
    } while (at < len);

    if (unsettled) WH_TRY(put_marks_in_order(out, from));
    if (unsettled && (flags & WH_FOLD_CASE)) raise_iota_subscripts(out, from);
    if (!is_ascii && (flags & WH_FOLD_DOTS)) drop_dots(out, from);
    return WH_OK;
}

static size_t fold_char(int32_t character, uint32_t flags, uint8_t key[WH_MAX_CHAR_KEY_BYTES])
{
    wh_buffer out = {key, 0, WH_MAX_CHAR_KEY_BYTES};
    bool unsettled = false;
    /* If ICU has no memory even to start, the character stands for itself. */
    if (put_char(character, flags, &out, &unsettled) != WH_OK)
        return wh_encode_char(character, key);
    return out.len;
}

size_t wh_char_key(int32_t character, uint8_t key[WH_MAX_CHAR_KEY_BYTES])
{
    return fold_char(character, WH_FOLD_KEY, key);
}

size_t wh_loose_char_key(int32_t character, uint8_t key[WH_MAX_CHAR_KEY_BYTES])
{
    return fold_char(character, WH_FOLD_LOOSE_KEY, key);
}

/* Puts `character` in place of the one at `*place`, moving what follows. There is room. */
static void replace_char(wh_buffer *buffer, wh_range *place, int32_t character)
{
    uint8_t bytes[WH_MAX_CHAR_BYTES];
    const size_t len = wh_encode_char(character, bytes), tail = buffer->len - place->end;
    memmove(buffer->bytes + place->start + len, buffer->bytes + place->end, tail);
    memcpy(buffer->bytes + place->start, bytes, len);
    place->end = place->start + len;
    buffer->len = place->end + tail;
}

static wh_status compose_decomposed(const wh_buffer *text, wh_buffer *out)
{
    UErrorCode error = U_ZERO_ERROR;
    const UNormalizer2 *nfc = unorm2_getNFCInstance(&error);
    if (U_FAILURE(error)) return wh_fail_nomem();
    WH_TRY(wh_buffer_reserve(out, text->len)); /* no pair is shorter than its composite */

    int32_t base = -1;
    wh_range base_place = {0, 0};
    uint8_t previous = 0;
    for (size_t at = 0; at < text->len;) {
        const int32_t character = wh_decode_char(text->bytes, text->len, &at);
        const uint8_t rank = combining_class(character);
        const bool reaches_base = base >= 0 && character >= 0 && (previous == 0 || previous < rank);
        const int32_t composite = reaches_base ? unorm2_composePair(nfc, base, character) : -1;
        if (composite >= 0) {
            base = composite;
            replace_char(out, &base_place, base);
            continue;
        }
        const size_t start = out->len;
        out->len += wh_encode_char(character, out->bytes + start);
        previous = rank;
        if (rank == 0) {
            base = character;
            base_place = (wh_range){start, out->len};
        }
    }
    return WH_OK;
}

wh_status wh_compose(const uint8_t *text, size_t len, wh_buffer *out)
{
    wh_buffer decomposed = {0};
    wh_status status = wh_fold(text, len, KEEP_APOSTROPHES, &decomposed);
    if (status == WH_OK) status = compose_decomposed(&decomposed, out);
    wh_buffer_free(&decomposed);
    return status;
}

bool wh_starts_afresh(const uint8_t *text, size_t len)
{
    size_t at = 0;
    const int32_t character = wh_decode_char(text, len, &at);
    if (character < 0x80) return true;
    UErrorCode error = U_ZERO_ERROR;
    const UNormalizer2 *nfc = unorm2_getNFCInstance(&error);
    return U_SUCCESS(error) && unorm2_hasBoundaryBefore(nfc, character);
}

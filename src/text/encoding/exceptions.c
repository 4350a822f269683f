#include "text/encoding/exceptions.h"

#include "text/encoding/utf8_census.h"
#include "text/unicode/utf8.h"

#include <stdlib.h>

enum {
    VERSION = 1,
    LONGEST_KEPT = 7,          /* of a code or shift that is remembered */
    KEPT_CHARACTERS = 0x30000, /* only those below are remembered, which bounds the memory */
    PAGE_CHARACTERS = 0x100,
    RUN_BYTES = 4096, /* of text, for which room is made at once */

    /* The list has room of its own, so that no flood of bad bytes keeps a letter out of it. */
    LIST_BYTES = 256 << 10,
    /* The rest is for the header, a character's two records and a last shift. */
    RECORD_BYTES = WH_EXCEPTIONS_LIMIT - LIST_BYTES - 8 * WH_MAX_CODED_BYTES
};

typedef enum record_kind {
    RECORD_RULE,
    RECORD_SHIFT,
    RECORD_CODE,
    RECORD_KINDS = 4
} record_kind;

/* Encodings with state shift between ASCII and the rest, and nearly always in the same way. */
typedef enum side {
    SIDE_ASCII,
    SIDE_OTHER,
    SIDE_UNKNOWN
} side;

/* A few bytes, with their number plus 1 in the top byte. 0 is none, which is not empty. */
typedef uint64_t kept_bytes;

/* What writer and reader both know of the text so far. */
typedef struct history {
    uint64_t offset;
    uint32_t rule, usual_length;
    side side;
    bool has_ascii_codes; /* some ASCII character has had another code than itself */
    kept_bytes shifts[SIDE_UNKNOWN];
    kept_bytes *pages[KEPT_CHARACTERS / PAGE_CHARACTERS];
} history;

uint32_t wh_rule_for(const wh_wide *wide)
{
    return wide ? WH_RULE_WIDE + (uint32_t)(wide - wh_wide_encodings) : WH_RULE_CODES;
}

static inline kept_bytes keep(const uint8_t *bytes, size_t len)
{
    if (len > LONGEST_KEPT) return 0;
    kept_bytes kept = (uint64_t)(len + 1) << 56;
    if (len > 0) kept |= bytes[0];
    if (len > 1) kept |= (uint64_t)bytes[1] << 8;
    for (size_t i = 2; __builtin_expect(i < len, 0); i++) kept |= (uint64_t)bytes[i] << (8 * i);
    return kept;
}

static history start_history(uint32_t rule, uint32_t usual_length)
{
    return (history){
        .rule = rule, .usual_length = usual_length, .shifts = {keep(NULL, 0), keep(NULL, 0)}};
}

static void free_history(history *past)
{
    for (size_t i = 0; i < WH_COUNT(past->pages); i++) free(past->pages[i]);
}

static inline kept_bytes known_code(const history *past, int32_t character)
{
    const uint32_t number = (uint32_t)character;
    const kept_bytes *const page =
        number < KEPT_CHARACTERS ? past->pages[number / PAGE_CHARACTERS] : NULL;
    const kept_bytes code = page ? page[number % PAGE_CHARACTERS] : 0;
    return code || number >= 0x80 ? code : keep(&(uint8_t){(uint8_t)number}, 1);
}

static wh_status remember_code(history *past, int32_t character, kept_bytes code)
{
    if (past->rule != WH_RULE_CODES || character >= KEPT_CHARACTERS || !code) return WH_OK;
    kept_bytes **const page = &past->pages[character / PAGE_CHARACTERS];
    if (!*page) *page = calloc(PAGE_CHARACTERS, sizeof **page);
    if (!*page) return wh_fail_nomem();
    (*page)[character % PAGE_CHARACTERS] = code;
    past->has_ascii_codes |= character < 0x80;
    return WH_OK;
}

static inline side side_of(int32_t character)
{
    return character < 0x80 ? SIDE_ASCII : SIDE_OTHER;
}

static inline bool changes_side(const history *past, int32_t character)
{
    return past->rule == WH_RULE_CODES && past->side != SIDE_UNKNOWN &&
           past->side != side_of(character);
}

static inline kept_bytes expected_shift(const history *past, int32_t character)
{
    return changes_side(past, character) ? past->shifts[side_of(character)] : keep(NULL, 0);
}

static inline bool has_shifts(const history *past)
{
    return past->shifts[SIDE_ASCII] != keep(NULL, 0) || past->shifts[SIDE_OTHER] != keep(NULL, 0);
}

static void remember_shift(history *past, int32_t character, kept_bytes shift)
{
    if (shift && changes_side(past, character)) past->shifts[side_of(character)] = shift;
}

/* ---- Writing ---- */

struct wh_exception_writer {
    history past;
    wh_buffer list, records, whole;
    uint64_t last_record;
    /* The characters of the one-byte codes that were predicted since a code last changed; or 0. */
    uint16_t singles[0x100];
    bool has_overflowed;
};

wh_status wh_exception_writer_new(uint32_t rule, uint32_t usual_length, wh_exception_writer **out)
{
    *out = calloc(1, sizeof **out);
    if (!*out) return wh_fail_nomem();
    (*out)->past = start_history(rule, usual_length);
    return WH_OK;
}

void wh_exception_writer_free(wh_exception_writer *writer)
{
    if (!writer) return;
    free_history(&writer->past);
    wh_buffer_free(&writer->list);
    wh_buffer_free(&writer->records);
    wh_buffer_free(&writer->whole);
    free(writer);
}

static bool has_room(wh_exception_writer *writer)
{
    writer->has_overflowed |= writer->records.len > RECORD_BYTES;
    return !writer->has_overflowed;
}

static wh_status put_record(wh_exception_writer *writer, record_kind kind, const uint8_t *bytes,
                            size_t len)
{
    const uint64_t gap = writer->past.offset - writer->last_record;
    writer->last_record = writer->past.offset;
    WH_TRY(wh_buffer_put_varint(&writer->records, gap * RECORD_KINDS + kind));
    WH_TRY(wh_buffer_put_varint(&writer->records, len));
    return wh_buffer_append(&writer->records, bytes, len);
}

static inline wh_status put_character(history *past, int32_t character, wh_buffer *text)
{
    WH_TRY(wh_buffer_reserve(text, WH_MAX_CHAR_BYTES));
    const size_t len = wh_encode_char(character, text->bytes + text->len);
    text->len += len;
    past->offset += len;
    past->side = side_of(character);
    return WH_OK;
}

static wh_status put_as_bytes(history *past, const uint8_t *bytes, size_t len, wh_buffer *text)
{
    for (size_t i = 0; i < len; i++) {
        WH_TRY(put_character(past, WH_FIRST_BYTE_CHARACTER + bytes[i], text));
        past->side = SIDE_UNKNOWN;
    }
    return WH_OK;
}

static wh_status put_unexpected(wh_exception_writer *writer, int32_t character, wh_coded coded,
                                const uint8_t *bytes, wh_buffer *text)
{
    history *const past = &writer->past;
    const uint8_t *const code_bytes = bytes + coded.shift_len;
    const kept_bytes shift = keep(bytes, coded.shift_len), code = keep(code_bytes, coded.code_len);
    const kept_bytes known = known_code(past, character);
    const bool has_codes = past->rule == WH_RULE_CODES && character < WH_FIRST_BYTE_CHARACTER;
    const bool is_listed = has_codes && !known && coded.code_len == past->usual_length &&
                           writer->list.len < LIST_BYTES;
    const bool is_odd_code = !is_listed && !(has_codes && known && known == code);
    const bool is_odd_shift = shift != expected_shift(past, character);
    if ((is_odd_code || is_odd_shift) && !has_room(writer)) {
        if (is_odd_code || coded.shift_len == 0)
            return put_as_bytes(past, bytes, (size_t)coded.shift_len + coded.code_len, text);
        WH_TRY(put_as_bytes(past, bytes, coded.shift_len, text));
    } else if (is_odd_shift) {
        WH_TRY(put_record(writer, RECORD_SHIFT, bytes, coded.shift_len));
        remember_shift(past, character, shift);
    }
    if (is_odd_code) WH_TRY(put_record(writer, RECORD_CODE, code_bytes, coded.code_len));
    if (is_listed) WH_TRY(wh_buffer_append(&writer->list, code_bytes, coded.code_len));
    WH_TRY(remember_code(past, character, code));
    return put_character(past, character, text);
}

wh_status wh_exceptions_put(wh_exception_writer *writer, wh_coded coded, const uint8_t *bytes,
                            wh_buffer *text)
{
    history *const past = &writer->past;
    if (coded.character == WH_ONLY_SHIFT)
        return coded.shift_len ? put_record(writer, RECORD_SHIFT, bytes, coded.shift_len) : WH_OK;
    const int32_t character = coded.character < 0 ? WH_REPLACEMENT_CHARACTER : coded.character;
    const kept_bytes known = past->rule == WH_RULE_CODES ? known_code(past, character) : 0;
    if (known && known == keep(bytes + coded.shift_len, coded.code_len) &&
        expected_shift(past, character) == keep(bytes, coded.shift_len)) {
        if (coded.code_len == 1 && coded.shift_len == 0 && coded.character > 0 &&
            character <= UINT16_MAX)
            writer->singles[*bytes] = (uint16_t)character;
        return put_character(past, character, text);
    }
    if (known || coded.shift_len) memset(writer->singles, 0, sizeof writer->singles);
    return put_unexpected(writer, character, coded, bytes, text);
}

wh_status wh_exceptions_put_singles(wh_exception_writer *writer, const uint8_t *bytes, size_t len,
                                    size_t *taken, wh_buffer *text)
{
    history *const past = &writer->past;
    *taken = 0;
    if (!writer->singles[*bytes] || past->rule != WH_RULE_CODES || has_shifts(past)) return WH_OK;
    WH_TRY(wh_buffer_reserve(text, len * WH_MAX_CHAR_BYTES));
    uint8_t *const start = text->bytes + text->len, *end = start;
    size_t at = 0;
    for (; at < len && writer->singles[bytes[at]]; at++)
        end += wh_encode_char(writer->singles[bytes[at]], end);
    past->side = side_of(writer->singles[bytes[at - 1]]);
    past->offset += (size_t)(end - start);
    text->len += (size_t)(end - start);
    *taken = at;
    return WH_OK;
}

void wh_exceptions_pass(wh_exception_writer *writer, size_t text_bytes)
{
    writer->past.offset += text_bytes;
}

wh_status wh_exceptions_switch(wh_exception_writer *writer, uint32_t wanted, uint32_t *rule)
{
    /* The way back from UTF-8 is always open, since that is not the document's own encoding. */
    if (wanted == *rule || (*rule != WH_RULE_UTF8 && !has_room(writer))) return WH_OK;
    *rule = writer->past.rule = wanted;
    writer->past.side = SIDE_ASCII;
    return put_record(writer, RECORD_RULE, &(uint8_t){(uint8_t)wanted}, 1);
}

bool wh_exceptions_overflowed(const wh_exception_writer *writer)
{
    return writer->has_overflowed;
}

wh_status wh_exceptions_finish(wh_exception_writer *writer, wh_text *exceptions)
{
    *exceptions = (wh_text){0};
    if (writer->past.rule != WH_RULE_CODES && writer->records.len == 0) return WH_OK;
    wh_buffer *const whole = &writer->whole;
    whole->len = 0;
    WH_TRY(wh_buffer_put_varint(whole, VERSION));
    WH_TRY(wh_buffer_put_varint(whole, writer->past.usual_length));
    WH_TRY(wh_buffer_put_varint(whole, writer->list.len));
    WH_TRY(wh_buffer_append(whole, writer->list.bytes, writer->list.len));
    WH_TRY(wh_buffer_append(whole, writer->records.bytes, writer->records.len));
    *exceptions = (wh_text){(const char *)whole->bytes, whole->len};
    return WH_OK;
}

/* ---- Reading ---- */

typedef struct record {
    uint64_t offset; /* UINT64_MAX after the last */
    record_kind kind;
    const uint8_t *bytes;
    size_t len;
} record;

struct wh_exception_reader {
    history past;
    bool has_exceptions;
    wh_cursor list, records;
    record next;
};

static wh_status read_record(wh_exception_reader *reader)
{
    wh_cursor *const in = &reader->records;
    record *const next = &reader->next;
    if (wh_cursor_left(in) == 0) {
        next->offset = UINT64_MAX;
        return WH_OK;
    }
    /* An offset is read only once the one before was reached, so the sum cannot wrap. */
    const uint64_t head = wh_take_varint(in, UINT64_MAX);
    next->offset += head / RECORD_KINDS;
    next->kind = (record_kind)(head % RECORD_KINDS);
    next->len = wh_take_varint32(in, WH_MAX_CODED_BYTES);
    next->bytes = wh_take_bytes(in, next->len);
    if (in->failed || next->kind > RECORD_CODE) return WH_ERR_CORRUPT;
    const bool is_sound = next->kind != RECORD_RULE || (next->len == 1 && *next->bytes < WH_RULES);
    return is_sound ? WH_OK : WH_ERR_CORRUPT;
}

static wh_status read_header(wh_exception_reader *reader, wh_text exceptions)
{
    wh_cursor in = wh_cursor_over((const uint8_t *)exceptions.bytes, exceptions.len);
    const uint64_t version = wh_take_varint(&in, UINT64_MAX);
    if (version > VERSION)
        return wh_fail(WH_ERR_NEWER_FORMAT,
                       "its encoding is described in a newer way; upgrade wordhuff");
    reader->past.usual_length = wh_take_varint32(&in, LONGEST_KEPT);
    const size_t list_len = wh_take_varint32(&in, WH_EXCEPTIONS_LIMIT);
    const uint8_t *const list = wh_take_bytes(&in, list_len);
    if (in.failed || version == 0 || reader->past.usual_length == 0) return WH_ERR_CORRUPT;
    reader->list = wh_cursor_over(list, list_len);
    reader->records = in;
    return read_record(reader);
}

wh_status wh_exception_reader_new(uint32_t rule, wh_text exceptions, wh_exception_reader **out)
{
    wh_exception_reader *const reader = calloc(1, sizeof *reader);
    if (!reader) return wh_fail_nomem();
    reader->past = start_history(rule, 0);
    reader->has_exceptions = exceptions.len > 0;
    if (!reader->has_exceptions) reader->next.offset = UINT64_MAX;
    const wh_status status = reader->has_exceptions ? read_header(reader, exceptions) : WH_OK;
    if (status == WH_OK)
        *out = reader;
    else
        free(reader);
    return status;
}

void wh_exception_reader_free(wh_exception_reader *reader)
{
    if (reader) free_history(&reader->past);
    free(reader);
}

/* The record of this kind for the character in hand. Its bytes are NULL if there is none. */
static wh_status take_record(wh_exception_reader *reader, record_kind kind, record *taken)
{
    const bool is_here = reader->next.offset == reader->past.offset && reader->next.kind == kind;
    *taken = is_here ? reader->next : (record){0};
    return is_here ? read_record(reader) : WH_OK;
}

/* A buffer's slack takes the bytes past their number. */
static inline void write_kept(kept_bytes kept, wh_buffer *out)
{
    wh_store_le64(out->bytes + out->len, kept);
    out->len += (size_t)(kept >> 56) - 1;
}

static wh_status restore_code(wh_exception_reader *reader, int32_t character, record code,
                              wh_buffer *out)
{
    history *const past = &reader->past;
    if (!code.bytes && past->rule >= WH_RULE_WIDE) {
        out->len += wh_wide_put(&wh_wide_encodings[past->rule - WH_RULE_WIDE], (uint32_t)character,
                                out->bytes + out->len);
        return WH_OK;
    }
    if (!code.bytes && known_code(past, character)) {
        write_kept(known_code(past, character), out);
        return WH_OK;
    }
    if (!code.bytes) {
        code.len = past->usual_length;
        code.bytes = wh_take_bytes(&reader->list, code.len);
    }
    if (!code.bytes) return WH_ERR_CORRUPT;
    WH_TRY(wh_buffer_append(out, code.bytes, code.len));
    return remember_code(past, character, keep(code.bytes, code.len));
}

static wh_status restore_character(wh_exception_reader *reader, int32_t character, wh_buffer *out)
{
    history *const past = &reader->past;
    if (character < 0) return WH_ERR_CORRUPT;
    record shift, code;
    WH_TRY(take_record(reader, RECORD_SHIFT, &shift));
    WH_TRY(take_record(reader, RECORD_CODE, &code));
    WH_TRY(wh_buffer_reserve(out, (size_t)2 * WH_MAX_CODED_BYTES));
    if (character >= WH_FIRST_BYTE_CHARACTER && reader->has_exceptions && !code.bytes) {
        out->bytes[out->len++] = (uint8_t)(character - WH_FIRST_BYTE_CHARACTER);
        past->side = SIDE_UNKNOWN;
        return shift.bytes ? WH_ERR_CORRUPT : WH_OK;
    }
    if (shift.bytes) {
        WH_TRY(wh_buffer_append(out, shift.bytes, shift.len));
        remember_shift(past, character, keep(shift.bytes, shift.len));
    } else {
        write_kept(expected_shift(past, character), out);
    }
    past->side = side_of(character);
    return restore_code(reader, character, code, out);
}

/* Each of these restores characters up to `stop`, or up to one that needs more thought. */

static size_t restore_plain_wide(const history *past, const uint8_t *text, size_t len, size_t at,
                                 size_t stop, wh_buffer *out)
{
    const wh_wide wide = wh_wide_encodings[past->rule - WH_RULE_WIDE];
    uint8_t *end = out->bytes + out->len;
    for (size_t next = at; at < stop; at = next) {
        const uint32_t character = (uint32_t)wh_decode_char(text, len, &next);
        if (character >= WH_FIRST_BYTE_CHARACTER) break;
        end += wh_wide_put(&wide, character, end);
    }
    out->len = (size_t)(end - out->bytes);
    return at;
}

static size_t restore_plain_codes(history *past, const uint8_t *text, size_t len, size_t at,
                                  size_t stop, wh_buffer *out)
{
    const bool may_shift = has_shifts(past), keeps_ascii = !may_shift && !past->has_ascii_codes;
    wh_buffer filled = *out; /* a copy that its bytes cannot alias stays in registers */
    for (size_t next = at; at < stop; at = next) {
        if (keeps_ascii && stop - at >= 8 && !(wh_load_le64(text + at) & 0x8080808080808080U)) {
            next = at + wh_skip_ascii(text + at, stop - at);
            memcpy(filled.bytes + filled.len, text + at, next - at);
            filled.len += next - at;
            past->side = SIDE_ASCII;
            continue;
        }
        const int32_t character = wh_decode_char(text, len, &next);
        const kept_bytes code = known_code(past, character);
        if (!code) break;
        if (may_shift) write_kept(expected_shift(past, character), &filled);
        write_kept(code, &filled);
        past->side = side_of(character);
    }
    *out = filled;
    return at;
}

/* Goes on to the next record at most. */
static wh_status restore_run(wh_exception_reader *reader, const uint8_t *text, size_t len,
                             size_t *at, wh_buffer *out)
{
    history *const past = &reader->past;
    const size_t start = *at;
    const uint64_t run = WH_MIN(reader->next.offset - past->offset, RUN_BYTES);
    const size_t stop = start + (size_t)WH_MIN(run, len - start);
    if (past->rule == WH_RULE_UTF8) {
        *at = stop;
        return stop > start ? wh_buffer_append(out, text + start, stop - start) : WH_ERR_CORRUPT;
    }
    WH_TRY(wh_buffer_reserve(out, (stop - start) * 2 * LONGEST_KEPT));
    *at = past->rule == WH_RULE_CODES ? restore_plain_codes(past, text, len, start, stop, out)
                                      : restore_plain_wide(past, text, len, start, stop, out);
    if (*at > start) return WH_OK;
    return restore_character(reader, wh_decode_char(text, len, at), out);
}

static wh_status follow_rules(wh_exception_reader *reader)
{
    for (;;) {
        record rule;
        WH_TRY(take_record(reader, RECORD_RULE, &rule));
        if (!rule.bytes) return WH_OK;
        reader->past.rule = *rule.bytes;
        reader->past.side = SIDE_ASCII;
    }
}

wh_status wh_exceptions_restore(wh_exception_reader *reader, const uint8_t *text, size_t len,
                                wh_buffer *out)
{
    for (size_t at = 0; at < len;) {
        const size_t start = at;
        WH_TRY(follow_rules(reader));
        WH_TRY(restore_run(reader, text, len, &at, out));
        reader->past.offset += at - start;
        if (reader->next.offset < reader->past.offset) return WH_ERR_CORRUPT;
    }
    return WH_OK;
}

wh_status wh_exceptions_restore_end(wh_exception_reader *reader, wh_buffer *out)
{
    record shift;
    WH_TRY(follow_rules(reader));
    WH_TRY(take_record(reader, RECORD_SHIFT, &shift));
    if (reader->next.offset != UINT64_MAX || wh_cursor_left(&reader->list) > 0)
        return WH_ERR_CORRUPT;
    return wh_buffer_append(out, shift.bytes, shift.len);
}

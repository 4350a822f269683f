/* A converted document's *exceptions*: the code of each character that it uses, and every place
 * where its bytes are not what those predict. With them, restoring needs no converter.
 * docs/format.md has the layout. Offsets count bytes of the text, with any mark in front. */
#ifndef WH_TEXT_ENCODING_EXCEPTIONS_H
#define WH_TEXT_ENCODING_EXCEPTIONS_H

#include "text/encoding/code_page.h"

#define WH_EXCEPTIONS_LIMIT (896U << 10)

/* These 256 private-use characters stand for single bytes, once no more exceptions fit. */
#define WH_FIRST_BYTE_CHARACTER 0x10ff00

/* How characters are written. A wide encoding is WH_RULE_WIDE plus its place in the list. */
enum {
    WH_RULE_CODES,
    WH_RULE_UTF8,
    WH_RULE_WIDE,
    WH_RULES = WH_RULE_WIDE + WH_WIDE_ENCODINGS
};

/* The rule that a document in this encoding starts with. */
uint32_t wh_rule_for(const wh_wide *wide);

typedef struct wh_exception_writer wh_exception_writer;

wh_status wh_exception_writer_new(uint32_t rule, uint32_t usual_length, wh_exception_writer **out);
void wh_exception_writer_free(wh_exception_writer *writer);

/* Appends to `text` what stands for these bytes, and notes all that it takes to get them back. */
wh_status wh_exceptions_put(wh_exception_writer *writer, wh_coded coded, const uint8_t *bytes,
                            wh_buffer *text);
/* The same, quickly, for as many bytes as are one-byte codes that it has met. For a page that is
 * idle and has no state; `len` is at least 1. */
wh_status wh_exceptions_put_singles(wh_exception_writer *writer, const uint8_t *bytes, size_t len,
                                    size_t *taken, wh_buffer *text);
/* Counts text that the caller appended itself, and that UTF-8 or a wide rule restores. */
void wh_exceptions_pass(wh_exception_writer *writer, size_t text_bytes);
/* Changes `*rule`, the one in force, unless there is no room to say so. */
wh_status wh_exceptions_switch(wh_exception_writer *writer, uint32_t wanted, uint32_t *rule);
/* Whether anything was kept out of the text, or misread, for want of room. */
bool wh_exceptions_overflowed(const wh_exception_writer *writer);
/* They last as long as the writer, and are empty for flawless text in one wide encoding. */
wh_status wh_exceptions_finish(wh_exception_writer *writer, wh_text *exceptions);

typedef struct wh_exception_reader wh_exception_reader;

/* The exceptions are borrowed, and doubted: WH_ERR_CORRUPT comes with no message of its own. */
wh_status wh_exception_reader_new(uint32_t rule, wh_text exceptions, wh_exception_reader **out);
void wh_exception_reader_free(wh_exception_reader *reader);

/* Appends the original of the next whole characters. */
wh_status wh_exceptions_restore(wh_exception_reader *reader, const uint8_t *text, size_t len,
                                wh_buffer *out);
/* At the end of the whole text: appends any bytes that follow the last character. */
wh_status wh_exceptions_restore_end(wh_exception_reader *reader, wh_buffer *out);

#endif

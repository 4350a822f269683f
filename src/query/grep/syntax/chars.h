/* Characters as GNU grep sees them: the classes and cases of the C library's C.UTF-8 locale. They
 * differ from those of text/unicode.h, and do not depend on the locale of the process. */
#ifndef WH_QUERY_GREP_SYNTAX_CHARS_H
#define WH_QUERY_GREP_SYNTAX_CHARS_H

#include "text/unicode/unicode.h"
#include "text/unicode/utf8.h"

#include <locale.h>
#include <wctype.h>

#define GREP_ASCII_END 0x80
#define GREP_CLASS_COUNT 12

typedef enum grep_case_rule {
    GREP_CASE_EXACT,
    GREP_CASE_POSIX, /* equal if their upper cases are */
    GREP_CASE_LOOSE  /* also equal if the lower cases of those are: covers what PCRE2 equates */
} grep_case_rule;

typedef struct grep_chars {
    locale_t locale;
    wctype_t classes[GREP_CLASS_COUNT];
    grep_case_rule case_rule;
    bool ascii_words; /* as in -P, no character past ASCII belongs to a word */
    bool keeps_cr;    /* the CR of a CRLF is no edge */
    /* For lines that end with NUL. The automata know only LF as an end, so they get their text with
     * LF and NUL swapped, and patterns swap the two as well. */
    bool swaps_lf_and_nul;
} grep_chars;

wh_status wh_grep_chars_open(grep_chars *chars);
void wh_grep_chars_close(grep_chars *chars);

/* The one character that stands for all those that equal `c` under the case rule. */
static inline int32_t grep_canonical(const grep_chars *chars, int32_t c)
{
    if (c < 0 || chars->case_rule == GREP_CASE_EXACT) return c;
    const wint_t upper = towupper_l((wint_t)c, chars->locale);
    if (chars->case_rule == GREP_CASE_POSIX) return (int32_t)upper;
    return (int32_t)towlower_l(upper, chars->locale);
}

static inline int32_t grep_swapped(const grep_chars *chars, int32_t c)
{
    return chars->swaps_lf_and_nul && (c == '\0' || c == '\n') ? '\n' - c : c;
}

/* A letter, digit or underscore. */
bool wh_grep_is_word(const grep_chars *chars, int32_t c);

/* The bit of a class such as "alpha", or 0 if there is none of that name. */
uint32_t wh_grep_class_bit(const char *name, size_t len);
bool wh_grep_in_classes(const grep_chars *chars, uint32_t class_bits, int32_t c);

/* Appends a character in UTF-8, or the stray byte that a negative one stands for. */
wh_status wh_grep_put_char(wh_buffer *out, int32_t c);

/* What lies on one side of a place in a line. */
typedef enum grep_side {
    GREP_SIDE_EDGE,
    GREP_SIDE_OTHER,
    GREP_SIDE_WORD,
    GREP_SIDE_STRAY_LETTER, /* a stray byte that is a Latin-1 letter: a word to \b but not to -w */
    GREP_SIDE_COUNT
} grep_side;

grep_side wh_grep_side_of(const grep_chars *chars, int32_t c);

/* `line` is followed by its LF at `len`. The CR of a CRLF is an edge to what comes before it. */
grep_side wh_grep_side_before(const grep_chars *chars, const uint8_t *line, size_t at);
grep_side wh_grep_side_after(const grep_chars *chars, const uint8_t *line, size_t len, size_t at);

typedef enum grep_assertion {
    GREP_LINE_START,
    GREP_LINE_END,
    GREP_WORD_START,
    GREP_WORD_END,
    GREP_WORD_EDGE,
    GREP_NO_WORD_EDGE,
    GREP_NO_WORD_BEFORE, /* the two sides of -w */
    GREP_NO_WORD_AFTER
} grep_assertion;

bool wh_grep_holds(grep_assertion assertion, grep_side before, grep_side after);

#endif

/* Characters, word boundaries and folding, as the search rules define them. Any bytes are valid
 * input: one that is not UTF-8 is a character of its own, no word character, and folds to itself.
 * Every function here is safe on any thread. */
#ifndef WH_TEXT_UNICODE_UNICODE_H
#define WH_TEXT_UNICODE_UNICODE_H

#include "base/buffer.h"

typedef struct wh_range {
    size_t start, end;
} wh_range;

/* The character at `*at` (below `len`), which moves past it. A stray byte b gives -b. */
int32_t wh_next_char(const uint8_t *text, size_t len, size_t *at);
/* The character that ends at `*at` (above 0), which moves to its start. */
int32_t wh_previous_char(const uint8_t *text, size_t *at);

typedef enum wh_char_class {
    WH_CHAR_OTHER = 0,   /* not a word character */
    WH_CHAR_SPACED = 1,  /* a letter or decimal digit of a script written with spaces */
    WH_CHAR_MARK = 2,    /* a mark outside the unspaced scripts; it stays with what it follows */
    WH_CHAR_UNSPACED = 3 /* a letter, mark or digit of Han, kana, Thai, Lao, Khmer or Burmese */
} wh_char_class;

wh_char_class wh_classify(int32_t character);

/* A *run* is a maximal stretch of word characters. Boundaries cut runs into *atoms*: one unspaced
 * character with the WH_CHAR_MARKs after it, or else as many spaced characters and marks as there
 * are. A term can start and end anywhere but inside an atom. */

/* Whether `at` (0 to `len`) is between characters and not inside an atom. */
bool wh_is_boundary(const uint8_t *text, size_t len, size_t at);

/* Finds the first atom that starts at or after `from`, which must be a boundary. */
bool wh_next_atom(const uint8_t *text, size_t len, size_t from, wh_range *atom);

/* Finds the last atom that ends at or before `to`, which must be a boundary. */
bool wh_previous_atom(const uint8_t *text, size_t to, wh_range *atom);

/* Whether the text starts with a combining mark, of any script. */
bool wh_starts_with_mark(const uint8_t *text, size_t len);

/* These two pass word characters if `word`, else the other characters. */
size_t wh_skip_back(const uint8_t *text, size_t at, bool word);
size_t wh_skip_forward(const uint8_t *text, size_t len, size_t at, bool word);

/* Takes the place of each byte of a colour sequence in masked text; see glue.h. It is DEL. */
#define WH_MASK 0x7f
/* A letter to Unicode, and an apostrophe to those who type it. */
#define WH_LETTER_APOSTROPHE 0x2bc

/* True of Unicode's default ignorables, tatweel and WH_MASK. Some are word characters. */
bool wh_is_invisible(int32_t character);

enum {
    WH_FOLD_CASE = 1,    /* full case folding */
    WH_FOLD_ACCENTS = 2, /* drop marks with a combining class above 0, but for U+0345 (an iota) */
    /* A *key*: what the vocabulary is sorted and searched by. Texts that are equal under any
     * folding have equal keys, and key(ab) is key(a) then key(b) for any cut between characters. */
    WH_FOLD_KEY = WH_FOLD_CASE | WH_FOLD_ACCENTS,

    /* Drops invisible characters, and undoes width and the variants of hyphen and apostrophe. With
     * WH_FOLD_ACCENTS it also takes strokes, hooks and ligatures for accents. */
    WH_FOLD_LOOSE = 4,
    /* A *loose key* is to all of these flags what a key is to the two above. */
    WH_FOLD_LOOSE_KEY = WH_FOLD_KEY | WH_FOLD_LOOSE,
    WH_FOLD_KEEP_SYLLABLES = 8, /* kana voicing and the marks of Thai and Lao are no accents */
    WH_FOLD_DOTS = 16,          /* drop the dot above an i of either case */
    WH_FOLD_TURKIC = 32         /* with WH_FOLD_DOTS: a capital I with no dot is a dotless i */
};

/* Appends `text` in NFD, with U+2019 as an ASCII apostrophe, folded further by `flags`. */
wh_status wh_fold(const uint8_t *text, size_t len, uint32_t flags, wh_buffer *out);

#define WH_MAX_CHAR_KEY_BYTES 48

/* These write the key of one character, and return its length. */
size_t wh_char_key(int32_t character, uint8_t key[WH_MAX_CHAR_KEY_BYTES]);
size_t wh_loose_char_key(int32_t character, uint8_t key[WH_MAX_CHAR_KEY_BYTES]);

/* Appends `text` in NFC. */
wh_status wh_compose(const uint8_t *text, size_t len, wh_buffer *out);

/* Whether the text's first character neither moves among nor composes with any before it, also once
 * they are folded. So a text that is cut there folds and composes as it does whole. */
bool wh_starts_afresh(const uint8_t *text, size_t len);

/* The Unicode version behind all of the above, as major * 256 + minor. */
uint32_t wh_unicode_version(void);

/* Whether the text has a character that is a word character in only one of our Unicode and
 * `version`, as far as we can tell: what a later one has added is unknown here. */
bool wh_has_disputed_char(const uint8_t *text, size_t len, uint32_t version);

#endif

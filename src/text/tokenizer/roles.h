/* The part that each character plays in ICU's word rules, learnt from ICU itself. */
#ifndef WH_TEXT_TOKENIZER_ROLES_H
#define WH_TEXT_TOKENIZER_ROLES_H

#include "text/tokenizer/word_breaker.h"

/* Every byte of a character gets the character's role. With none of these bits, a character is in
 * no word and parts its neighbours. */
enum {
    WH_ROLE_LETTER = 1 << 0,
    WH_ROLE_DIGIT = 1 << 1,
    WH_ROLE_WEAK = 1 << 2,       /* sticks to letters and digits but makes no word itself, as _ */
    WH_ROLE_SYLLABLE = 1 << 3,   /* Hangul, which sticks only to more of it */
    WH_ROLE_MID_LETTER = 1 << 4, /* stays inside a word between two letters */
    WH_ROLE_MID_DIGIT = 1 << 5,  /* or between two digits */
    WH_ROLE_SPACE = 1 << 6,      /* U+0020, which may be implied */
    WH_ROLE_HARD = 1 << 7,       /* only ICU can tell what happens around it */
    /* A Han or kana letter: hard, but it parts from ordinary neighbours. No bit is left for it, and
     * the space bit means nothing inside a word. */
    WH_ROLE_IDEOGRAPH = WH_ROLE_HARD | WH_ROLE_SPACE
};

#define WH_ASCII_CHARS 128

typedef struct wh_role_table {
    wh_word_breaker *breaker; /* borrowed */
    uint8_t ascii[WH_ASCII_CHARS];
    uint16_t *known; /* by code point, filled on demand */
} wh_role_table;

/* Call wh_role_table_free() whatever this returns. */
wh_status wh_role_table_init(wh_role_table *table, wh_word_breaker *breaker);
void wh_role_table_free(wh_role_table *table);

/* Gives roles to the characters above ASCII. `leads` lists, in order, every place where one may
 * start; `roles` has the roles of the ASCII bytes and 0 for the rest, from -1 to `len`. */
wh_status wh_assign_roles(wh_role_table *table, const uint8_t *text, size_t len,
                          const uint32_t *leads, size_t lead_count, uint8_t *roles);

#endif

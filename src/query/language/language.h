/* A compiled query of the search language, and the steps that build one:
 *
 *     lexer -> lexemes -> parser -> a tree whose leaves are sequences of elements -> clues
 *
 * compile.c takes them in turn. matcher.h has the steps that run one. docs/searching.md gives the
 * rules. */
#ifndef WH_QUERY_LANGUAGE_LANGUAGE_H
#define WH_QUERY_LANGUAGE_LANGUAGE_H

#include "query/query.h"
#include "query/regex.h"

#define WH_MAX_QUERY_BYTES ((size_t)256 * 1024)
#define WH_MAX_QUERY_DEPTH 100
/* Unspaced text can run on for ever, and a pattern may start at each of its characters. */
#define WH_MAX_PATTERN_ATOMS 256
#define WH_MAX_PATTERN_BREAKS 8     /* of lines, in such text */
#define WH_MAX_PATTERN_FRAGMENTS 64 /* of a word that glue has cut up */
#define WH_MAX_WORD_RUNS 64         /* in one of ICU's words, for a star in a phrase */
#define WH_NO_LIST UINT32_MAX

typedef enum wh_element_kind {
    WH_ELEMENT_LITERAL,
    WH_ELEMENT_WILDCARD,
    WH_ELEMENT_FUZZY,
    WH_ELEMENT_REGEX,
    WH_ELEMENT_WHOLE_WORD /* a lone star with WH_QUERY_WHOLE_WORDS */
} wh_element_kind;

/* A word of the query is one element, unless it mixes a pattern with punctuation: `AB-2*` is the
 * literal `AB-` and the wildcard `2*`. Every element starts and ends on an edge of the text.
 *
 * An element with WH_FOLD_LOOSE goes by forms and passes over glue. One without is *strict*: it
 * goes by atoms, so invisible characters count. An element also matches wherever one of its *twins*
 * does. */
typedef struct wh_element {
    wh_element_kind kind;
    uint32_t id;
    uint32_t fold; /* WH_FOLD_ flags */
    /* Folded. A literal is decomposed, as wh_fold() leaves it; a pattern is composed. */
    const uint8_t *text;
    size_t len;
    size_t runs, atoms; /* the most that it can match; SIZE_MAX atoms if there is no bound */

    bool starts_word;    /* a space comes before it, unless it is first in its sequence */
    bool opens_outside;  /* it can match text that starts with no word character */
    bool closes_outside; /* or ends with none */
    bool is_punctuation; /* a whole word of the query, with no word character */
    bool may_reorder;    /* a literal with marks that are atoms, and can change places */
    bool may_be_empty;   /* a star with only punctuation beside it */
    bool spans_atoms;    /* a pattern with unspaced characters */

    size_t prefix_len, suffix_len; /* of a wildcard: before its first star, after its last */
    size_t chars;                  /* of a fuzzy element */
    uint32_t edits;                /* shared by the fuzzy elements of one word */
    wh_regex *regex;

    bool wraps;         /* a line break may be glue inside it, with no hyphen */
    bool has_controls;  /* a strict literal with an ESC or WH_MASK, which sees the text unmasked */
    bool equals_strict; /* a pattern that is its strict twin, on text without variants */
    const struct wh_element
        *strict; /* a twin of any pattern, and of a literal with invisible characters */
    const struct wh_element *turkic; /* a twin for Turkish and Azeri, if the letter I makes one */
} wh_element;

typedef WH_ARRAY(const wh_element *) wh_element_list;

/* A SEQUENCE is elements in a row. A SERIES is a sequence with groups in it: its children are
 * SEQUENCEs and ORs in a row. It stands for each sequence that it spells, its *choices*. */
typedef enum wh_node_kind {
    WH_NODE_SEQUENCE,
    WH_NODE_SERIES,
    WH_NODE_NEAR,
    WH_NODE_OR,
    WH_NODE_AND
} wh_node_kind;

typedef struct wh_node wh_node;
typedef WH_ARRAY(wh_node *) wh_node_list;
typedef struct wh_chain wh_chain;
typedef struct wh_leads wh_leads;

/* The most that a match can touch. SIZE_MAX stands for no bound. */
typedef struct wh_bounds {
    size_t runs, atoms;
    size_t letters; /* word characters, but for accents */
} wh_bounds;

struct wh_node {
    wh_node_kind kind;
    bool negated; /* a child of AND that follows NOT */
    bool has_and; /* here or below */
    uint32_t near_depth;

    wh_node **children; /* NEAR has two */
    size_t child_count;
    const wh_element **elements;
    size_t element_count;
    size_t distance; /* of NEAR */

    uint32_t choices;      /* how many sequences it spells */
    uint32_t first_choice; /* of a child of OR: how many those before it spell */
    uint32_t breadth;      /* how many of its elements can be due at one word */

    uint32_t first_term, end_term; /* those here and below */
    uint32_t list;  /* takes the matches of an operand of NEAR; a term has WH_NO_LIST */
    uint32_t sides; /* of NEAR: the list of its left side, before that of its right */
    wh_bounds most;

    const wh_chain *chains; /* of a SEQUENCE: the first, or NULL */
    const wh_leads *leads;  /* of an OR in a SERIES */
};

typedef struct wh_language {
    wh_query base;
    uint32_t fold; /* WH_FOLD_ flags, WH_FOLD_LOOSE among them */
    wh_node *root;
    wh_node_list sequences; /* each SEQUENCE and SERIES that is not inside a SERIES */
    wh_node_list nears;     /* inner ones first */
    uint32_t chain_count;
    size_t chain_words; /* of bits, for all of them */

    bool may_start[256];   /* whether a match can begin with this byte */
    const wh_leads *leads; /* of `sequences` */

    WH_ARRAY(wh_element *) elements; /* by id */
    WH_ARRAY(void *) blocks;         /* all else that it owns */
} wh_language;

/* Zeroed memory, or a copy of `source`, that lives as long as the query. NULL if there is none. */
void *wh_language_keep(wh_language *query, const void *source, size_t size);
void wh_language_free(wh_query *handle);

/* ---- lexer.c ---- */

typedef enum wh_lexeme_kind {
    WH_LEXEME_WORD,
    WH_LEXEME_QUOTED, /* one word between quotes */
    WH_LEXEME_REGEX,  /* what lies between the slashes */
    WH_LEXEME_OPEN,
    WH_LEXEME_CLOSE,
    WH_LEXEME_AND,
    WH_LEXEME_OR,
    WH_LEXEME_NOT,
    WH_LEXEME_NEAR,
    WH_LEXEME_END
} wh_lexeme_kind;

typedef struct wh_lexeme {
    wh_lexeme_kind kind;
    size_t start, end;
} wh_lexeme;

typedef WH_ARRAY(wh_lexeme) wh_lexeme_list;

/* A query as it was typed. */
typedef struct wh_query_text {
    const uint8_t *text;
    size_t len;
} wh_query_text;

/* Parentheses come out balanced and no deeper than the limit. The last lexeme is END. */
wh_status wh_lex(wh_query_text source, wh_lexeme_list *out);
/* Makes every word QUOTED. */
wh_status wh_lex_literally(wh_query_text source, wh_lexeme_list *out);

/* Sets the message: `cause`, then the query around `at`, then a caret. */
void wh_set_query_error(wh_query_text source, size_t at, const char *cause);

/* A macro for the same reason as wh_fail(). */
#define wh_fail_in_query(status, ...) (wh_set_query_error(__VA_ARGS__), (status))

/* ---- word.c ---- */

/* Appends the elements of a WORD, QUOTED or REGEX. */
wh_status wh_compile_word(wh_language *query, wh_query_text source, wh_lexeme word,
                          wh_element_list *out);

/* ---- parser.c ---- */

/* Sets the query's root. */
wh_status wh_parse(wh_language *query, wh_query_text source, const wh_lexeme *lexemes);

/* ---- clues.c ---- */

wh_status wh_build_clues(wh_language *query);

#endif

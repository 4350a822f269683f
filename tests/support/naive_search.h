/* The rules of `search`, written as plainly as possible and with no thought of speed, to check the
 * real thing against. It shares only the definitions of characters, edges, tokens and folding with
 * the library. */
#ifndef WH_TESTS_NAIVE_SEARCH_H
#define WH_TESTS_NAIVE_SEARCH_H

#include "support/harness.h"
#include "text/unicode/forms.h"

#define NAIVE_MAX_ELEMENTS 12
#define NAIVE_MAX_NODES 32

typedef WH_ARRAY(wh_range) range_list;

typedef enum naive_element_kind {
    NAIVE_LITERAL,
    NAIVE_GLOB,
    NAIVE_FUZZY
} naive_element_kind;

typedef struct naive_element {
    naive_element_kind kind;
    const char *text; /* a glob has * for any characters, ? for one, and | between choices */
    uint32_t edits;
    bool joined; /* no space comes before it */
} naive_element;

typedef enum naive_kind {
    NAIVE_OR,
    NAIVE_AND,
    NAIVE_NOT,
    NAIVE_NEAR,
    NAIVE_SEQUENCE
} naive_kind;

typedef struct naive_node {
    naive_kind kind;
    size_t left, right; /* numbers of nodes */
    size_t distance;
    naive_element elements[NAIVE_MAX_ELEMENTS];
    size_t element_count;
} naive_node;

/* Made as a tree and typed out from that, so that the real parser is checked too. */
typedef struct naive_query {
    naive_node nodes[NAIVE_MAX_NODES]; /* the first is the root */
    size_t node_count;
    uint32_t flags; /* WH_QUERY_ */
    bool is_turkic; /* as the archive's locale is; not chosen at random */
    char typed[2048];
} naive_query;

/* Sets `hits` to those in one document, whose lines end at LF. */
void naive_search(const naive_query *query, const uint8_t *text, size_t len, range_list *hits);

/* Both draw on one small stock of awkward words, so that most queries hit most texts. */
void random_query(test_random *random, naive_query *query);
void random_search_text(test_random *random, size_t word_count, wh_buffer *text);

#endif

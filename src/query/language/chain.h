/* A *chain* is a long stretch of a sequence whose elements each match one atom, with a space after
 * it. Trying it afresh from every word would cost its length times the text's, on a text that keeps
 * matching. So all the tries advance together, 64 to a machine word, as in Shift-And. */
#ifndef WH_QUERY_LANGUAGE_CHAIN_H
#define WH_QUERY_LANGUAGE_CHAIN_H

#include "query/language/state.h"

struct wh_chain {
    const wh_chain *next; /* in the same sequence */
    size_t first, count;  /* among its elements; one more follows, which starts with an atom */
    uint32_t id;
    size_t first_word; /* among the matcher's bits */
    const struct wh_link *links;
};

/* Sets the chains of a SEQUENCE. */
wh_status wh_make_chains(wh_language *query, wh_node *sequence);

/* Whether the chain matches from the atom that starts at `*at`. If so, that moves to the start of
 * the atom after it. It is fast as long as the places asked about do not go back. */
wh_status wh_try_chain(wh_language_matcher *matcher, const wh_chain *chain, size_t *at,
                       bool *passed);

#endif

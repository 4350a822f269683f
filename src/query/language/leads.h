/* Finds which of many alternatives may start at a place, by their first word, so that ten thousand
 * cost little more than one. A *lead* is a hash of the first thing that one needs of the text. */
#ifndef WH_QUERY_LANGUAGE_LEADS_H
#define WH_QUERY_LANGUAGE_LEADS_H

#include "query/language/language.h"

typedef struct wh_lead {
    uint64_t hash;
    const wh_node *node;
    const struct wh_lead *next; /* in its bucket */
} wh_lead;

struct wh_leads {
    const wh_node **everywhere; /* those to try at any place */
    size_t everywhere_count;
    const wh_lead **buckets; /* for the others; NULL if there are none */
    size_t mask;
};

/* Sets the query's `leads` and `may_start`. They go by the unit at which a match starts. */
wh_status wh_index_sequences(wh_language *query);

/* Sets the leads of an OR in a series. They go by the first atom of a match. */
wh_status wh_index_group(wh_language *query, wh_node *group);

/* Gives the first lead that fits the start of `text`, or NULL. `key` is scratch space. */
wh_status wh_find_lead(const wh_leads *leads, const uint8_t *text, size_t len, wh_buffer *key,
                       const wh_lead **out);
const wh_lead *wh_next_lead(const wh_lead *lead);

#endif

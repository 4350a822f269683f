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

#define WH_LEAD_BYTES 64 /* of a key; so a huge word need not be folded whole */

/* For each form at a place that some lead fits, the first such lead. */
typedef struct wh_found_leads {
    size_t count;
    const wh_lead *firsts[WH_LEAD_BYTES];
} wh_found_leads;

/* There must be buckets. `key` is scratch space. */
wh_status wh_find_leads(const wh_leads *leads, const uint8_t *text, size_t len, size_t at,
                        wh_buffer *key, wh_found_leads *out);
const wh_lead *wh_next_lead(const wh_lead *lead);

#endif

/* Counts runs of ids. One table of them all would miss the cache at every word, so they are first
 * dealt out by hash to *piles*, on disk if need be, and then each pile is counted alone. */
#ifndef WH_STUDY_CORPUS_GRAM_COUNTER_H
#define WH_STUDY_CORPUS_GRAM_COUNTER_H

#include "study/corpus/study.h"

typedef struct wh_gram_counter wh_gram_counter;

wh_status wh_gram_counter_new(wh_study *study, uint32_t length, wh_gram_counter **out);
void wh_gram_counter_free(wh_gram_counter *counter);

/* Adds each run in `ids` that has only listed words. */
wh_status wh_gram_counter_add(wh_gram_counter *counter, uint32_t worker, const uint32_t *ids,
                              size_t count);

/* Passes all that was added on, and starts again: to the study's spilled counts if it has any,
 * and else to its ranking. */
wh_status wh_gram_counter_empty(wh_gram_counter *counter);

#endif

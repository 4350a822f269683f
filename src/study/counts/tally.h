/* One thread's count of a set's phrases, a batch of ids at a time. */
#ifndef WH_STUDY_COUNTS_TALLY_H
#define WH_STUDY_COUNTS_TALLY_H

#include "study/corpus/passes.h"
#include "study/counts/closer_look.h"

typedef struct wh_tally wh_tally;

wh_status wh_tally_new(const wh_phrase_set *set, wh_student *student, wh_tally **out);
void wh_tally_free(wh_tally *tally);

/* How many ids must follow a batch. */
size_t wh_tally_reach(const wh_phrase_set *set);

/* WH_ERR_LIMIT, with or without a message, means that only searches can count this text. */
wh_status wh_tally_add(wh_tally *tally, wh_batch batch);

/* Adds a phrase's hits to `*count`. False if they are not known, because matches overlap across the
 * end of a batch. */
bool wh_tally_take(const wh_tally *tally, uint32_t phrase, uint64_t *count);

#endif

/* Puts rows in order of falling score, and then of their text. Threads may add to it together. */
#ifndef WH_STUDY_CORPUS_RANKING_H
#define WH_STUDY_CORPUS_RANKING_H

#include "study/corpus/word_table.h"

typedef struct wh_ranking wh_ranking;

/* Keeps the first `top` rows, or for 0 all. */
wh_status wh_ranking_new(uint64_t top, size_t memory, wh_ranking **out);
void wh_ranking_free(wh_ranking *ranking);

/* A row with a lower score cannot be among the first, so it need not be spelled. */
uint64_t wh_ranking_floor(const wh_ranking *ranking);

wh_status wh_ranking_add(wh_ranking *ranking, uint64_t score, wh_text text, wh_count_pair counts);
wh_status wh_ranking_visit(wh_ranking *ranking, wh_counted_fn visit, void *context);

/* A score that is ordered as the finite `value` is. */
uint64_t wh_score_of(double value);

#endif

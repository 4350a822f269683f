/* The ways in which a study goes over the source in hand: through all its words, through those
 * around a query's hits, or through its stored counts. */
#ifndef WH_STUDY_CORPUS_PASSES_H
#define WH_STUDY_CORPUS_PASSES_H

#include "search/results/search.h"
#include "study/corpus/study.h"

/* A block's words, which are the first `own` of the student's. The rest follow them. */
typedef struct wh_batch {
    wh_word_place range;
    size_t own;
} wh_batch;

typedef struct wh_word_pass {
    size_t words_ahead; /* how many must follow a batch, unless a break comes first */

    wh_status (*take)(void *context, wh_student *student, wh_batch batch);
    void *context;
} wh_word_pass;

/* Takes batches on all threads, in no order. */
wh_status wh_pass_over_words(wh_study *study, const wh_word_pass *pass);

/* Raises the count of each word, and adds the number of all words to `*total`. */
wh_status wh_count_words(wh_study *study, uint64_t *total);

/* A hit, and the student's words that it touches: from `first` to below `end`. */
typedef struct wh_word_hit {
    const wh_word_place *place;
    size_t earlier; /* so many hits before it lie before `place` in memory */
    size_t first, end;
} wh_word_hit;

typedef struct wh_hit_pass {
    const wh_query *query;
    size_t words_before, words_after; /* likewise for each hit */
    wh_status (*take)(void *context, wh_student *student, wh_word_hit hit);
    void *context;
} wh_hit_pass;

wh_status wh_pass_over_hits(wh_study *study, const wh_hit_pass *pass);

/* Starts a search of a source, under the study's options. */
wh_status wh_study_search(const wh_study *study, const wh_study_source *source,
                          const wh_query *query, wh_search **out);

/* Takes the next hit of such a search, or gives WH_DONE. */
wh_status wh_study_next_hit(wh_search *search, wh_word_place *place);

#endif

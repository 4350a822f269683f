/* What the questions about a corpus share: its sources, the threads, and the counts of texts, which
 * go to disk when they outgrow the memory. */
#ifndef WH_STUDY_CORPUS_STUDY_H
#define WH_STUDY_CORPUS_STUDY_H

#include "query/query.h"
#include "study/corpus/ranking.h"
#include "study/corpus/stream.h"

#include <stdatomic.h>

typedef struct wh_study wh_study;

/* Counts that are not in the table yet; a common word would otherwise be fought over. */
typedef struct wh_pending_count {
    uint32_t id, count;
} wh_pending_count;

/* One thread's. */
typedef struct wh_student {
    wh_study *study;
    uint32_t worker;
    wh_word_stream stream;
    wh_word_list words;
    wh_matcher *matcher;
    wh_match_list matches;
    wh_buffer scratch, folded;
    wh_pending_count *pending;
    bool has_pending;
    uint64_t total; /* of whatever the pass in hand counts */
    WH_PADDING;
} wh_student;

/* Shares of a study's memory, in eighths. Of the two sorters, one is filled at a time. */
enum {
    WH_SHARE_WORDS = 3,
    WH_SHARE_SORTER = 2,
    WH_SHARE_WORK = 3 /* for a question's own tables */
};

struct wh_study {
    wh_study_options options;
    size_t memory; /* less what reading takes */
    WH_ARRAY(wh_study_source) sources;
    const wh_study_source *source; /* the one in hand */
    wh_pool *pool;
    wh_student *students;
    uint32_t student_count;

    /* How tokens get their ids. Set these before entering a source. */
    const wh_query *pattern; /* words that it does not match whole are unlisted */
    bool knows_all_words;    /* so are those that are not in the table yet */
    wh_number_fn number;     /* or another way altogether; its context is the student */
    uint32_t seam_id;        /* for the streams */
    void *context;           /* the question's own, for `number` and `empty_own` */

    wh_word_table *words, *stop_words;
    uint32_t side; /* which of a word's counts is being raised */
    /* Called before the table is emptied, to pass whatever holds ids to wh_study_spill(). */
    wh_status (*empty_own)(void *context);
    pthread_mutex_t spill_lock;
    wh_sorter *spilled; /* counts by text; NULL while all has fitted */
    wh_buffer spill_payload;
    wh_ranking *ranking;

    _Atomic uint64_t done_bytes;
    uint64_t total_bytes;
};

/* A study needs closing also after a failure. wh_study_close() returns `status`, but WH_OK for
 * WH_DONE. The archives become its first sources. */
wh_status wh_study_open(wh_study *study, wh_archive *const *archives, size_t count,
                        const wh_study_options *options);
wh_status wh_study_close(wh_study *study, wh_status status);

/* WH_ERR_NOT_FOUND unless some source has the field. */
wh_status wh_study_check_field(const wh_study *study, const char *field);

/* Only before any source is entered. */
wh_status wh_study_add_source(wh_study *study, wh_archive *archive, wh_name_filter filter);

static inline size_t wh_study_share(const wh_study *study, size_t eighths)
{
    return study->memory / 8 * eighths;
}

/* Points every student's stream at the source, or for NULL at none. */
void wh_study_enter(wh_study *study, const wh_study_source *source);

/* The id of a word, under the study's options. */
wh_status wh_study_identify(wh_student *student, wh_text word, uint32_t *id);

/* Raises the counts of the listed words among `ids`, and returns how many words there are. */
size_t wh_study_count(wh_student *student, const uint32_t *ids, size_t count);

/* The sum of the students' totals, which start again from 0. */
uint64_t wh_study_take_total(wh_study *study);

/* Reports the progress, on the calling thread. */
wh_status wh_study_report(const wh_study *study);

typedef wh_status (*wh_study_job_fn)(void *context, wh_student *student, size_t job);

/* Runs jobs on all threads, and reports progress. If they can add words, the table may be emptied
 * between any two. */
wh_status wh_study_run(wh_study *study, size_t count, bool adds_words, wh_study_job_fn run,
                       void *context);

/* A wh_counted_fn for any thread, whose context is the study. It needs `spilled`. */
wh_status wh_study_spill(void *context, wh_text text, wh_count_pair counts);

/* Visits each text that was counted, once. `rank` adds those that it wants to the ranking, whose
 * rows then go to `visit`. */
wh_status wh_study_finish(wh_study *study, wh_counted_fn rank, wh_counted_fn visit, void *context);

/* The same for rows by falling count. */
wh_status wh_study_finish_frequencies(wh_study *study, wh_frequency_fn visit, void *context);

#endif

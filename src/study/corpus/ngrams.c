/* Runs of words, by frequency. */
#include "study/corpus/gram_counter.h"
#include "study/corpus/passes.h"

typedef struct gram_study {
    wh_study study;
    uint32_t length;
    wh_gram_counter *counter;
} gram_study;

static wh_status add_batch(void *context, wh_student *student, wh_batch batch)
{
    const gram_study *const work = context;
    const wh_numbers *const ids = &student->words.ids;
    return wh_gram_counter_add(work->counter, student->worker, ids->items,
                               WH_MIN(ids->count, batch.own + work->length - 1));
}

/* Whether a run that starts with word `first` and holds the hit also holds an earlier one. */
static bool holds_earlier_hit(const wh_word_list *words, wh_word_hit hit, size_t first)
{
    const wh_word_place *const places = words->places.items;
    const uint64_t from = first > 0 ? places[first - 1].end : 0;
    for (const wh_word_place *other = hit.place; other > hit.place - hit.earlier;) {
        if ((--other)->start < from) break;
        for (size_t at = first; at < hit.end && places[at].start < other->end; at++)
            if (places[at].end > other->start) return true;
    }
    return false;
}

/* Each run is added for the first hit that it holds. */
static wh_status add_around_hit(void *context, wh_student *student, wh_word_hit hit)
{
    const gram_study *const work = context;
    const wh_word_list *const words = &student->words;
    if (hit.first == hit.end) return WH_OK;
    size_t first = hit.end - WH_MIN(hit.end, work->length);
    while (first <= hit.first && holds_earlier_hit(words, hit, first)) first++;
    if (first > hit.first) return WH_OK;
    const size_t end = WH_MIN(words->ids.count, hit.first + work->length);
    return wh_gram_counter_add(work->counter, student->worker, words->ids.items + first,
                               end - first);
}

static wh_status empty_counter(void *context)
{
    return wh_gram_counter_empty(context);
}

static wh_status list_ngrams(gram_study *work, const wh_query *with, wh_frequency_fn visit,
                             void *context)
{
    wh_study *const study = &work->study;
    const uint32_t length = work->length;
    if (length < 1 || length > WH_MAX_NGRAM)
        return wh_fail(WH_ERR_ARGUMENT, "an n-gram has 1 to %d words, not %u", WH_MAX_NGRAM,
                       length);
    WH_TRY(wh_gram_counter_new(study, length, &work->counter));
    study->empty_own = empty_counter;
    study->context = work->counter;
    study->total_bytes *= 2; /* for dealing, and for counting */
    const wh_word_pass all = {.words_ahead = length - 1, .take = add_batch, .context = work};
    const wh_hit_pass some = {with, length, length - 1, add_around_hit, work};
    for (size_t i = 0; i < study->sources.count; i++) {
        wh_study_enter(study, &study->sources.items[i]);
        WH_TRY(with ? wh_pass_over_hits(study, &some) : wh_pass_over_words(study, &all));
    }
    wh_study_enter(study, NULL);
    WH_TRY(wh_gram_counter_empty(work->counter));
    return wh_study_finish_frequencies(study, visit, context);
}

wh_status wh_study_ngrams(wh_archive *const *archives, size_t archive_count, uint32_t length,
                          const wh_query *with, const wh_study_options *options,
                          wh_frequency_fn visit, void *context)
{
    if (length == 1 && !with)
        return wh_study_words(archives, archive_count, NULL, options, visit, context);
    gram_study work = {.length = length};
    wh_status status = wh_study_open(&work.study, archives, archive_count, options);
    if (status == WH_OK) status = list_ngrams(&work, with, visit, context);
    wh_gram_counter_free(work.counter);
    return wh_study_close(&work.study, status);
}

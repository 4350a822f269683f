/* The hits of many queries. Those that are literal are counted together, in one pass over the ids
 * of the text's atoms. Each of the others has a search, with the help of the index. */
#include "study/counts/tally.h"

#include <stdlib.h>

enum {
    FEWEST_FOR_A_PASS = 8 /* searches for fewer take less time */
};

typedef struct census {
    wh_study study;
    wh_phrase_set set;
    wh_tally **tallies; /* by worker */
    uint64_t *counts;   /* of the set's phrases */
} census;

static wh_status number_token(void *context, wh_text token, bool is_word, wh_numbers *ids)
{
    wh_student *const student = context;
    const census *const work = student->study->context;
    return wh_number_atoms(&work->set, &student->scratch, token, is_word, ids);
}

static wh_status add_batch(void *context, wh_student *student, wh_batch batch)
{
    const census *const work = context;
    wh_tally **const tally = &work->tallies[student->worker];
    if (!*tally) WH_TRY(wh_tally_new(&work->set, student, tally));
    return wh_tally_add(*tally, batch);
}

static void free_tallies(census *work)
{
    for (uint32_t i = 0; i < work->study.student_count; i++) {
        wh_tally_free(work->tallies[i]);
        work->tallies[i] = NULL;
    }
}

static bool does_pass_pay(const census *work)
{
    const wh_archive *const archive = work->study.source->archive;
    /* There, which letters match depends on the archive. */
    for (size_t i = 0; i < wh_segment_count(archive); i++)
        if (wh_is_turkic(wh_row_of(archive, i)->locale)) return false;
    size_t literal = 0;
    for (size_t i = 0; i < work->set.phrases.count; i++)
        literal += work->set.phrases.items[i].kind != WH_PHRASE_OTHER;
    return literal >= FEWEST_FOR_A_PASS;
}

static bool take_tallies(const census *work, uint32_t phrase, uint64_t *count)
{
    bool is_known = work->set.phrases.items[phrase].kind != WH_PHRASE_OTHER;
    for (uint32_t i = 0; is_known && i < work->study.student_count; i++)
        is_known = !work->tallies[i] || wh_tally_take(work->tallies[i], phrase, count);
    return is_known;
}

static wh_status count_alone(const wh_study *study, const wh_query *query, uint64_t *count)
{
    wh_search *search = NULL;
    WH_TRY(wh_study_report(study));
    WH_TRY(wh_study_search(study, study->source, query, &search));
    const wh_status status = wh_search_count(search, count);
    wh_search_free(search);
    return status;
}

static wh_status count_in_source(census *work)
{
    wh_study *const study = &work->study;
    const uint64_t done = study->done_bytes, bytes = wh_archive_text_bytes(study->source->archive);
    const wh_word_pass pass = {
        .words_ahead = wh_tally_reach(&work->set), .take = add_batch, .context = work};
    const wh_status passed = does_pass_pay(work) ? wh_pass_over_words(study, &pass) : WH_ERR_LIMIT;
    if (passed != WH_ERR_LIMIT) WH_TRY(passed);
    for (uint32_t i = 0; i < work->set.phrases.count; i++) {
        uint64_t count = 0;
        if (passed != WH_OK || !take_tallies(work, i, &count)) {
            study->done_bytes = done + bytes / work->set.phrases.count * i;
            WH_TRY(count_alone(study, work->set.phrases.items[i].query, &count));
        }
        work->counts[i] += count;
    }
    study->done_bytes = done + bytes;
    return WH_OK;
}

static wh_status count_all(census *work, const wh_query *const *queries, size_t count)
{
    wh_study *const study = &work->study;
    study->number = number_token;
    study->seam_id = WH_LONG_DOUBT;
    study->context = work;
    for (size_t i = 0; i < count; i++) work->counts[i] = 0;
    for (size_t done = 0; done < count; wh_phrase_set_clear(&work->set)) {
        WH_TRY(wh_phrase_set_fill(&work->set, queries + done, count - done, study->memory));
        study->done_bytes = 0;
        for (size_t i = 0; i < study->sources.count; i++) {
            wh_study_enter(study, &study->sources.items[i]);
            const wh_status status = count_in_source(work);
            free_tallies(work);
            WH_TRY(status);
        }
        done += work->set.phrases.count;
        work->counts += work->set.phrases.count;
    }
    return WH_OK;
}

wh_status wh_study_counts(wh_archive *const *archives, size_t archive_count,
                          const wh_query *const *queries, size_t query_count,
                          const wh_study_options *options, uint64_t *counts)
{
    census work = {.counts = counts};
    wh_status status = wh_study_open(&work.study, archives, archive_count, options);
    if (status == WH_OK) {
        work.tallies = calloc(work.study.student_count, sizeof(wh_tally *));
        status = work.tallies ? count_all(&work, queries, query_count) : wh_fail_nomem();
    }
    free(work.tallies);
    wh_phrase_set_clear(&work.set);
    return wh_study_close(&work.study, status);
}

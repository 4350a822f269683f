/* The words that keep company with a query's hits. */
#include "study/corpus/passes.h"

#include <math.h>
#include <stdlib.h>

enum {
    NEAR_HITS,
    ANYWHERE
};

typedef struct company {
    wh_study study;
    wh_hit_pass pass;
    wh_collocate_order order;
    uint64_t hits, words;
    wh_collocate_fn visit;
    void *context;
    WH_ARRAY(wh_segment *) held;
} company;

static wh_status count_window(void *context, wh_student *student, wh_word_hit hit)
{
    const wh_hit_pass *const pass = &((const company *)context)->pass;
    const uint32_t *const ids = student->words.ids.items;
    const wh_word_place *const places = student->words.places.items;
    if (hit.first < hit.end &&
        (places[hit.first].start < hit.place->start || places[hit.end - 1].end > hit.place->end))
        return WH_OK;
    size_t start = hit.first, end = hit.end;
    while (start > 0 && hit.first - start < pass->words_before && ids[start - 1] != WH_BREAK)
        start--;
    while (end < student->words.ids.count && end - hit.end < pass->words_after &&
           ids[end] != WH_BREAK)
        end++;
    if (start < hit.first) wh_study_count(student, ids + start, hit.first - start);
    if (end > hit.end) wh_study_count(student, ids + hit.end, end - hit.end);
    student->total++;
    return WH_OK;
}

static wh_collocate measure(const company *work, wh_text word, wh_count_pair counts)
{
    const double observed = (double)counts.of[NEAR_HITS], frequency = (double)counts.of[ANYWHERE];
    const double hits = (double)work->hits, words = (double)work->words;
    /* One division of whole numbers, so that equal ratios tie exactly. */
    return (wh_collocate){.word = word,
                          .count = counts.of[NEAR_HITS],
                          .frequency = counts.of[ANYWHERE],
                          .logdice = 14 + log2(2 * observed / (hits + frequency)),
                          .mi = log2(observed * words / (hits * frequency)),
                          .t = (observed - hits * frequency / words) / sqrt(observed)};
}

static wh_status rank_word(void *context, wh_text word, wh_count_pair counts)
{
    const company *const work = context;
    if (counts.of[NEAR_HITS] < WH_MAX(work->study.options.min_count, 1)) return WH_OK;
    const wh_collocate row = measure(work, word, counts);
    const double scores[] = {[WH_COLLOCATES_BY_LOGDICE] = row.logdice,
                             [WH_COLLOCATES_BY_MI] = row.mi,
                             [WH_COLLOCATES_BY_T] = row.t,
                             [WH_COLLOCATES_BY_COUNT] = (double)row.count};
    return wh_ranking_add(work->study.ranking, wh_score_of(scores[work->order]), word, counts);
}

static wh_status visit_word(void *context, wh_text word, wh_count_pair counts)
{
    const company *const work = context;
    const wh_collocate row = measure(work, word, counts);
    return work->visit(work->context, &row);
}

/* Both passes need the vocabularies, so as many as fit stay loaded. */
static wh_status hold_segments(company *work, size_t *room)
{
    const wh_archive *const archive = work->study.source->archive;
    for (size_t i = 0; i < wh_segment_count(archive); i++) {
        const size_t bytes = wh_segment_bytes(archive, i);
        if (bytes > *room) break;
        *room -= bytes;
        WH_TRY(WH_PUSH(work->held, NULL));
        WH_TRY(wh_segment_hold(&work->study.students[0].stream.reader.access, i,
                               &work->held.items[work->held.count - 1]));
    }
    return WH_OK;
}

static wh_status list_collocates(company *work)
{
    wh_study *const study = &work->study;
    if (work->pass.words_before > WH_MAX_WINDOW || work->pass.words_after > WH_MAX_WINDOW)
        return wh_fail(WH_ERR_LIMIT, "a window reaches at most %d words each way", WH_MAX_WINDOW);
    if ((uint32_t)work->order > WH_COLLOCATES_BY_COUNT)
        return wh_fail(WH_ERR_ARGUMENT, "unknown order of collocates; use a WH_COLLOCATES_BY_ one");
    study->total_bytes *= 2;
    size_t room = wh_study_share(study, WH_SHARE_WORK);
    for (size_t i = 0; i < study->sources.count; i++) {
        wh_study_enter(study, &study->sources.items[i]);
        WH_TRY(hold_segments(work, &room));
        WH_TRY(wh_pass_over_hits(study, &work->pass));
    }
    work->hits = wh_study_take_total(study);
    if (work->hits == 0) return WH_OK;
    study->side = ANYWHERE;
    study->knows_all_words = !study->spilled;
    for (size_t i = 0; i < study->sources.count; i++) {
        if (study->source != &study->sources.items[i])
            wh_study_enter(study, &study->sources.items[i]);
        WH_TRY(wh_count_words(study, &work->words));
    }
    return wh_study_finish(study, rank_word, visit_word, work);
}

wh_status wh_study_collocates(wh_archive *const *archives, size_t archive_count,
                              const wh_query *query, uint32_t left, uint32_t right,
                              wh_collocate_order order, const wh_study_options *options,
                              wh_collocate_fn visit, void *context)
{
    company work = {.pass = {query, left, right, count_window, &work},
                    .order = order,
                    .visit = visit,
                    .context = context};
    wh_status status = wh_study_open(&work.study, archives, archive_count, options);
    if (status == WH_OK) status = list_collocates(&work);
    for (size_t i = 0; i < work.held.count; i++) wh_segment_release(work.held.items[i]);
    free(work.held.items);
    return wh_study_close(&work.study, status);
}

/* The words that set one corpus apart from another. */
#include "study/corpus/passes.h"

#include <math.h>

enum {
    TARGET,
    REFERENCE
};

typedef struct contrast {
    wh_study study;
    uint64_t totals[2];
    wh_keyword_fn visit;
    void *context;
} contrast;

/* count * ln(count / expected), which stays accurate where the two are close. */
static double divergence(double count, double expected)
{
    return count > 0 ? count * log1p((count - expected) / expected) : 0;
}

static wh_keyword measure(const contrast *work, wh_text word, wh_count_pair counts)
{
    const double a = (double)counts.of[TARGET], b = (double)counts.of[REFERENCE];
    const double c = (double)work->totals[TARGET], d = (double)work->totals[REFERENCE];
    const double expected = c * (a + b) / (c + d);
    const double ll = 2 * (divergence(a, expected) + divergence(b, d * (a + b) / (c + d)));
    return (wh_keyword){.word = word,
                        .count = counts.of[TARGET],
                        .reference_count = counts.of[REFERENCE],
                        .ll = a < expected ? -fabs(ll) : fabs(ll),
                        .log_ratio = log2((fmax(a, 0.5) / c) / (fmax(b, 0.5) / d))};
}

static wh_status rank_word(void *context, wh_text word, wh_count_pair counts)
{
    const contrast *const work = context;
    if (counts.of[TARGET] < work->study.options.min_count) return WH_OK;
    return wh_ranking_add(work->study.ranking, wh_score_of(measure(work, word, counts).ll), word,
                          counts);
}

static wh_status visit_word(void *context, wh_text word, wh_count_pair counts)
{
    const contrast *const work = context;
    const wh_keyword row = measure(work, word, counts);
    return work->visit(work->context, &row);
}

static wh_name_filter without_includes(wh_name_filter filter)
{
    filter.include_count = 0;
    return filter;
}

/* Adds each archive again, for what the filter neither includes nor excludes. */
static wh_status add_the_rest(wh_study *study)
{
    const wh_name_filter filter = study->options.filter;
    if (filter.include_count == 0)
        return wh_fail(WH_ERR_ARGUMENT, "there is nothing to compare with; give a reference, or %s",
                       wh_wording("a filter that includes only some documents",
                                  "choose some documents with --include"));
    static const char *const any_name[] = {"*"};
    const wh_name_filter everything = {any_name, 1, filter.exclude, filter.exclude_count};
    const size_t targets = study->sources.count;
    for (size_t i = 0; i < targets; i++) {
        WH_TRY(wh_study_add_source(study, study->sources.items[i].archive, everything));
        wh_document_ids *const rest = &study->sources.items[targets + i].selection;
        size_t kept = 0;
        for (size_t at = 0; at < rest->count; at++)
            if (!wh_document_ids_hold(&study->sources.items[i].selection, rest->items[at]))
                rest->items[kept++] = rest->items[at];
        rest->count = kept;
    }
    return WH_OK;
}

static wh_status add_references(wh_study *study, wh_archive *const *references, size_t count)
{
    const size_t targets = study->sources.count;
    size_t chosen = 0;
    for (size_t i = 0; i < count; i++) {
        WH_TRY(wh_study_add_source(study, references[i], study->options.filter));
        chosen += study->sources.items[targets + i].selection.count;
    }
    if (chosen > 0 || study->options.filter.include_count == 0) return WH_OK;
    wh_report(&study->options.observer, WH_NOTICE,
              "no name in the reference is among those to include, so it is taken whole");
    for (size_t i = 0; i < count; i++)
        WH_TRY(wh_study_add_source(study, references[i], without_includes(study->options.filter)));
    return WH_OK;
}

static wh_status list_keywords(contrast *work, wh_archive *const *references, size_t count)
{
    wh_study *const study = &work->study;
    const size_t targets = study->sources.count;
    WH_TRY(count ? add_references(study, references, count) : add_the_rest(study));
    for (size_t i = 0; i < study->sources.count; i++) {
        study->side = i < targets ? TARGET : REFERENCE;
        wh_study_enter(study, &study->sources.items[i]);
        WH_TRY(wh_count_words(study, &work->totals[study->side]));
    }
    if (!work->totals[TARGET] || !work->totals[REFERENCE])
        return wh_fail(WH_ERR_ARGUMENT, "%s no words to compare; check which documents are chosen",
                       work->totals[TARGET] ? "the reference has" : "the corpus has");
    return wh_study_finish(study, rank_word, visit_word, work);
}

wh_status wh_study_keywords(wh_archive *const *archives, size_t archive_count,
                            wh_archive *const *references, size_t reference_count,
                            const wh_study_options *options, wh_keyword_fn visit, void *context)
{
    contrast work = {.visit = visit, .context = context};
    wh_status status = wh_study_open(&work.study, archives, archive_count, options);
    if (status == WH_OK) status = list_keywords(&work, references, reference_count);
    return wh_study_close(&work.study, status);
}

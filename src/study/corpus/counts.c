/* The hits of many queries. */
#include "study/corpus/passes.h"

static wh_status count_alone(const wh_study *study, const wh_query *query, uint64_t *total)
{
    wh_search *search = NULL;
    uint64_t count = 0;
    WH_TRY(wh_study_search(study, study->source, query, &search));
    const wh_status status = wh_search_count(search, &count);
    wh_search_free(search);
    *total += count;
    return status;
}

static wh_status count_all(wh_study *study, const wh_query *const *queries, size_t query_count,
                           uint64_t *counts)
{
    for (size_t query = 0; query < query_count; query++) counts[query] = 0;
    for (size_t i = 0; i < study->sources.count; i++) {
        wh_study_enter(study, &study->sources.items[i]);
        for (size_t query = 0; query < query_count; query++) {
            WH_TRY(count_alone(study, queries[query], &counts[query]));
            WH_TRY(wh_report_progress(&study->options.observer, study->done_bytes,
                                      study->total_bytes));
        }
        study->done_bytes += wh_archive_text_bytes(study->source->archive);
    }
    return WH_OK;
}

wh_status wh_study_counts(wh_archive *const *archives, size_t archive_count,
                          const wh_query *const *queries, size_t query_count,
                          const wh_study_options *options, uint64_t *counts)
{
    wh_study study;
    wh_status status = wh_study_open(&study, archives, archive_count, options);
    if (status == WH_OK) status = count_all(&study, queries, query_count, counts);
    return wh_study_close(&study, status);
}

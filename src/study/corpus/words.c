/* Frequency lists. */
#include "study/corpus/passes.h"

static wh_status list_words(wh_study *study, const wh_query *pattern, wh_frequency_fn visit,
                            void *context)
{
    study->pattern = pattern;
    uint64_t total = 0;
    for (size_t i = 0; i < study->sources.count; i++) {
        wh_study_enter(study, &study->sources.items[i]);
        WH_TRY(wh_count_words(study, &total));
    }
    return wh_study_finish_frequencies(study, visit, context);
}

wh_status wh_study_words(wh_archive *const *archives, size_t archive_count, const wh_query *pattern,
                         const wh_study_options *options, wh_frequency_fn visit, void *context)
{
    wh_study study;
    wh_status status = wh_study_open(&study, archives, archive_count, options);
    if (status == WH_OK) status = list_words(&study, pattern, visit, context);
    return wh_study_close(&study, status);
}

typedef struct word_visitor {
    wh_word_fn visit;
    void *context;
} word_visitor;

static wh_status visit_word(void *context, const wh_frequency *row)
{
    const word_visitor *const given = context;
    return given->visit(given->context, row->text, row->count);
}

wh_status wh_archive_words(wh_archive *archive, const wh_words_options *options, wh_word_fn visit,
                           void *context)
{
    WH_TRY(WH_CHECK_RESERVED(options));
    const wh_words_options given = options ? *options : (wh_words_options){0};
    return wh_study_words(&archive, 1, given.pattern,
                          &(wh_study_options){.top = given.top, .fold = given.fold}, visit_word,
                          &(word_visitor){visit, context});
}

#include "fuzz/commands.h"

#include <stdlib.h>

enum {
    QUERIES_AN_INPUT = 2
};

typedef struct session {
    wh_archive *archive;
    uint8_t choice;
    bool is_verified;
} session;

#define CHECK_OUTCOME(run, call) CHECK(is_allowed((run), (call)))

static bool is_allowed(const session *run, wh_status status)
{
    return status == WH_OK || status == WH_DONE || (!run->is_verified && status != WH_ERR_NOMEM);
}

/* The sanitizer checks the whole of a copy. */
static wh_status read_bytes(void *context, const void *bytes, size_t len)
{
    (void)context;
    static wh_buffer copy;
    copy.len = 0;
    return wh_buffer_append(&copy, bytes, len);
}

static wh_status read_text(wh_text text)
{
    return read_bytes(NULL, text.bytes, text.len);
}

static wh_status read_document(void *context, const wh_document *document)
{
    CHECK(document->name[0] && document->mode <= 0777);
    return read_bytes(context, document->encoding, strlen(document->encoding));
}

static wh_status read_word(void *context, wh_text word, uint64_t count)
{
    (void)context, (void)count;
    return read_text(word);
}

static wh_status read_ngram(void *context, const wh_frequency *row)
{
    return read_word(context, row->text, row->count);
}

static wh_status read_collocate(void *context, const wh_collocate *row)
{
    return read_word(context, row->word, row->count);
}

static wh_status read_entry(void *context, const wh_code_entry *entry)
{
    WH_TRY(read_bytes(context, entry->bits, entry->length));
    return read_text(entry->text);
}

static wh_status read_ranked(void *context, const wh_ranked *ranked)
{
    CHECK(ranked->mark.start <= ranked->mark.end && ranked->mark.end <= ranked->snippet.len);
    WH_TRY(read_document(context, ranked->document));
    return read_text(ranked->snippet);
}

static wh_status read_hits(wh_search *search)
{
    for (const wh_hit *hit = NULL;;) {
        WH_TRY(wh_search_next_hit(search, &hit));
        WH_TRY(read_document(NULL, hit->document));
        const wh_text texts[] = {hit->match, hit->line_text, hit->left, hit->right};
        for (size_t i = 0; i < WH_COUNT(texts); i++) WH_TRY(read_text(texts[i]));
    }
}

static wh_status read_lines(wh_search *search)
{
    for (const wh_line *line = NULL;;) {
        WH_TRY(wh_search_next_line(search, &line));
        WH_TRY(read_document(NULL, line->document));
        WH_TRY(read_text(line->text));
        const wh_mark *const marks = line->marks;
        for (size_t i = 0; i < line->mark_count; i++)
            CHECK(marks[i].start <= marks[i].end && marks[i].end <= line->text.len);
    }
}

static wh_status read_counts(wh_search *search)
{
    const wh_document *document = NULL;
    for (uint64_t count = 0;;) {
        WH_TRY(wh_search_next_count(search, &document, &count));
        WH_TRY(read_document(NULL, document));
    }
}

static wh_status read_count(wh_search *search)
{
    uint64_t count = 0;
    return wh_search_count(search, &count);
}

static wh_status read_ranking(wh_search *search)
{
    WH_TRY(wh_search_explain(search, read_bytes, NULL));
    return wh_search_rank(search, 2, read_ranked, NULL);
}

static const wh_query *sample_query_at(size_t index)
{
    static wh_query **compiled;
    if (!compiled) compiled = calloc(sample_query_count, sizeof(wh_query *));
    CHECK(compiled);
    index %= sample_query_count;
    const sample_query sample = sample_queries[index];
    if (!compiled[index])
        compiled[index] = compile_query(sample.kind, (wh_text){sample.text, strlen(sample.text)});
    CHECK(compiled[index]);
    return compiled[index];
}

static void run_searches(const session *run, const wh_query *query)
{
    static wh_status (*const readers[])(wh_search *) = {read_hits, read_lines, read_counts,
                                                        read_count, read_ranking};
    static const char *const excluded = "b";
    const wh_search_options options = {
        .filter = {.exclude = &excluded, .exclude_count = run->choice % 5 == 0},
        .max_lines = run->choice % 7 == 0 ? 2 : 0,
        .lines_before = run->choice % 3,
        .lines_after = run->choice % 4,
        .context_words = run->choice % 6,
        .mark_hits = true,
        .every_document = run->choice % 2};
    for (size_t i = 0; i < WH_COUNT(readers); i++) {
        wh_search *search = NULL;
        wh_status status = wh_search_start(run->archive, query, &options, &search);
        if (status == WH_OK) status = readers[i](search);
        CHECK_OUTCOME(run, status);
        wh_search_free(search);
    }
}

static void run_reads(const session *run)
{
    wh_archive_info info;
    CHECK_OUTCOME(run, wh_archive_get_info(run->archive, &info));
    CHECK_OUTCOME(run, wh_archive_list(run->archive, NULL, 0, read_document, NULL));
    const uint64_t from = run->choice;
    const wh_read_options ranges[] = {
        {.unit = WH_RANGE_ALL},
        {.unit = WH_RANGE_BYTES, .from = from, .to = from + 90, .utf8 = from % 2},
        {.unit = WH_RANGE_LINES, .from = from % 9, .to = from % 9 + from % 4}};
    for (size_t i = 0; i < WH_COUNT(ranges); i++)
        CHECK_OUTCOME(run, wh_archive_read(run->archive, NULL, 0, &ranges[i], read_bytes, NULL));
}

static void run_questions(const session *run)
{
    enum {
        LISTED = 8 /* enough for a pass */
    };
    const wh_study_options options = {.memory = FUZZ_MEMORY, .top = 3};
    const char *const text = run->choice % 2 ? "the" : "a,";
    wh_query *query = NULL;
    CHECK(wh_query_literal(text, strlen(text), 0, &query) == WH_OK);
    const wh_query *list[LISTED];
    uint64_t counts[LISTED];
    for (size_t i = 0; i < LISTED; i++) list[i] = query;
    CHECK_OUTCOME(run, wh_study_ngrams(&run->archive, 1, 2, NULL, &options, read_ngram, NULL));
    CHECK_OUTCOME(run, wh_study_collocates(&run->archive, 1, query, 2, 2, WH_COLLOCATES_BY_MI,
                                           &options, read_collocate, NULL));
    CHECK_OUTCOME(run, wh_study_counts(&run->archive, 1, list, LISTED, &options, counts));
    wh_query_free(query);
}

static void run_studies(const session *run)
{
    const wh_words_options words = {.fold = run->choice % 2};
    CHECK_OUTCOME(run, wh_archive_words(run->archive, &words, read_word, NULL));
    wh_symbols *symbols = NULL;
    wh_status status = wh_symbols_start(run->archive, &symbols);
    const wh_symbol *symbol = NULL;
    while (status == WH_OK && (status = wh_symbols_next(symbols, &symbol)) == WH_OK)
        status = read_text(symbol->text);
    CHECK_OUTCOME(run, status);
    wh_symbols_free(symbols);
    wh_codes *codes = NULL;
    if (wh_codes_of_archive(run->archive, 1, &codes) == WH_OK)
        CHECK_OUTCOME(run, wh_codes_encode(codes, NULL, read_entry, NULL));
    wh_codes_free(codes);
}

void run_commands(const char *path, uint8_t choice)
{
    session run = {.choice = choice};
    CHECK_OUTCOME(&run, wh_archive_open(path, &(wh_open_options){.threads = 1}, &run.archive));
    if (!run.archive) return;
    run.is_verified = wh_archive_verify(run.archive, NULL) == WH_OK;
    run_reads(&run);
    run_studies(&run);
    if (choice % 4 < 2) run_questions(&run);
    for (size_t i = 0; i < QUERIES_AN_INPUT; i++)
        run_searches(&run, sample_query_at(choice + i * sample_query_count / QUERIES_AN_INPUT));
    wh_archive_close(run.archive);
    if (choice % 16 == 0)
        CHECK_OUTCOME(
            &run, wh_compact(path, &(wh_pack_options){.threads = 1, .memory = FUZZ_MEMORY}, NULL));
}

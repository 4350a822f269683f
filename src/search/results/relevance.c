/* Ranks documents, or records, by BM25: one pass counts the terms, and a second visits only the
 * best. */
#include "search/results/search.h"

#include "base/names.h"

#include <math.h>
#include <stdlib.h>

#define K1 1.2 /* how soon more hits stop adding to a score */
#define B 0.75 /* how much a long document is discounted */

enum {
    SNIPPET_WORDS = 8
};

typedef struct scored {
    uint64_t id, words;    /* the first is the unit of its term counts */
    wh_result_place place; /* of its snippet */
    uint64_t end;          /* of a record, in the stream */
    double score;
    uint64_t hits, line;
    size_t snippet_at, snippet_len;
    wh_mark mark;
} scored;

typedef struct relevance {
    wh_search *search;
    WH_ARRAY(scored) documents;
    uint64_t population, total_words;
    wh_buffer snippets;
} relevance;

static wh_reader *reader_of(const relevance *work)
{
    return wh_engine_examiner(work->search->engine)->reader;
}

static wh_status add_records(relevance *work, const wh_document_row *row)
{
    uint64_t count = row->about.lines;
    if (row->about.reading == WH_READING_JSON && count > 0) {
        wh_reader *const reader = reader_of(work);
        wh_extent extent;
        WH_TRY(wh_reader_find_document(reader, row, &extent));
        if (wh_syntax_at(reader->segment,
                         (uint32_t)(row->about.id - reader->segment->row->first_document)) ==
            WH_SYNTAX_JSON)
            WH_TRY(wh_count_records(&work->search->records, reader,
                                    (wh_stream_range){extent.start, extent.end}, &count));
    }
    work->population += count;
    return WH_OK;
}

static wh_status weigh_records(relevance *work)
{
    wh_search *const search = work->search;
    for (size_t i = 0; i < search->ranked.count; i++) {
        scored record = {.id = i + 1, .place = search->ranked.items[i]};
        WH_TRY(wh_search_enter_record(search, record.place));
        WH_TRY(wh_record_words(&search->records, reader_of(work), &record.words));
        record.end = search->records.record.end;
        WH_TRY(WH_PUSH(work->documents, record));
    }
    work->population = WH_MAX(work->population, search->ranked.count);
    return WH_OK;
}

static wh_status weigh_document(void *context, const wh_document_row *row)
{
    relevance *const work = context;
    const wh_document_ids *const matched = &work->search->selection;
    if (!wh_name_filter_accepts(&work->search->options.filter, row->about.name)) return WH_OK;
    work->total_words += row->about.words;
    if (wh_ranks_records(work->search)) return add_records(work, row);
    work->population++;
    if (work->documents.count == matched->count ||
        matched->items[work->documents.count] != row->about.id)
        return WH_OK;
    return WH_PUSH(work->documents, (scored){.id = row->about.id,
                                             .words = row->about.words,
                                             .place = {.document = row->about.id},
                                             .end = UINT64_MAX});
}

static void score_documents(const relevance *work)
{
    const wh_search *const search = work->search;
    const double population = (double)work->population;
    const double mean_words = (double)WH_MAX(work->total_words, 1) / population;
    scored *document = work->documents.items;
    for (size_t i = 0; i < search->term_counts.count; i++) {
        const wh_term_count term = search->term_counts.items[i];
        while (document->id != term.document) document++;
        const double holders = (double)search->term_documents[term.term],
                     count = (double)term.count;
        const double rarity = log(1 + (population - holders + 0.5) / (holders + 0.5));
        document->score += rarity * count * (K1 + 1) /
                           (count + K1 * (1 - B + B * (double)document->words / mean_words));
    }
}

static int by_id(const void *a, const void *b)
{
    const scored *const left = a, *const right = b;
    return (left->id > right->id) - (left->id < right->id);
}

static int by_score(const void *a, const void *b)
{
    const scored *const left = a, *const right = b;
    return left->score > right->score ? -1 : left->score < right->score ? 1 : by_id(a, b);
}

static wh_status take_snippet(relevance *work, scored *document, const wh_hit *hit)
{
    document->line = hit->line;
    document->place = work->search->latest;
    document->snippet_at = work->snippets.len;
    document->snippet_len = hit->left.len + hit->text.len + hit->right.len;
    document->mark = (wh_mark){hit->left.len, hit->left.len + hit->text.len};
    return wh_buffer_append(&work->snippets, hit->left.bytes, document->snippet_len);
}

static wh_status gather_snippets(relevance *work)
{
    wh_search *const search = work->search;
    scored *document = work->documents.items;
    qsort(document, work->documents.count, sizeof *document, by_id);
    const scored *const end = document + work->documents.count;
    search->has_selection = true;
    search->selection.count = 0;
    for (const scored *at = document; at < end; at++) {
        if (at == document || at->place.document != at[-1].place.document)
            WH_TRY(WH_PUSH(search->selection, at->place.document));
    }
    if (search->options.context_words == 0) search->options.context_words = SNIPPET_WORDS;
    WH_TRY(wh_buffer_reserve(&work->snippets, 0));
    const wh_hit *hit = NULL;
    wh_status status;
    while ((status = wh_search_next_hit(search, &hit)) == WH_OK) {
        const wh_result_place at = search->latest;
        while (document < end &&
               (document->place.document < at.document || document->end <= at.byte))
            document++;
        if (document == end) break;
        if (document->place.document != at.document || at.byte < document->place.byte) continue;
        if (document->hits++ == 0) WH_TRY(take_snippet(work, document, hit));
    }
    qsort(work->documents.items, work->documents.count, sizeof *document, by_score);
    return status == WH_DONE ? WH_OK : status;
}

static wh_status rank(relevance *work, size_t limit, wh_ranked_fn visit, void *context)
{
    wh_search *const search = work->search;
    const wh_archive *const archive = search->archive;
    if (search->is_running || search->has_term)
        return wh_fail(WH_ERR_ARGUMENT, "this search has been used already");
    search->options.every_document = false;
    search->is_ranking = true;
    WH_TRY(wh_search_count_terms(search));
    WH_TRY(wh_documents_scan(archive->db, &archive->catalog.root, weigh_document, work));
    if (wh_ranks_records(search))
        WH_TRY(weigh_records(work));
    else if (work->documents.count != search->selection.count)
        return wh_fail_damaged(archive->db, "the table of documents");
    if (work->documents.count == 0) return WH_OK;
    score_documents(work);
    qsort(work->documents.items, work->documents.count, sizeof(scored), by_score);
    work->documents.count = WH_MIN(work->documents.count, limit);
    WH_TRY(gather_snippets(work));
    for (size_t i = 0; i < work->documents.count; i++) {
        const scored best = work->documents.items[i];
        WH_TRY(wh_search_load_document(search, best.place.document));
        search->latest = best.place;
        const wh_text snippet = {(const char *)work->snippets.bytes + best.snippet_at,
                                 best.snippet_len};
        WH_TRY(visit(context, &(wh_ranked){&search->kept.row.about, best.score, best.hits,
                                           best.line, snippet, best.mark}));
    }
    return WH_OK;
}

wh_status wh_search_rank(wh_search *search, size_t limit, wh_ranked_fn visit, void *context)
{
    relevance work = {.search = search};
    const wh_status status = rank(&work, limit, visit, context);
    free(work.documents.items);
    wh_buffer_free(&work.snippets);
    return status == WH_DONE ? WH_OK : wh_search_outcome(search, status);
}

/* How a query's hits are spread over the documents, and within each. */
#include "base/sort.h"
#include "study/corpus/passes.h"

#include <math.h>
#include <stdlib.h>

/* Stands for `count` hits in one slice of a document. */
typedef struct filled_slice {
    uint32_t slice, count;
} filled_slice;

typedef struct tally {
    uint64_t id, count, text_bytes;
    _Atomic uint64_t words;
    size_t source;
    size_t first_slice, end_slice; /* among the filled ones */
} tally;

typedef struct spread {
    wh_study study;
    uint32_t slice_count;
    WH_ARRAY(tally) documents;
    size_t first_document; /* of the source in hand */
    WH_ARRAY(filled_slice) filled;
    uint64_t *slices;
    wh_kept_document kept;
} spread;

static wh_status list_document(void *context, const wh_document_row *row)
{
    spread *const work = context;
    const wh_study_source *const source = work->study.source;
    if (source->has_selection && !wh_document_ids_hold(&source->selection, row->about.id))
        return WH_OK;
    return WH_PUSH(work->documents, (tally){.id = row->about.id,
                                            .words = source->fields.count ? 0 : row->about.words,
                                            .text_bytes = row->text_bytes,
                                            .source = source->number});
}

static wh_status add_hit(spread *work, tally *document, uint64_t offset)
{
    if (document->count++ == 0) document->first_slice = document->end_slice = work->filled.count;
    if (work->slice_count == 0) return WH_OK;
    const double share = (double)offset / (double)WH_MAX(document->text_bytes, offset + 1);
    const uint32_t slice = WH_MIN((uint32_t)(share * work->slice_count), work->slice_count - 1);
    if (document->end_slice > document->first_slice) {
        filled_slice *const last = &work->filled.items[document->end_slice - 1];
        if (last->slice == slice && last->count < UINT32_MAX) {
            last->count++;
            return WH_OK;
        }
    }
    document->end_slice++;
    return WH_PUSH(work->filled, (filled_slice){slice, 1});
}

static wh_status add_hits(spread *work, wh_search *search)
{
    wh_study *const study = &work->study;
    size_t at = work->first_document;
    uint64_t next_report = 0;
    wh_word_place hit;
    wh_status status;
    while ((status = wh_study_next_hit(search, &hit)) == WH_OK) {
        const wh_origin origin = search->hit.excerpt->document;
        while (at < work->documents.count && work->documents.items[at].id < origin.id) at++;
        if (at == work->documents.count || work->documents.items[at].id != origin.id)
            return wh_fail_damaged(study->source->archive->db, "the table of documents");
        WH_TRY(add_hit(work, &work->documents.items[at], hit.start - origin.byte));
        if (hit.start < next_report) continue;
        next_report = hit.start + (1U << 20);
        WH_TRY(wh_report_progress(&study->options.observer, study->done_bytes + hit.start,
                                  study->total_bytes));
    }
    study->done_bytes += wh_archive_text_bytes(study->source->archive);
    return status == WH_DONE ? WH_OK : status;
}

/* Each stretch of a batch is of one document. */
static wh_status count_field_words(void *context, wh_student *student, wh_batch batch)
{
    spread *const work = context;
    const wh_word_list *const words = &student->words;
    const wh_segment *const segment = student->stream.reader.segment;
    tally *const documents = work->documents.items + work->first_document;
    const size_t count = work->documents.count - work->first_document;
    for (size_t i = 0; i < words->stretches.count; i++) {
        const wh_word_stretch *const stretch = &words->stretches.items[i];
        const size_t end = i + 1 < words->stretches.count ? stretch[1].first : batch.own;
        const uint64_t id = segment->row->first_document +
                            wh_piece_at(segment, stretch->range.start - segment->row->first_byte);
        size_t at = 0;
        WH_PARTITION_POINT(at, count, documents[at].id < id);
        if (at < count)
            documents[at].words += end - stretch->first - (words->ids.items[end - 1] == WH_BREAK);
    }
    return WH_OK;
}

static wh_status survey_source(spread *work, const wh_query *query)
{
    const wh_archive *const archive = work->study.source->archive;
    work->first_document = work->documents.count;
    WH_TRY(wh_documents_scan(archive->db, &archive->catalog.root, list_document, work));
    if (work->study.source->fields.count > 0)
        WH_TRY(wh_pass_over_words(&work->study,
                                  &(wh_word_pass){.take = count_field_words, .context = work}));
    wh_search *search = NULL;
    WH_TRY(wh_study_search(&work->study, work->study.source, query, &search));
    const wh_status status = add_hits(work, search);
    wh_search_free(search);
    return status;
}

static wh_dispersion measure_whole(const spread *work)
{
    const tally *const documents = work->documents.items;
    wh_dispersion whole = {.total_documents = work->documents.count, .slices = work->slices};
    for (size_t i = 0; i < work->documents.count; i++) {
        whole.total_count += documents[i].count;
        whole.total_words += documents[i].words;
    }
    if (!whole.total_count || !whole.total_words) whole.dp = NAN;
    for (size_t i = 0; !isnan(whole.dp) && i < work->documents.count; i++)
        whole.dp += fabs((double)documents[i].count / (double)whole.total_count -
                         (double)documents[i].words / (double)whole.total_words) /
                    2;
    return whole;
}

static wh_status load_name(spread *work, const tally *document)
{
    return wh_document_read(work->study.sources.items[document->source].archive->db, document->id,
                            &work->kept);
}

typedef struct row_visitor {
    spread *work;
    wh_dispersion row;
    wh_dispersion_fn visit;
    void *context;
} row_visitor;

static wh_status visit_document(row_visitor *given, const tally *document)
{
    spread *const work = given->work;
    WH_TRY(load_name(work, document));
    memset(work->slices, 0, work->slice_count * sizeof *work->slices);
    for (size_t i = document->first_slice; i < document->end_slice; i++)
        work->slices[work->filled.items[i].slice] += work->filled.items[i].count;
    wh_dispersion *const row = &given->row;
    row->archive = document->source;
    row->name = work->kept.row.about.name;
    row->count = document->count;
    row->words = document->words;
    row->per_million = row->words ? (double)row->count * 1e6 / (double)row->words : 0;
    return given->visit(given->context, row);
}

/* The ranking carries a document's place among all as its second count. */
static wh_status visit_ranked(void *context, wh_text name, wh_count_pair counts)
{
    (void)name;
    row_visitor *const given = context;
    return visit_document(given, &given->work->documents.items[counts.of[1]]);
}

static wh_status visit_documents(spread *work, wh_dispersion_fn visit, void *context)
{
    const wh_study *const study = &work->study;
    row_visitor given = {work, measure_whole(work), visit, context};
    for (size_t i = 0; i < work->documents.count; i++) {
        const tally *const document = &work->documents.items[i];
        if (document->count < study->options.min_count) continue;
        if (!study->options.top) {
            WH_TRY(visit_document(&given, document));
        } else if (document->count >= wh_ranking_floor(study->ranking)) {
            WH_TRY(load_name(work, document));
            const char *const name = work->kept.row.about.name;
            WH_TRY(wh_ranking_add(study->ranking, document->count, (wh_text){name, strlen(name)},
                                  (wh_count_pair){{document->count, i}}));
        }
    }
    return wh_ranking_visit(study->ranking, visit_ranked, &given);
}

static wh_status list_dispersion(spread *work, const wh_query *query, wh_dispersion_fn visit,
                                 void *context)
{
    wh_study *const study = &work->study;
    if (work->slice_count > WH_MAX_SLICES)
        return wh_fail(WH_ERR_LIMIT, "a document has at most %d slices", WH_MAX_SLICES);
    study->knows_all_words = true; /* only their number matters */
    if (study->options.field_count > 0) study->total_bytes *= 2;
    work->slices = calloc(work->slice_count + 1, sizeof *work->slices);
    if (!work->slices) return wh_fail_nomem();
    for (size_t i = 0; i < study->sources.count; i++) {
        wh_study_enter(study, &study->sources.items[i]);
        WH_TRY(survey_source(work, query));
        WH_TRY(wh_report_progress(&study->options.observer, study->done_bytes, study->total_bytes));
    }
    return visit_documents(work, visit, context);
}

wh_status wh_study_dispersion(wh_archive *const *archives, size_t archive_count,
                              const wh_query *query, uint32_t slice_count,
                              const wh_study_options *options, wh_dispersion_fn visit,
                              void *context)
{
    spread work = {.slice_count = slice_count};
    wh_status status = wh_study_open(&work.study, archives, archive_count, options);
    if (status == WH_OK) status = list_dispersion(&work, query, visit, context);
    free(work.documents.items);
    free(work.filled.items);
    free(work.slices);
    wh_document_forget(&work.kept);
    return wh_study_close(&work.study, status);
}

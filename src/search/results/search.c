#include "search/results/search.h"

#include "base/lines.h"
#include "base/names.h"
#include "base/sort.h"
#include "read/fields.h"

#include <stdlib.h>

wh_status wh_search_start(wh_archive *archive, const wh_query *query,
                          const wh_search_options *options, wh_search **out)
{
    WH_TRY(WH_CHECK_RESERVED(options));
    const uint64_t unknown = options ? options->flags & ~(uint64_t)WH_SEARCH_IN_RECORD : 0;
    WH_TRY(wh_require_zeros(&unknown, sizeof unknown));
    if (options && options->field_count && query->is_grep)
        return wh_fail(WH_ERR_ARGUMENT, "grep sees the stored text, so it cannot choose fields");
    WH_TRY(wh_archive_require_whole(archive));
    if (options && options->field_count)
        WH_TRY(wh_tell_of_fieldless(archive, &options->filter, &options->observer));
    wh_search *const search = calloc(1, sizeof *search);
    if (!search) return wh_fail_nomem();
    search->archive = archive;
    search->query = query;
    if (options) search->options = *options;
    const wh_status status = wh_engine_new(archive, query, &search->engine);
    if (status == WH_OK)
        *out = search;
    else
        wh_search_free(search);
    return status;
}

void wh_search_free(wh_search *search)
{
    if (!search) return;
    wh_engine_free(search->engine);
    free(search->selection.items);
    free(search->term_counts.items);
    free(search->term_documents);
    free(search->has_term);
    free(search->ranked.items);
    wh_document_forget(&search->kept);
    wh_buffer_free(&search->line_text);
    free(search->marks.items);
    free(search->grep_marks.items);
    wh_buffer_free(&search->shown_text);
    wh_record_finder_clear(&search->records);
    free(search);
}

void wh_search_get_stats(const wh_search *search, wh_search_stats *out)
{
    *out = *wh_engine_stats(search->engine);
    out->hits += search->hits;
}

wh_status wh_search_outcome(wh_search *search, wh_status status)
{
    if (status != WH_OK && status != WH_DONE) wh_failure_keep(&search->failure, status);
    return status;
}

static wh_status select_if_named(void *context, const wh_document_row *row)
{
    wh_search *const search = context;
    if (!wh_name_filter_accepts(&search->options.filter, row->about.name)) return WH_OK;
    return WH_PUSH(search->selection, row->about.id);
}

wh_status wh_search_select(wh_search *search, bool lists_all)
{
    if (search->has_selection || (!lists_all && wh_name_filter_is_empty(&search->options.filter)))
        return WH_OK;
    search->has_selection = true;
    return wh_documents_scan(search->archive->db, &search->archive->catalog.root, select_if_named,
                             search);
}

static void start_engine(wh_search *search, wh_goal goal)
{
    goal.documents = search->has_selection ? &search->selection : NULL;
    goal.tells_choices = search->is_ranking;
    goal.fields = wh_search_fields(search);
    goal.by_record = search->options.flags & WH_SEARCH_IN_RECORD;
    goal.observer = &search->options.observer;
    wh_engine_start(search->engine, goal);
}

/* Keeps, of the counts from `first` on, those of terms whose matches are hits. */
static void judge_document(wh_search *search, size_t first)
{
    const wh_query *const query = search->query;
    wh_term_count *const counts = search->term_counts.items;
    const size_t end = search->term_counts.count;
    if (first == end) return;
    for (size_t i = first; i < end; i++) {
        search->has_term[counts[i].term] = true;
        search->term_documents[counts[i].term]++;
    }
    const bool is_selected =
        !query->by_document || query->methods->select_document(query, search->has_term);
    search->term_counts.count = first;
    for (size_t i = first; i < end; i++) {
        const wh_term_count count = counts[i];
        if (is_selected && search->has_term[count.term])
            counts[search->term_counts.count++] = count;
        search->has_term[count.term] = false;
    }
}

/* What the first pass remembers of a term. */
typedef struct term_state {
    uint64_t document, end;
    size_t count_at;
} term_state;

/* What terms are counted by: a document's id, or to rank records, a place in `ranked` plus one. It
 * is 0 for a match that has come again after its record. */
static wh_status unit_of(wh_search *search, wh_candidate_hit match, uint64_t *unit)
{
    *unit = match.excerpt->document.id;
    if (!wh_ranks_records(search)) return WH_OK;
    const wh_result_place place = {*unit, match.found->start, match.excerpt->syntax};
    if (search->ranked.count == 0 || place.byte >= search->records.record.end) {
        WH_TRY(wh_search_enter_record(search, place));
        WH_TRY(WH_PUSH(search->ranked, place));
    }
    *unit = place.byte >= search->records.record.start ? search->ranked.count : 0;
    return WH_OK;
}

static wh_status count_matches(wh_search *search, term_state *terms)
{
    start_engine(search, (wh_goal){0});
    size_t first = 0;
    wh_candidate_hit match;
    wh_status status;
    for (uint64_t document = 0; (status = wh_engine_next(search->engine, &match)) == WH_OK;) {
        uint64_t unit = 0;
        WH_TRY(unit_of(search, match, &unit));
        if (unit == 0) continue;
        if (unit != document) {
            judge_document(search, first);
            first = search->term_counts.count;
            document = unit;
        }
        term_state *const term = &terms[match.found->term];
        if (term->document != document) {
            *term = (term_state){document, 0, search->term_counts.count};
            WH_TRY(WH_PUSH(search->term_counts, (wh_term_count){document, 0, match.found->term}));
        }
        if (match.found->start < term->end) continue;
        term->end = match.found->end + search->query->is_grep;
        search->term_counts.items[term->count_at].count++;
    }
    judge_document(search, first);
    return status == WH_DONE ? WH_OK : status;
}

wh_status wh_search_count_terms(wh_search *search)
{
    const size_t term_count = search->query->term_count;
    WH_TRY(wh_search_select(search, false));
    term_state *const terms = calloc(term_count, sizeof *terms);
    search->term_documents = calloc(term_count, sizeof *search->term_documents);
    search->has_term = calloc(term_count, sizeof *search->has_term);
    const wh_status status = terms && search->term_documents && search->has_term
                                 ? count_matches(search, terms)
                                 : wh_fail_nomem();
    free(terms);
    WH_TRY(status);
    if (search->options.every_document || wh_ranks_records(search)) return WH_OK;
    search->has_selection = true;
    search->selection.count = 0;
    for (size_t i = 0; i < search->term_counts.count; i++) {
        const wh_term_count *const count = &search->term_counts.items[i];
        if (i == 0 || count->document != count[-1].document)
            WH_TRY(WH_PUSH(search->selection, count->document));
    }
    return WH_OK;
}

wh_status wh_search_run(wh_search *search, wh_goal goal)
{
    WH_TRY(wh_failure_raise(&search->failure));
    if (search->is_running) return WH_OK;
    search->is_running = true;
    WH_TRY(wh_search_select(search, search->options.every_document));
    if (search->query->by_document && !search->has_term) WH_TRY(wh_search_count_terms(search));
    goal.wants_text |= search->options.max_lines > 0;
    goal.wants_total_only &= !goal.wants_text && !search->query->by_document;
    start_engine(search, goal);
    return WH_OK;
}

static void set_terms(wh_search *search, uint64_t document, bool value)
{
    const wh_term_count *const counts = search->term_counts.items;
    size_t at = 0;
    WH_PARTITION_POINT(at, search->term_counts.count, counts[at].document < document);
    for (; at < search->term_counts.count && counts[at].document == document; at++)
        search->has_term[counts[at].term] = value;
}

static void enter_document(wh_search *search, uint64_t document)
{
    set_terms(search, search->document, false);
    set_terms(search, document, true);
    search->document = document;
    search->lines_with_hits = search->line_after_hits = 0;
}

static bool is_within_max_lines(wh_search *search)
{
    const wh_found *const found = search->hit.found;
    if (found->line >= search->line_after_hits &&
        search->lines_with_hits >= search->options.max_lines) {
        wh_engine_skip_through(search->engine, search->document);
        return false;
    }
    const uint8_t *const text = search->hit.text + (found->start - search->hit.excerpt->start);
    const uint64_t line_after =
        found->line + 1 + wh_count_lines(text, (size_t)(found->end - found->start));
    search->lines_with_hits += line_after - WH_MAX(found->line, search->line_after_hits);
    search->line_after_hits = line_after;
    return true;
}

wh_status wh_search_peek(wh_search *search)
{
    while (!search->has_hit) {
        WH_TRY(wh_engine_next(search->engine, &search->hit));
        const wh_found *const found = search->hit.found;
        if (found->start < search->hit_end) continue;
        if (search->hit.excerpt->document.id != search->document)
            enter_document(search, search->hit.excerpt->document.id);
        if (search->query->by_document && !search->has_term[found->term]) continue;
        if (search->options.max_lines && !is_within_max_lines(search)) continue;
        search->hit_end =
            found->end + search->query->is_grep; /* an empty line is a hit too, once */
        search->hits++;
        search->has_hit = true;
    }
    return WH_OK;
}

wh_status wh_search_load_document(wh_search *search, uint64_t id)
{
    return search->kept.row.about.id == id
               ? WH_OK
               : wh_document_read(search->archive->db, id, &search->kept);
}

wh_status wh_search_enter_record(wh_search *search, wh_result_place place)
{
    wh_reader *const reader = wh_engine_examiner(search->engine)->reader;
    WH_TRY(wh_search_load_document(search, place.document));
    if (search->extent_document != place.document)
        WH_TRY(wh_reader_find_document(reader, &search->kept.row, &search->extent));
    search->extent_document = place.document;
    return wh_find_record(&search->records, reader,
                          (wh_stream_range){search->extent.start, search->extent.end}, place.syntax,
                          place.byte);
}

uint64_t wh_search_offset(const wh_search *search, wh_origin document, uint64_t byte)
{
    /* Only where the text is the original's own bytes does a byte-order mark shift it. */
    const wh_document *const about = &search->kept.row.about;
    const bool counts_mark =
        about->has_byte_order_mark && strcmp(about->encoding, WH_ENCODING_UTF8) == 0;
    return byte - document.byte + (counts_mark ? 3 : 0);
}

static wh_status count_all(wh_search *search, uint64_t *count)
{
    WH_TRY(wh_search_run(search, (wh_goal){.wants_total_only = true}));
    wh_status status;
    while ((status = wh_search_peek(search)) == WH_OK) search->has_hit = false;
    if (status != WH_DONE) return status;
    *count = search->hits + wh_engine_stats(search->engine)->hits;
    return WH_OK;
}

wh_status wh_search_count(wh_search *search, uint64_t *count)
{
    return wh_search_outcome(search, count_all(search, count));
}

static wh_status count_next(wh_search *search, const wh_document **document, uint64_t *count)
{
    WH_TRY(wh_search_run(search, (wh_goal){0}));
    uint64_t id = 0, hits = 0;
    if (search->options.every_document) {
        if (search->documents_given == search->selection.count) return WH_DONE;
        id = search->selection.items[search->documents_given++];
    } else {
        WH_TRY(wh_search_peek(search));
        id = search->document;
    }
    wh_status status;
    for (; (status = wh_search_peek(search)) == WH_OK && search->document == id; hits++)
        search->has_hit = false;
    if (status != WH_OK && status != WH_DONE) return status;
    WH_TRY(wh_search_load_document(search, id));
    *document = &search->kept.row.about;
    *count = hits;
    return WH_OK;
}

wh_status wh_search_next_count(wh_search *search, const wh_document **document, uint64_t *count)
{
    return wh_search_outcome(search, count_next(search, document, count));
}

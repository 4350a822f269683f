/* A search in progress: the engine's matches, reduced to hits. */
#ifndef WH_SEARCH_RESULTS_SEARCH_H
#define WH_SEARCH_RESULTS_SEARCH_H

#include "search/results/records.h"
#include "search/scan/engine.h"

/* How often a term matches in a document. */
typedef struct wh_term_count {
    uint64_t document, count;
    uint32_t term;
} wh_term_count;

/* Where wh_search_next_line() has got to in a document. Lines count from the stream's start. */
typedef struct wh_line_cursor {
    wh_origin document;
    uint64_t next_line, next_byte; /* after the last line given */
    uint64_t context_end;          /* lines before this are due as context */
    uint64_t context_owed;         /* after the last line with a hit */
} wh_line_cursor;

/* Where a result is, so that its record can be found. */
typedef struct wh_result_place {
    uint64_t document, byte;
    wh_syntax syntax;
} wh_result_place;

struct wh_search {
    wh_archive *archive;
    const wh_query *query;
    wh_search_options options;
    wh_engine *engine;
    wh_failure failure; /* final */

    bool is_running, has_selection, is_ranking;
    wh_document_ids selection;           /* of documents to search, rising */
    WH_ARRAY(wh_term_count) term_counts; /* by document, where a first pass made them */
    uint64_t *term_documents;            /* by term: how many documents have it */
    bool *has_term;                      /* by term: in the document in hand */

    /* The next hit, if `has_hit`, and what decides on those after it. */
    wh_candidate_hit hit;
    bool has_hit;
    uint64_t document, hit_end, lines_with_hits, line_after_hits;
    uint64_t hits;

    wh_kept_document kept;
    size_t documents_given;
    uint64_t known_excerpt_end,
        known_line_end; /* spares the hits of a long line from each seeking its end */
    wh_hit given_hit;
    wh_line_cursor cursor;
    wh_line given_line;
    wh_buffer line_text;
    WH_ARRAY(wh_mark) marks;
    wh_match_list grep_marks;
    wh_buffer shown_text; /* the latest hit and its context, without soft joints */

    wh_result_place latest;
    WH_ARRAY(wh_result_place) ranked; /* the first match of each record, to rank those */
    wh_record_finder records;
    uint64_t extent_document, records_end;
    wh_extent extent;
};

/* Applies the name filter, once. With `lists_all`, makes a selection even if there is no filter. */
wh_status wh_search_select(wh_search *search, bool lists_all);

/* A first pass: fills `term_counts` for the selected documents that the query holds in, and
 * `term_documents`, and narrows the selection to them. */
wh_status wh_search_count_terms(wh_search *search);

/* Starts the pass that yields hits, unless it is running. */
wh_status wh_search_run(wh_search *search, wh_goal goal);

/* Makes `hit` the next hit, unless `has_hit` is still set. WH_DONE if there is none. */
wh_status wh_search_peek(wh_search *search);

/* Makes `kept` the row of this document. */
wh_status wh_search_load_document(wh_search *search, uint64_t id);

/* The offset in the document in `kept` of a byte of the stream. */
uint64_t wh_search_offset(const wh_search *search, wh_origin document, uint64_t byte);

/* Makes `records` and `kept` those of this place. */
wh_status wh_search_enter_record(wh_search *search, wh_result_place place);

static inline bool wh_ranks_records(const wh_search *search)
{
    return search->is_ranking && (search->options.flags & WH_SEARCH_IN_RECORD) &&
           !search->query->by_document;
}

static inline wh_fields wh_search_fields(const wh_search *search)
{
    return (wh_fields){search->options.fields, search->options.field_count};
}

/* Takes a line up to its LF. */
static inline bool wh_ends_in_cr(wh_text line)
{
    return line.len > 0 && line.bytes[line.len - 1] == '\r';
}

/* Keeps a failure, so that a later call cannot go on as though nothing were missing. */
wh_status wh_search_outcome(wh_search *search, wh_status status);

#endif

/* Results by record: the records with hits, and the fields of the latest result. */
#include "search/results/search.h"

static wh_reader *reader_of(wh_search *search)
{
    return wh_engine_examiner(search->engine)->reader;
}

static wh_status get_field(wh_search *search, const char *path, wh_field_value *out)
{
    if (!search->latest.document)
        return wh_fail(WH_ERR_ARGUMENT, "a search has no field before its first result");
    WH_TRY(wh_search_enter_record(search, search->latest));
    return wh_record_field(&search->records, reader_of(search), path, out);
}

wh_status wh_search_get_field(wh_search *search, const char *path, wh_field_value *out)
{
    return wh_search_outcome(search, get_field(search, path, out));
}

/* A hit in plain text can touch several lines, and then stays the next hit. */
static wh_status next_record(wh_search *search)
{
    WH_TRY(wh_search_run(search, (wh_goal){0}));
    for (;; search->has_hit = false) {
        WH_TRY(wh_search_peek(search));
        if (search->hit.found->end + search->query->is_grep > search->records_end) break;
    }
    const wh_origin document = search->hit.excerpt->document;
    search->latest =
        (wh_result_place){document.id, WH_MAX(search->hit.found->start, search->records_end),
                          search->hit.excerpt->syntax};
    WH_TRY(wh_search_enter_record(search, search->latest));
    const wh_stream_range record = search->records.record;
    search->records_end = record.end;
    uint64_t line = 0;
    wh_text text;
    WH_TRY(wh_reader_line_at(reader_of(search), record.start, &line));
    WH_TRY(wh_record_as_line(&search->records, reader_of(search), &text));
    const bool ends_crlf = wh_ends_in_cr(text);
    search->given_line = (wh_line){.document = &search->kept.row.about,
                                   .number = line - document.line + 1,
                                   .offset = wh_search_offset(search, document, record.start),
                                   .text = {text.bytes, text.len - ends_crlf},
                                   .ends_crlf = ends_crlf};
    return WH_OK;
}

wh_status wh_search_next_record(wh_search *search, const wh_line **out)
{
    WH_TRY(wh_search_outcome(search, next_record(search)));
    *out = &search->given_line;
    return WH_OK;
}

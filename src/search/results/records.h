/* Finds the record of JSON around a hit, and the values of its fields. */
#ifndef WH_SEARCH_RESULTS_RECORDS_H
#define WH_SEARCH_RESULTS_RECORDS_H

#include "read/views.h"
#include "search/scan/window.h"

/* Where a path, and the two forms of its value, lie among a record's `values`. */
typedef struct wh_known_field {
    size_t path;
    wh_range json, text;
} wh_known_field;

/* It starts as all zeros. */
typedef struct wh_record_finder {
    wh_stream_range record; /* the latest; or a line, where there is no record */
    wh_syntax syntax;
    bool has_text, is_json;
    wh_buffer text; /* its stored text, once that is wanted */

    /* Where records start and end, by turns, in the block that was scanned last. A record that goes
     * on outside it has 0 or UINT64_MAX there. */
    wh_stream_range block;
    WH_ARRAY(uint64_t) edges;
    bool failed; /* to note one */

    WH_ARRAY(wh_known_field) known; /* so that the hits of a long record do not each scan it */
    wh_buffer values;

    wh_buffer stored, json;
    wh_view view;
    wh_tokenizer *tokenizer; /* NULL until words are counted */
} wh_record_finder;

void wh_record_finder_clear(wh_record_finder *finder);

/* Sets `record` to the one that holds this byte of the stream. */
wh_status wh_find_record(wh_record_finder *finder, wh_reader *reader, wh_stream_range document,
                         wh_syntax syntax, uint64_t byte);

/* Of the latest record. What these give lasts until the next call. The first gives its text without
 * the end of its line, and on one line if it is stored on several. */
wh_status wh_record_as_line(wh_record_finder *finder, wh_reader *reader, wh_text *text);
wh_status wh_record_field(wh_record_finder *finder, wh_reader *reader, const char *path,
                          wh_field_value *value);
wh_status wh_record_words(wh_record_finder *finder, wh_reader *reader, uint64_t *words);

/* The records of a document of WH_SYNTAX_JSON. */
wh_status wh_count_records(wh_record_finder *finder, wh_reader *reader, wh_stream_range document,
                           uint64_t *count);

#endif

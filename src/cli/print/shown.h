/* The fields that --show adds to each result. Their values travel as one text, which
 * take_text() divides. */
#ifndef WH_CLI_PRINT_SHOWN_H
#define WH_CLI_PRINT_SHOWN_H

#include "cli/args/options.h"
#include "cli/base/memory.h"
#include "cli/print/json.h"

extern string_list shown_paths;

/* Replaces `values` with those of the search's latest result. */
wh_status gather_shown(wh_search *search, bool as_json, byte_buffer *values);

/* Each value and a separator, and the columns that they fill. */
void print_shown(wh_text values, char separator);
size_t shown_width(wh_text values);

/* The member "fields", unless nothing is shown. */
void json_shown(json_writer *json, wh_text values);

#endif

/* Runs a query on plain text through the contract in query/query.h, as the engine would. */
#ifndef WH_TESTS_TEXT_SEARCH_H
#define WH_TESTS_TEXT_SEARCH_H

#include "query/query.h"
#include "support/naive_search.h"

/* Sets `hits` to those in one document, whose last line must have its LF. Each call of the matcher
 * gets `batch` anchors, and no more text than the contract promises. */
wh_status search_at_anchors(const wh_query *query, const wh_buffer *text, const range_list *anchors,
                            size_t batch, range_list *hits);

/* The same with one anchor over all the text. */
wh_status search_whole_text(const wh_query *query, const wh_buffer *text, range_list *hits);

#endif

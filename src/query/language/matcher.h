/* The steps that run a query of the search language, and the files that take them:
 *
 *     anchors -> regions -> places where a sequence may start -> sequences -> NEAR -> AND and NOT
 *     matcher               finder, leads                        sequence     near    logic
 *
 * A sequence is matched by `chain` and `element`, which has `literal` and `stretch` for its
 * kinds. state.h has what they all work on. */
#ifndef WH_QUERY_LANGUAGE_MATCHER_H
#define WH_QUERY_LANGUAGE_MATCHER_H

#include "query/language/language.h"

wh_status wh_language_matcher_new(const wh_query *query, wh_matcher **out);
void wh_language_matcher_free(wh_matcher *handle);
wh_status wh_language_match(wh_matcher *handle, const uint8_t *text, size_t len,
                            const wh_range *anchors, size_t anchor_count, wh_match_list *out);
void wh_language_begin(wh_matcher *handle, const wh_match_task *task);
wh_status wh_language_resume(wh_matcher *handle, wh_match_list *out, bool *has_more);

#endif

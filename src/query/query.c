#include "query/query.h"

void wh_query_free(wh_query *query)
{
    if (query) query->methods->free(query);
}

wh_status wh_match_alone(const wh_query *query, wh_matcher *matcher, wh_text text,
                         wh_buffer *scratch, wh_match_list *matches)
{
    scratch->len = matches->count = 0;
    WH_TRY(wh_buffer_append(scratch, text.bytes, text.len));
    WH_TRY(wh_buffer_append(scratch, "\n", 1));
    const wh_range all = {0, text.len};
    return query->methods->match(matcher, scratch->bytes, scratch->len, &all, 1, matches);
}

#include "query/query.h"

void wh_query_free(wh_query *query)
{
    if (query) query->methods->free(query);
}

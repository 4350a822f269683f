/* The memory of a compiled query. */
#include "query/language/language.h"

#include <stdlib.h>
#include <string.h>

void *wh_language_keep(wh_language *query, const void *source, size_t size)
{
    if (WH_RESERVE(query->blocks, query->blocks.count + 1) != WH_OK) return NULL;
    void *block = calloc(1, WH_MAX(size, 1));
    if (!block) {
        (void)wh_fail_nomem();
        return NULL;
    }
    query->blocks.items[query->blocks.count++] = block;
    return source ? memcpy(block, source, size) : block;
}

void wh_language_free(wh_query *handle)
{
    wh_language *query = (wh_language *)handle;
    for (size_t i = 0; i < query->elements.count; i++)
        wh_regex_free(query->elements.items[i]->regex);
    for (size_t i = 0; i < query->blocks.count; i++) free(query->blocks.items[i]);
    free(query->elements.items);
    free(query->blocks.items);
    free(query->sequences.items);
    free(query->nears.items);
    free(query);
}

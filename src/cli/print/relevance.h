/* Gathers the most relevant documents of each archive, and prints the best of all. */
#ifndef WH_CLI_PRINT_RELEVANCE_H
#define WH_CLI_PRINT_RELEVANCE_H

#include "cli/base/memory.h"
#include "cli/base/sorter.h"

/* Set the first fields and leave the rest zero. */
typedef struct relevance_list {
    size_t limit;
    bool as_json;

    const char *archive;
    wh_search *search;
    sorter *rows; /* NULL while there is none */
    byte_buffer row, fields;
    size_t printed;
} relevance_list;

wh_status relevance_add(relevance_list *best, const char *archive, wh_search *search);

/* Prints the rows and frees them. */
void relevance_end(relevance_list *best);

#endif

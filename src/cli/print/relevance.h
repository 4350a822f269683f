/* Gathers the best documents of each archive, and prints the best of all. */
#ifndef WH_CLI_PRINT_RELEVANCE_H
#define WH_CLI_PRINT_RELEVANCE_H

#include "cli/print/snippet.h"

typedef struct ranked_row {
    excerpt text;
    double score;
    uint64_t hits;
} ranked_row;

/* Set the first fields and leave the rest zero. */
typedef struct ranking {
    size_t limit;
    bool as_json;

    const char *archive;
    byte_buffer store;
    ranked_row *rows;
    size_t count, capacity;
} ranking;

wh_status ranking_add(ranking *best, const char *archive, wh_search *search);

/* Prints the rows and frees them. */
void ranking_end(ranking *best);

#endif

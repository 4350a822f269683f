/* Prints one row a hit: as JSON, or as a concordance. */
#ifndef WH_CLI_PRINT_HITS_H
#define WH_CLI_PRINT_HITS_H

#include "cli/print/snippet.h"

typedef enum hit_form {
    HITS_ALIGNED,
    HITS_CSV,
    HITS_JSON
} hit_form;

typedef enum hit_order {
    ORDER_ARCHIVE,
    ORDER_LEFT,
    ORDER_RIGHT
} hit_order;

typedef struct hit_row {
    excerpt text;
    uint64_t start, end;
    size_t key_at, key_len; /* in the table's `keys`, while it is sorted */
    size_t width;           /* of all that comes before the match */
} hit_row;

/* Set the first fields and leave the rest zero. */
typedef struct hit_table {
    hit_form form;
    hit_order order;
    bool has_context;
    uint32_t context_words;

    byte_buffer store, keys;
    hit_row *rows;
    size_t count, capacity;
    size_t column; /* of the matches */
    bool has_header;
} hit_table;

/* Rows wait until they can be sorted or aligned. hits_end() prints the rest and frees them. */
void hits_add(hit_table *table, const char *archive, const wh_hit *hit);
void hits_end(hit_table *table);

#endif

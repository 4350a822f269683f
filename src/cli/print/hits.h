/* Prints one row a hit: as JSON, or as a concordance. */
#ifndef WH_CLI_PRINT_HITS_H
#define WH_CLI_PRINT_HITS_H

#include "cli/base/sorter.h"
#include "cli/print/alignment.h"
#include "cli/print/table.h"

typedef enum hit_order {
    ORDER_ARCHIVE,
    ORDER_LEFT,
    ORDER_RIGHT
} hit_order;

/* Set the first fields and leave the rest zero. */
typedef struct hit_table {
    table_form form; /* text is aligned, and JSON is an object a line */
    hit_order order;
    bool has_context;
    size_t sort_memory;
    alignment widest;

    byte_buffer waiting, key;
    size_t waiting_rows, waiting_text;
    sorter *sorted;
    table csv;
    const char **csv_columns;
    cell *csv_cells;
} hit_table;

/* Rows wait until they can be sorted or aligned. hits_end() prints the rest and frees them. */
void hits_add(hit_table *hits, const char *archive, const wh_hit *hit, wh_text fields);
void hits_end(hit_table *hits);

#endif

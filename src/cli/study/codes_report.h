/* Prints codes: their tables, the merges that make them, and text as bits. */
#ifndef WH_CLI_STUDY_CODES_REPORT_H
#define WH_CLI_STUDY_CODES_REPORT_H

#include "cli/print/table.h"

typedef struct code_view {
    const wh_codes *codes;
    uint64_t segment;      /* 0: the code is not an archive's */
    uint64_t top;          /* the most symbols to list; 0: all */
    bool in_given_order;   /* as weights are listed; else in canonical order */
    bool any_has_contexts; /* of the archive's segments */
} code_view;

/* Of one code, or of those of several segments. Starts as zeros. */
typedef struct code_totals {
    uint64_t symbols, total, cost;
    uint64_t fixed_cost; /* if all the symbols of each code had one length */
    uint32_t longest;
    double entropy_bits;
    wh_stored_cost stored;
} code_totals;

void add_to_totals(code_totals *totals, const wh_codes *codes);

void show_code_table(const code_view *view);
void show_code_totals(const code_totals *totals);
void show_code_csv(const code_view *view, bool with_heading);
/* These add to the array, and to the object, that is open. */
void show_code_json(const code_view *view, json_writer *json);
void show_totals_json(const code_totals *totals, json_writer *json);

/* Lines for a person; or with `json`, the items of its open array. */
wh_status show_merges(const wh_codes *codes, json_writer *json);

/* The codes of `text`, as for wh_codes_encode(): in lines with spaces between, or run together. */
wh_status show_bits(const wh_codes *codes, const wh_text *text, bool run_together);

#endif

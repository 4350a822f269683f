/* Prints comparisons: for a person, as CSV and as JSON. */
#ifndef WH_CLI_STUDY_COMPARE_REPORT_H
#define WH_CLI_STUDY_COMPARE_REPORT_H

#include "cli/base/units.h"
#include "cli/print/table.h"

/* "gzip -6" */
short_text method_title(const wh_comparison *comparison, wh_method method);

/* "27.1%", or "-" of nothing. */
short_text format_share(uint64_t bytes, const wh_comparison *comparison);

/* The bytes that a whole bar stands for. A few bytes grow a thousandfold in an archive, so a bar
 * ends at twice the original, and one that is longer is marked. */
double bar_scale(const wh_comparison *comparison);

typedef struct sentence {
    char text[512];
} sentence;

/* "3 documents, 78.4 MB, 77012345 characters" */
sentence describe_corpus(const wh_comparison *comparison);
sentence conclude(const wh_comparison *comparison);

/* Where words overtake `rival`, char-huffman or gzip. Empty unless both were measured. */
sentence describe_crossover(const wh_growth *growth, wh_method rival);
uint64_t crossover_of(const wh_growth *growth, wh_method rival);

void show_comparison(const wh_comparison *comparison);

/* One line with a percentage for each method, as in a list of documents or prefixes. Here and in
 * CSV, `name` may be NULL. */
void show_share_line(const wh_comparison *comparison, const char *name, bool with_heading);

void begin_comparison_csv(table *csv, bool with_name);
void show_comparison_csv(table *csv, const wh_comparison *comparison, const char *name);

/* Adds members to the object that is open. */
void show_comparison_json(json_writer *json, const wh_comparison *comparison);

#endif

/* Prints lines, names and counts in grep's forms, for both search and grep. */
#ifndef WH_CLI_PRINT_LINES_H
#define WH_CLI_PRINT_LINES_H

#include "cli/base/output.h"

typedef struct line_printer {
    bool shows_name, shows_number, shows_offset;
    bool null_after_name;
    bool only_matches;
    bool keeps_cr;
    bool inverted;               /* the matches are in the context lines */
    const char *group_separator; /* between lines that are not neighbours; NULL: none */

    /* What was printed last. Document ids and line numbers mean nothing across archives. */
    bool has_printed, knows_document;
    uint64_t document_id, next_number;
    wh_text name;
} line_printer;

/* `archive` may be NULL; otherwise it comes first on each line. */
void print_line(line_printer *printer, const char *archive, const wh_line *line);
void print_count(const line_printer *printer, const char *archive, const char *name,
                 uint64_t count);
void print_name(const line_printer *printer, const char *archive, const char *name);

/* Call before the first line of each archive. */
static inline void printer_change_archive(line_printer *printer)
{
    printer->knows_document = false;
}

/* "ARCHIVE:NAME:LINE:", and the columns that it fills. */
void print_place(const char *archive, wh_text name, uint64_t line);
size_t place_width(const char *archive, wh_text name, uint64_t line);

#endif

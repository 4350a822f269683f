/* Prints lines, names and counts in grep's forms, for both search and grep. */
#ifndef WH_CLI_PRINT_LINES_H
#define WH_CLI_PRINT_LINES_H

#include "cli/base/memory.h"
#include "cli/base/output.h"

typedef struct line_printer {
    bool shows_name, shows_number, shows_offset;
    bool null_after_name, null_after_line;
    bool only_matches;
    bool keeps_cr;
    bool inverted;               /* the matches are in the context lines */
    const char *group_separator; /* between lines that are not neighbours; NULL: none */
    int number_width;            /* not 0: numbers are padded to it, and a tab leads the text */

    byte_buffer name;   /* the owner frees this */
    byte_buffer fields; /* likewise; the next line's, as in shown.h */
    bool has_printed;
    uint64_t next_number; /* of the line that would need no separator; 0: none */
} line_printer;

/* Call before a document's first line. */
static inline void printer_start_document(line_printer *printer, const char *name)
{
    printer->name.len = 0;
    buffer_append(&printer->name, name, strlen(name));
    printer->next_number = 0;
}

/* For a line that has its place in a group of context, but is not shown. */
void pass_over_line(line_printer *printer, const wh_line *line);

/* `archive` may be NULL; otherwise it comes first on each line. */
void print_line(line_printer *printer, const char *archive, const wh_line *line);
void print_count(const line_printer *printer, const char *archive, const char *name,
                 uint64_t count);
void print_name(const line_printer *printer, const char *archive, const char *name);

/* "ARCHIVE:NAME:LINE:", and the columns that it fills. */
void print_place(const char *archive, wh_text name, uint64_t line);
size_t place_width(const char *archive, wh_text name, uint64_t line);

#endif

/* The results of a study. A sheet prints a table only once there is something to print, so an early
 * failure leaves no output; and as text it can line its columns up under headings. */
#ifndef WH_CLI_PRINT_SHEET_H
#define WH_CLI_PRINT_SHEET_H

#include "cli/base/memory.h"
#include "cli/print/table.h"

#define SHEET_COLUMNS 8

/* Set the first fields and leave the rest zero. */
typedef struct sheet {
    table table;                 /* with its form, unless --csv or --json has chosen that */
    const char *const *headings; /* as text; NULL: cells have only tabs between them */

    bool has_begun, is_laid_out;
    uint64_t rows;
    byte_buffer waiting; /* the first rows, which set the widths */
    size_t widths[SHEET_COLUMNS];
    bool is_text[SHEET_COLUMNS];
} sheet;

/* Nine digits in CSV and JSON, and so many decimals under a heading. */
static inline cell score_cell(double value, int decimals)
{
    return (cell){.kind = CELL_REAL, .decimals = decimals, .value = value};
}

void sheet_row(sheet *shown, const cell *cells);

/* Takes and returns the exit status, which is EXIT_NOTHING_FOUND if all went well with no row. */
int sheet_end(sheet *shown, int status);

#endif

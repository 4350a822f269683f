/* Prints rows of named cells to standard output: with tabs between them, as CSV or as JSON.
 *
 *     table words = {.form = chosen_table_form(), .columns = COLUMNS("count", "word")};
 *     table_begin(&words);
 *     table_row(&words, (cell[]){number_cell(count), text_cell(word)});
 *     table_end(&words);
 */
#ifndef WH_CLI_PRINT_TABLE_H
#define WH_CLI_PRINT_TABLE_H

#include "cli/args/options.h"
#include "cli/base/escape.h"
#include "cli/print/json.h"

typedef enum table_form {
    TABLE_TEXT,
    TABLE_CSV, /* under a heading */
    TABLE_JSON /* an array of objects */
} table_form;

extern const cli_option table_options[]; /* --csv and --json */

table_form chosen_table_form(void);

typedef enum cell_kind {
    CELL_EMPTY, /* JSON leaves it out */
    CELL_TEXT,
    CELL_NUMBER,
    CELL_DECIMAL,
    CELL_REAL
} cell_kind;

typedef struct cell {
    cell_kind kind;
    int decimals;
    union {
        wh_text text;
        uint64_t number;
        double value; /* shown as an empty cell unless it is finite */
    };
} cell;

static inline cell empty_cell(void)
{
    return (cell){.kind = CELL_EMPTY};
}

static inline cell text_cell(wh_text text)
{
    return (cell){.kind = CELL_TEXT, .text = text};
}

/* Empty for NULL. */
static inline cell string_cell(const char *string)
{
    return string ? text_cell(text_of(string)) : empty_cell();
}

static inline cell number_cell(uint64_t number)
{
    return (cell){.kind = CELL_NUMBER, .number = number};
}

static inline cell decimal_cell(double value, int decimals)
{
    return (cell){.kind = CELL_DECIMAL, .decimals = decimals, .value = value};
}

/* With up to nine significant digits. */
static inline cell real_cell(double value)
{
    return (cell){.kind = CELL_REAL, .value = value};
}

static inline cell cell_if(bool has_value, cell figure)
{
    return has_value ? figure : empty_cell();
}

/* A list of names, ended by NULL. A row has a cell for each. */
#define COLUMNS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Set the first fields and leave the rest zero. */
typedef struct table {
    table_form form;
    const char *const *columns;
    size_t json_first; /* the column that leads each object; the others keep their order */

    json_writer json;
} table;

void table_begin(table *shown);
void table_row(table *shown, const cell *cells);
/* Leave it out after a failure, so that cut JSON does not pass for whole. */
void table_end(table *shown);

/* For rows inside other JSON: adds cells to the object that is open. */
void json_cell(json_writer *json, const char *key, cell item);
void json_cells(json_writer *json, const char *const *columns, const cell *cells);

#endif

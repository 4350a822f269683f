#include "cli/print/sheet.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/base/messages.h"

enum {
    MEASURED_ROWS = 10000,
    WIDEST_COLUMN = 40, /* a longer cell pushes the rest of its own row along */
    GUTTER = 2
};

static output *const out = &standard_output;

static void begin(sheet *shown)
{
    progress_erase();
    if (shown->has_begun) return;
    shown->has_begun = true;
    if (shown->table.form == TABLE_TEXT) shown->table.form = chosen_table_form();
    table_begin(&shown->table);
}

static void keep_cell(byte_buffer *kept, cell item)
{
    char digits[400];
    int len = 0;
    if (item.kind == CELL_NUMBER)
        len = snprintf(digits, sizeof digits, "%" PRIu64, item.number);
    else if (item.kind == CELL_DECIMAL || item.kind == CELL_REAL)
        len = snprintf(digits, sizeof digits, "%.*f", item.decimals, item.value);
    buffer_append_text(kept, item.kind == CELL_TEXT ? item.text : (wh_text){digits, (size_t)len});
}

/* `ahead` is how far the row has run past its columns so far. */
static void print_cell(const sheet *shown, size_t column, wh_text text, size_t *ahead)
{
    const size_t width = *ahead + out_width(out, text, KEEP_NOTHING), room = shown->widths[column];
    const size_t padding = width < room ? room - width : 0;
    const bool is_last = !shown->headings[column + 1];
    *ahead = width + padding - room;
    if (!shown->is_text[column]) out_spaces(out, padding);
    out_name(out, text);
    if (!is_last) out_spaces(out, GUTTER + (shown->is_text[column] ? padding : 0));
}

static void print_headings(sheet *shown)
{
    out_set_style(out, STYLE_HEADING);
    for (size_t i = 0, ahead = 0; shown->headings[i]; i++) {
        const wh_text heading = text_of(shown->headings[i]);
        if (heading.len > shown->widths[i]) shown->widths[i] = heading.len;
        print_cell(shown, i, heading, &ahead);
    }
    out_set_style(out, STYLE_PLAIN);
    out_end_line(out);
    shown->is_laid_out = true;
}

static void print_waiting(sheet *shown)
{
    if (shown->waiting.len == 0) return;
    if (!shown->is_laid_out) print_headings(shown);
    for (wh_text cells = {shown->waiting.bytes, shown->waiting.len}; cells.len > 0;) {
        for (size_t i = 0, ahead = 0; shown->headings[i]; i++)
            print_cell(shown, i, take_text(&cells), &ahead);
        out_end_line(out);
    }
    shown->waiting.len = 0;
}

static void keep_row(sheet *shown, const cell *cells)
{
    for (size_t i = 0; shown->headings[i]; i++) {
        const size_t start = shown->waiting.len;
        keep_cell(&shown->waiting, cells[i]);
        if (shown->is_laid_out) continue;
        wh_text kept = {shown->waiting.bytes + start, shown->waiting.len - start};
        const size_t width = out_width(out, take_text(&kept), KEEP_NOTHING);
        if (width > shown->widths[i])
            shown->widths[i] = width < WIDEST_COLUMN ? width : WIDEST_COLUMN;
        shown->is_text[i] = cells[i].kind == CELL_TEXT;
    }
}

void sheet_row(sheet *shown, const cell *cells)
{
    begin(shown);
    shown->rows++;
    if (shown->table.form != TABLE_TEXT || !shown->headings) {
        table_row(&shown->table, cells);
        return;
    }
    keep_row(shown, cells);
    if (shown->rows >= MEASURED_ROWS) print_waiting(shown);
}

int sheet_end(sheet *shown, int status)
{
    if (status == EXIT_DONE) {
        begin(shown);
        print_waiting(shown);
        table_end(&shown->table);
    }
    free(shown->waiting.bytes);
    return status == EXIT_DONE && shown->rows == 0 ? EXIT_NOTHING_FOUND : status;
}

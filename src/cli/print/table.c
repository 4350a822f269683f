#include "cli/print/table.h"

#include <math.h>

#define REAL_FORMAT "%.9g"

static output *const out = &standard_output;
static int chosen_form;

const cli_option table_options[] = {
    {"csv", 0, "print CSV", .excludes = "json", .choice = &chosen_form, .constant = TABLE_CSV},
    {"json", 0, "print JSON", .choice = &chosen_form, .constant = TABLE_JSON},
    {0},
};

table_form chosen_table_form(void)
{
    return (table_form)chosen_form;
}

static bool looks_like_formula(wh_text text)
{
    for (size_t at = 0; at < text.len; at++) {
        const char c = text.bytes[at];
        if (c == ' ' || c == '\n') continue; /* importers may trim these */
        return c == '=' || c == '+' || c == '-' || c == '@' || c == '\t' || c == '\r';
    }
    return false;
}

/* Quoted if need be. An apostrophe goes before what a spreadsheet would run. */
static void out_csv_field(wh_text text)
{
    /* Spreadsheets in many countries end a field at a semicolon, and some at a tab. */
    static const bool needs_quotes[256] = {
        [','] = true, [';'] = true, ['"'] = true, ['\t'] = true, ['\r'] = true, ['\n'] = true};
    bool is_quoted = false;
    for (size_t at = 0; at < text.len; at++) is_quoted |= needs_quotes[(uint8_t)text.bytes[at]];
    if (is_quoted) out_char(out, '"');
    if (looks_like_formula(text)) out_char(out, '\'');
    for (size_t at = 0; at < text.len;) {
        const char *quote = memchr(text.bytes + at, '"', text.len - at);
        const size_t end = quote ? (size_t)(quote - text.bytes) + 1 : text.len;
        out_name(out, (wh_text){text.bytes + at, end - at});
        if (quote) out_char(out, '"');
        at = end;
    }
    if (is_quoted) out_char(out, '"');
}

static cell_kind kind_of(cell item)
{
    const bool has_value = item.kind == CELL_DECIMAL || item.kind == CELL_REAL;
    return has_value && !isfinite(item.value) ? CELL_EMPTY : item.kind;
}

static void out_cell(cell item, table_form form)
{
    switch (kind_of(item)) {
    case CELL_EMPTY: break;
    case CELL_TEXT:
        if (form == TABLE_CSV)
            out_csv_field(item.text);
        else
            out_name(out, item.text);
        break;
    case CELL_NUMBER: out_number(out, item.number); break;
    case CELL_DECIMAL: out_format(out, "%.*f", item.decimals, item.value); break;
    case CELL_REAL: out_format(out, REAL_FORMAT, item.value); break;
    }
}

void json_cell(json_writer *json, const char *key, cell item)
{
    switch (kind_of(item)) {
    case CELL_EMPTY: break;
    case CELL_TEXT: json_text(json, key, item.text); break;
    case CELL_NUMBER: json_number(json, key, item.number); break;
    case CELL_DECIMAL: json_numeral(json, key, "%.*f", item.decimals, item.value); break;
    case CELL_REAL: json_numeral(json, key, REAL_FORMAT, item.value); break;
    }
}

void json_cells(json_writer *json, const char *const *columns, const cell *cells)
{
    for (size_t i = 0; columns[i]; i++) json_cell(json, columns[i], cells[i]);
}

void table_begin(table *shown)
{
    shown->json.out = out;
    if (shown->form == TABLE_JSON) json_open(&shown->json, NULL, JSON_ROWS);
    for (size_t i = 0; shown->form == TABLE_CSV && shown->columns[i]; i++) {
        out_csv_field(text_of(shown->columns[i]));
        out_char(out, shown->columns[i + 1] ? ',' : '\n');
    }
}

static void json_row(table *shown, const cell *cells)
{
    const size_t first = shown->json_first;
    json_open(&shown->json, NULL, JSON_OBJECT);
    json_cell(&shown->json, shown->columns[first], cells[first]);
    for (size_t i = 0; shown->columns[i]; i++)
        if (i != first) json_cell(&shown->json, shown->columns[i], cells[i]);
    json_close(&shown->json);
}

void table_row(table *shown, const cell *cells)
{
    if (shown->form == TABLE_JSON) {
        json_row(shown, cells);
        return;
    }
    for (size_t i = 0; shown->columns[i]; i++) {
        if (i > 0) out_char(out, shown->form == TABLE_CSV ? ',' : '\t');
        out_cell(cells[i], shown->form);
    }
    out_end_line(out);
}

void table_end(table *shown)
{
    if (shown->form == TABLE_JSON) json_close(&shown->json);
}

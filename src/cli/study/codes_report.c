#include "cli/study/codes_report.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/base/memory.h"
#include "cli/base/units.h"
#include "cli/study/label.h"

enum {
    WIDEST_SYMBOL_COLUMN = 24, /* a longer symbol pushes only its own row out of line */
    LINE_COLUMNS = 80
};

static output *const out = &standard_output;

void add_to_totals(code_totals *totals, const wh_code_table *table)
{
    totals->symbols += table->count;
    totals->total += table->total;
    totals->cost += table->cost;
    totals->entropy_bits += table->entropy * (double)table->total;
    const uint32_t longest = table->count ? table->entries[table->count - 1].length : 0;
    if (longest > totals->longest) totals->longest = longest;
}

static double per_symbol(double bits, const code_totals *totals)
{
    return totals->total ? bits / (double)totals->total : 0;
}

void show_code_totals(const code_totals *totals)
{
    out_format(out,
               "%s, %" PRIu64 " distinct; cost %s; mean length %.3f, entropy %.3f, longest %u\n",
               format_count(totals->total, "symbol").text, totals->symbols,
               format_count(totals->cost, "bit").text, per_symbol((double)totals->cost, totals),
               per_symbol(totals->entropy_bits, totals), totals->longest);
}

void show_totals_json(const code_totals *totals)
{
    out_json_number(out, "cost", totals->cost);
    out_json_number(out, "total", totals->total);
    out_json_number(out, "distinct", totals->symbols);
    out_json_number(out, "longest", totals->longest);
    out_format(out, ",\"mean_length\":%.6f,\"entropy\":%.6f",
               per_symbol((double)totals->cost, totals), per_symbol(totals->entropy_bits, totals));
}

typedef struct rows {
    const wh_code_entry **entries; /* the owner frees this */
    size_t count;
} rows;

static int by_index(const void *left, const void *right)
{
    const wh_code_entry *a = *(const wh_code_entry *const *)left;
    const wh_code_entry *b = *(const wh_code_entry *const *)right;
    return (a->index > b->index) - (a->index < b->index);
}

static int by_falling_count(const void *left, const void *right)
{
    const wh_code_entry *a = *(const wh_code_entry *const *)left;
    const wh_code_entry *b = *(const wh_code_entry *const *)right;
    return a->count != b->count ? (a->count < b->count ? 1 : -1) : (a > b) - (a < b);
}

static rows rows_of(const code_view *view)
{
    const wh_code_table *table = wh_codes_table(view->codes);
    size_t capacity = 0;
    rows listed = {make_room(NULL, &capacity, table->count, sizeof *listed.entries), table->count};
    for (size_t i = 0; i < table->count; i++) listed.entries[i] = &table->entries[i];
    if (view->top || view->in_given_order)
        qsort(listed.entries, listed.count, sizeof *listed.entries,
              view->top ? by_falling_count : by_index);
    if (view->top && view->top < listed.count) listed.count = (size_t)view->top;
    return listed;
}

static void show_padded(const label *name, size_t columns)
{
    out_set_style(out, STYLE_NAME);
    out_bytes(out, name->text, name->len);
    out_set_style(out, STYLE_PLAIN);
    if (name->columns < columns) out_spaces(out, columns - name->columns);
}

void show_code_table(const code_view *view)
{
    const rows listed = rows_of(view);
    size_t symbol_columns = strlen("symbol");
    uint64_t greatest = 10000; /* as wide as the heading */
    for (size_t i = 0; i < listed.count; i++) {
        const size_t columns = label_of_symbol(listed.entries[i]).columns;
        if (columns > symbol_columns)
            symbol_columns = columns < WIDEST_SYMBOL_COLUMN ? columns : WIDEST_SYMBOL_COLUMN;
        if (listed.entries[i]->count > greatest) greatest = listed.entries[i]->count;
    }
    const int digits = snprintf(NULL, 0, "%" PRIu64, greatest);
    out_set_style(out, STYLE_HEADING);
    out_format(out, "%-*s  %*s  length  code", (int)symbol_columns, "symbol", digits, "count");
    out_set_style(out, STYLE_PLAIN);
    out_end_line(out);
    for (size_t i = 0; i < listed.count; i++) {
        const wh_code_entry *entry = listed.entries[i];
        const label name = label_of_symbol(entry);
        show_padded(&name, symbol_columns);
        out_format(out, "  %*" PRIu64 "  %6u  %s", digits, entry->count, entry->length,
                   entry->bits);
        out_end_line(out);
    }
    free(listed.entries);
}

static const char *kind_of(const wh_code_entry *entry)
{
    switch (entry->kind) {
    case WH_SYMBOL_SEPARATOR: return "separator";
    case WH_SYMBOL_PHRASE: return "phrase";
    case WH_SYMBOL_JOIN: return "join";
    default: return "word";
    }
}

void show_code_csv(const code_view *view, bool with_heading)
{
    if (with_heading)
        out_format(out, "symbol,count,length,code%s\n", view->segment ? ",segment" : "");
    const rows listed = rows_of(view);
    for (size_t i = 0; i < listed.count; i++) {
        const wh_code_entry *entry = listed.entries[i];
        out_csv_field(out, entry->text);
        out_format(out, ",%" PRIu64 ",%u,%s", entry->count, entry->length, entry->bits);
        if (view->segment) out_format(out, ",%" PRIu64, view->segment);
        out_end_line(out);
    }
    free(listed.entries);
}

void show_code_json(const code_view *view, json_array *symbols)
{
    const rows listed = rows_of(view);
    for (size_t i = 0; i < listed.count; i++) {
        const wh_code_entry *entry = listed.entries[i];
        json_array_next(symbols);
        out_char(out, '{');
        out_json_text(out, "symbol", entry->text);
        out_json_number(out, "count", entry->count);
        out_json_number(out, "length", entry->length);
        out_format(out, ",\"code\":\"%s\"", entry->bits);
        if (view->segment)
            out_format(out, ",\"kind\":\"%s\",\"segment\":%" PRIu64, kind_of(entry), view->segment);
        out_char(out, '}');
    }
    free(listed.entries);
}

static void show_subtree(const wh_subtree *part)
{
    if (part->leaf) {
        const label name = label_of_symbol(part->leaf);
        show_padded(&name, 0);
    } else {
        out_format(out, "step %zu", part->step);
    }
    out_format(out, " (%" PRIu64 ")", part->weight);
}

static wh_status show_merge(void *context, const wh_subtree *lighter, const wh_subtree *heavier,
                            const wh_subtree *merged)
{
    (void)context;
    out_format(out, "step %zu: ", merged->step);
    show_subtree(lighter);
    out_string(out, " + ");
    show_subtree(heavier);
    out_format(out, " = %" PRIu64, merged->weight);
    out_end_line(out);
    return WH_OK;
}

static void show_subtree_json(const char *key, const wh_subtree *part)
{
    out_format(out, ",\"%s\":{", key);
    if (part->leaf)
        out_json_text(out, "symbol", part->leaf->text);
    else
        out_format(out, "\"step\":%zu", part->step);
    out_json_number(out, "weight", part->weight);
    out_char(out, '}');
}

static wh_status show_merge_json(void *array, const wh_subtree *lighter, const wh_subtree *heavier,
                                 const wh_subtree *merged)
{
    json_array_next(array);
    out_format(out, "{\"step\":%zu", merged->step);
    out_json_number(out, "weight", merged->weight);
    show_subtree_json("lighter", lighter);
    show_subtree_json("heavier", heavier);
    out_char(out, '}');
    return WH_OK;
}

wh_status show_merges(const wh_codes *codes, json_array *array)
{
    return wh_codes_merges(codes, array ? show_merge_json : show_merge, array);
}

/* With a context, which counts the columns of the line, the codes are set apart. */
static wh_status show_code(void *context, const wh_code_entry *entry)
{
    size_t *column = context;
    if (column && *column > 0) {
        const bool fits = *column + entry->length <= LINE_COLUMNS;
        out_char(out, fits ? ' ' : '\n');
        if (!fits) *column = 0;
    }
    if (column) *column += entry->length + 1;
    out_bytes(out, entry->bits, entry->length);
    return WH_OK;
}

wh_status show_bits(const wh_codes *codes, const wh_text *text, bool run_together)
{
    size_t column = 0;
    const wh_status status = wh_codes_encode(codes, text, show_code, run_together ? NULL : &column);
    if (column > 0) out_end_line(out);
    return status;
}

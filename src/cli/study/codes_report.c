#include "cli/study/codes_report.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/base/memory.h"
#include "cli/base/units.h"
#include "cli/study/label.h"
#include "cli/study/weights.h"

enum {
    WIDEST_SYMBOL_COLUMN = 24, /* a longer symbol pushes only its own row out of line */
    LINE_COLUMNS = 80
};

static output *const out = &standard_output;

/* The fewest bits that tell so many symbols apart. A lone one gets a bit, as in its code. */
static uint64_t fixed_length(size_t symbols)
{
    uint64_t length = 1;
    while ((uint64_t)1 << length < symbols) length++;
    return length;
}

void add_to_totals(code_totals *totals, const wh_codes *codes)
{
    const wh_code_table *code = wh_codes_table(codes);
    const wh_stored_cost stored = wh_codes_stored_cost(codes);
    totals->stored.has_contexts |= stored.has_contexts;
    totals->stored.bits += stored.bits;
    totals->stored.entropy_bits += stored.entropy_bits;
    totals->symbols += code->count;
    totals->total += code->total;
    totals->cost += code->cost;
    totals->fixed_cost += code->total * fixed_length(code->count);
    totals->entropy_bits += code->entropy * (double)code->total;
    const uint32_t longest = code->count ? code->entries[code->count - 1].length : 0;
    if (longest > totals->longest) totals->longest = longest;
}

static double per_symbol(double bits, const code_totals *totals)
{
    return totals->total ? bits / (double)totals->total : 0;
}

void show_code_totals(const code_totals *totals)
{
    if (totals->total > 0)
        out_format(out, "a fixed-length code would cost %s, %.4g a symbol\n",
                   format_cost(totals->fixed_cost).text,
                   per_symbol((double)totals->fixed_cost, totals));
    if (weights_are_whole())
        out_string(out, format_count(totals->total, "symbol").text);
    else
        out_format(out, "weight %s", format_weight(totals->total).text);
    out_format(out, ", %" PRIu64 " distinct; cost %s; mean length %.3f, entropy %.3f, longest %u\n",
               totals->symbols, format_cost(totals->cost).text,
               per_symbol((double)totals->cost, totals), per_symbol(totals->entropy_bits, totals),
               totals->longest);
    if (totals->stored.has_contexts)
        out_format(out, "as stored, with contexts: cost %s; mean length %.3f, entropy %.3f\n",
                   format_cost(totals->stored.bits).text,
                   per_symbol((double)totals->stored.bits, totals),
                   per_symbol(totals->stored.entropy_bits, totals));
}

void show_totals_json(const code_totals *totals, json_writer *json)
{
    json_cell(json, "cost", weight_cell(totals->cost));
    json_cell(json, "total", weight_cell(totals->total));
    json_number(json, "distinct", totals->symbols);
    json_number(json, "longest", totals->longest);
    json_numeral(json, "mean_length", "%.6f", per_symbol((double)totals->cost, totals));
    json_numeral(json, "entropy", "%.6f", per_symbol(totals->entropy_bits, totals));
    json_cell(json, "fixed_length_cost", weight_cell(totals->fixed_cost));
    if (totals->stored.has_contexts) json_number(json, "stored_cost", totals->stored.bits);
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
    const wh_code_table *code = wh_codes_table(view->codes);
    size_t capacity = 0;
    rows listed = {make_room(NULL, &capacity, code->count, sizeof *listed.entries), code->count};
    for (size_t i = 0; i < code->count; i++) listed.entries[i] = &code->entries[i];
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

typedef struct group_code {
    char bits[33];
} group_code;

static group_code code_in_group(wh_grouping grouping)
{
    group_code code = {""};
    for (uint32_t i = 0; i < grouping.length; i++)
        code.bits[i] = grouping.code >> (grouping.length - 1 - i) & 1 ? '1' : '0';
    return code;
}

void show_code_table(const code_view *view)
{
    const bool has_contexts = wh_codes_stored_cost(view->codes).has_contexts;
    int code_columns = (int)strlen("code");
    const rows listed = rows_of(view);
    size_t symbol_columns = strlen("symbol");
    int digits = (int)strlen("count");
    for (size_t i = 0; i < listed.count; i++) {
        const size_t columns = label_of_symbol(listed.entries[i]).columns;
        if (columns > symbol_columns)
            symbol_columns = columns < WIDEST_SYMBOL_COLUMN ? columns : WIDEST_SYMBOL_COLUMN;
        const int len = (int)strlen(format_weight(listed.entries[i]->count).text);
        if (len > digits) digits = len;
        if ((int)listed.entries[i]->length > code_columns)
            code_columns = (int)listed.entries[i]->length;
    }
    out_set_style(out, STYLE_HEADING);
    out_format(out, "%-*s  %*s  length  code", (int)symbol_columns, "symbol", digits, "count");
    if (has_contexts)
        out_format(out, "%*s  sets  group  code in group", code_columns - (int)strlen("code"), "");
    out_set_style(out, STYLE_PLAIN);
    out_end_line(out);
    for (size_t i = 0; i < listed.count; i++) {
        const wh_code_entry *entry = listed.entries[i];
        const label name = label_of_symbol(entry);
        show_padded(&name, symbol_columns);
        out_format(out, "  %*s  %6u  %s", digits, format_weight(entry->count).text, entry->length,
                   entry->bits);
        const wh_grouping grouping = wh_codes_grouping(view->codes, entry);
        if (grouping.applies)
            out_format(out, "%*s  %4u  %5u  %s", code_columns - (int)entry->length, "",
                       grouping.next_context, grouping.group,
                       grouping.length ? code_in_group(grouping).bits : "(alone)");
        out_end_line(out);
    }
    free(listed.entries);
}

void show_code_csv(const code_view *view, bool with_heading)
{
    table csv = {.form = TABLE_CSV,
                 .columns = COLUMNS(
                     "symbol", "count", "length", "code", view->segment ? "segment" : NULL,
                     view->any_has_contexts ? "next_context" : NULL, "group", "code_in_group")};
    if (with_heading) table_begin(&csv);
    const rows listed = rows_of(view);
    for (size_t i = 0; i < listed.count; i++) {
        const wh_code_entry *entry = listed.entries[i];
        const wh_grouping grouping = wh_codes_grouping(view->codes, entry);
        const group_code in_group = code_in_group(grouping);
        table_row(&csv, (cell[]){text_cell(entry->text), weight_cell(entry->count),
                                 number_cell(entry->length), string_cell(entry->bits),
                                 number_cell(view->segment),
                                 cell_if(grouping.applies, number_cell(grouping.next_context)),
                                 cell_if(grouping.applies, number_cell(grouping.group)),
                                 string_cell(in_group.bits)});
    }
    free(listed.entries);
}

void show_code_json(const code_view *view, json_writer *json)
{
    const rows listed = rows_of(view);
    for (size_t i = 0; i < listed.count; i++) {
        const wh_code_entry *entry = listed.entries[i];
        json_open(json, NULL, JSON_OBJECT);
        json_text(json, "symbol", entry->text);
        json_cell(json, "count", weight_cell(entry->count));
        json_number(json, "length", entry->length);
        json_string(json, "code", entry->bits);
        if (view->segment) {
            json_string(json, "kind", wh_symbol_kind_name(wh_codes_kind(view->codes, entry)));
            json_number(json, "segment", view->segment);
        }
        const wh_grouping grouping = wh_codes_grouping(view->codes, entry);
        if (grouping.applies) {
            json_number(json, "next_context", grouping.next_context);
            json_number(json, "group", grouping.group);
            json_string(json, "code_in_group", code_in_group(grouping).bits);
        }
        json_close(json);
    }
    free(listed.entries);
}

static void show_subtree(const wh_subtree *subtree)
{
    if (subtree->leaf) {
        const label name = label_of_symbol(subtree->leaf);
        show_padded(&name, 0);
    } else {
        out_format(out, "step %zu", subtree->step);
    }
    out_format(out, " (%s)", format_weight(subtree->weight).text);
}

static wh_status show_merge(void *context, const wh_subtree *lighter, const wh_subtree *heavier,
                            const wh_subtree *merged)
{
    (void)context;
    out_format(out, "step %zu: ", merged->step);
    show_subtree(lighter);
    out_string(out, " + ");
    show_subtree(heavier);
    out_format(out, " = %s", format_weight(merged->weight).text);
    out_end_line(out);
    return WH_OK;
}

/* Leaves the object open. */
static void open_subtree(json_writer *json, const char *key, const wh_subtree *subtree)
{
    json_open(json, key, JSON_OBJECT);
    if (subtree->leaf)
        json_text(json, "symbol", subtree->leaf->text);
    else
        json_number(json, "step", subtree->step);
    json_cell(json, "weight", weight_cell(subtree->weight));
}

static wh_status show_merge_json(void *json, const wh_subtree *lighter, const wh_subtree *heavier,
                                 const wh_subtree *merged)
{
    open_subtree(json, NULL, merged);
    open_subtree(json, "lighter", lighter);
    json_close(json);
    open_subtree(json, "heavier", heavier);
    json_close(json);
    json_close(json);
    return WH_OK;
}

wh_status show_merges(const wh_codes *codes, json_writer *json)
{
    return wh_codes_merges(codes, json ? show_merge_json : show_merge, json);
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

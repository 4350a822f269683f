#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "cli/base/messages.h"
#include "cli/base/units.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/commands/corpus.h"
#include "cli/commands/fields.h"
#include "cli/commands/hints.h"
#include "cli/commands/searching.h"
#include "cli/print/sheet.h"
#include "cli/study/dispersion_plot.h"
#include "cli/study/svg.h"

enum {
    WIDE_STRIP = 40,
    NARROW_STRIP = 20,
    WIDE_TERMINAL = 112,
    FIGURE_COLUMNS = 35, /* with the gaps, for up to a million hits in a billion words */
    SHORTEST_NAME = 16,
    SHADES = 4
};

_Static_assert(PLOT_SLICES % WIDE_STRIP == 0 && PLOT_SLICES % NARROW_STRIP == 0,
               "each cell of a strip must have as many slices");

static const char *svg_path;
static sheet listed = {.headings = COLUMNS("document", "hits", "words", "per million", "where")};
static dispersion_plot plot;
static wh_dispersion whole;
static uint64_t rows_with_hits;
static byte_buffer name, strip;

static const cli_option dispersion_options[] = {
    {"svg", 0, "also draw the plot", .value = "FILE", .text = &svg_path},
    {"top", 0, "only the N documents with the most hits", .value = "N", .min = 1,
     .number = &study_options.top},
    {"min-count", 0, "only the documents with at least N hits", .value = "N",
     .number = &study_options.min_count},
    {0},
};

/* A cell's height is its share of the most hits that one of this document has. */
static wh_text draw_strip(const uint64_t *slices, size_t slice_count, size_t cells)
{
    static const char *const marks[SHADES + 1] = {"\u00b7", "\u2582", "\u2584", "\u2586", "\u2588"};
    uint64_t counts[WIDE_STRIP] = {0}, most = SHADES;
    for (size_t i = 0; i < slice_count; i++) counts[i * cells / slice_count] += slices[i];
    for (size_t i = 0; i < cells; i++)
        if (counts[i] > most) most = counts[i];
    strip.len = 0;
    for (size_t i = 0; i < cells; i++) {
        const char *mark = marks[(counts[i] * SHADES + most - 1) / most];
        buffer_append(&strip, mark, strlen(mark));
    }
    return (wh_text){strip.bytes, strip.len};
}

static uint32_t slice_count(void)
{
    return svg_path ? PLOT_SLICES : WIDE_STRIP;
}

static wh_text labelled_name(const char *archive, const char *document)
{
    name.len = 0;
    if (archive) {
        buffer_append(&name, archive, strlen(archive));
        buffer_append(&name, ":", 1);
    }
    buffer_append(&name, document, strlen(document));
    return (wh_text){name.bytes, name.len};
}

/* On a terminal, a name loses its start if its row would wrap. */
static wh_text fitted_name(size_t columns, size_t cells)
{
    static const char ellipsis[] = "\u2026";
    const wh_text whole_name = {name.bytes, name.len};
    if (columns < FIGURE_COLUMNS + cells + SHORTEST_NAME) return whole_name;
    const size_t kept =
        last_columns(whole_name, columns - FIGURE_COLUMNS - cells - 1, KEEP_NOTHING).len;
    const size_t mark = sizeof ellipsis - 1;
    if (kept + mark >= name.len) return whole_name;
    char *start = name.bytes + name.len - kept - mark;
    memcpy(start, ellipsis, mark);
    return (wh_text){start, kept + mark};
}

static wh_status show_document(void *context, const wh_dispersion *row)
{
    const size_t columns = out_columns(&standard_output);
    const size_t cells = columns && columns < WIDE_TERMINAL ? NARROW_STRIP : WIDE_STRIP;
    const char *archive = archive_label(context, row->archive);
    const wh_text labelled = labelled_name(archive, row->name);
    whole = *row;
    rows_with_hits += row->count > 0;
    if (svg_path) plot_add(&plot, labelled, row);
    const bool is_text = chosen_table_form() == TABLE_TEXT;
    const cell row_cells[] = {
        string_cell(archive),
        is_text ? text_cell(fitted_name(columns, cells)) : string_cell(row->name),
        number_cell(row->count),
        number_cell(row->words),
        score_cell(row->per_million, 1),
        is_text ? text_cell(draw_strip(row->slices, slice_count(), cells)) : real_cell(row->dp)};
    sheet_row(&listed, row_cells + (is_text || !archive));
    return WH_OK;
}

static int ask_dispersion(const corpus *opened)
{
    return exit_status_of(wh_study_dispersion(opened->archives, opened->paths.count, opened->query,
                                              slice_count(), &study_options, show_document,
                                              (void *)opened));
}

static void show_whole(void)
{
    output *out = &standard_output;
    out_format(out, "\n%s in %s of %s", format_count(whole.total_count, "hit").text,
               format_count(whole.total_words, "word").text,
               format_count(whole.total_documents, "document").text);
    out_end_line(out);
    if (isnan(whole.dp)) return;
    out_format(out, "DP %.4f (0: spread as the words are; near 1: all in one place)", whole.dp);
    out_end_line(out);
}

static int run_dispersion(string_list operands)
{
    static const char *const columns[] = {"archive",     "name", "count", "words",
                                          "per_million", "dp",   NULL};
    if (check_first_operand(operands, "query") != EXIT_DONE) return EXIT_ERROR;
    const char *query = operands.items[0];
    const string_list paths = {operands.items + 1, operands.count - 1};
    if (check_chart_path(svg_path, paths) != EXIT_DONE) return EXIT_ERROR;
    listed.table.columns = columns + (paths.count == 1);
    int status = sheet_end(&listed, with_corpus(paths, query, 0, ask_dispersion));
    if (status == EXIT_DONE && chosen_table_form() == TABLE_TEXT) show_whole();
    if (status != EXIT_ERROR && svg_path) {
        if (listed.rows > plot.count)
            warning("%s: shows only the first %d documents; choose with --top or --min-count",
                    svg_path, PLOT_MOST_ROWS);
        if (plot_write(&plot, query, svg_path) != EXIT_DONE) status = EXIT_ERROR;
    }
    if (status == EXIT_DONE && rows_with_hits == 0) status = EXIT_NOTHING_FOUND;
    if (status == EXIT_NOTHING_FOUND) hint_at_query(query);
    free(plot.rows);
    free(name.bytes);
    free(strip.bytes);
    return status;
}

const cli_command dispersion_command = {
    .name = "dispersion",
    .operands = "QUERY ARCHIVE...",
    .summary = "show how a query's hits are spread over the documents",
    .description = "Prints each document's hits, words and hits in a million words, and a strip "
                   "that shows where in it they fall. Then prints Gries's DP, which is 0 if the "
                   "hits are spread as the words are, and near 1 if they are all in a small part.",
    .examples = "wordhuff dispersion 'whale*' novels.whf\n"
                "wordhuff dispersion 'whale*' --top 12 --svg whales.svg novels.whf",
    .min_operands = 2,
    .options = {dispersion_options, table_options, matching_options, hit_options, filter_options,
                field_options, wait_options},
    .run = run_dispersion,
};

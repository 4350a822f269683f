#include "cli/serve/page_commands.h"

#include "cli/base/escape.h"
#include "cli/base/messages.h"
#include "cli/commands/archives.h"
#include "cli/commands/corpus.h"
#include "cli/commands/fields.h"
#include "cli/commands/searching.h"
#include "cli/print/table.h"
#include "cli/study/codes_tree.h"
#include "cli/study/dispersion_plot.h"

enum {
    STRIP_SLICES = 400,
    TREE_LEAVES = 48
};

static json_writer json = {.out = &standard_output};

static int run_archives(string_list paths)
{
    for (size_t i = 0; i < paths.count; i++) {
        json_open(&json, NULL, JSON_OBJECT);
        json_string(&json, "path", paths.items[i]);
        json_close(&json);
    }
    return EXIT_DONE;
}

const cli_command archives_command = {.name = "archives", .run = run_archives};

/* ---- documents ------------------------------------------------------------------------------- */

static bool wants_totals;
static uint64_t document_count;
static wh_document sums;

static const cli_option document_options[] = {{"totals", .flag = &wants_totals}, {0}};

static void show_sizes_and_close(const wh_document *document)
{
    json_number(&json, "size", document->size);
    json_number(&json, "lines", document->lines);
    json_number(&json, "words", document->words);
    json_close(&json);
}

static wh_status take_documents(search_run *run, wh_search *search)
{
    const wh_document *document;
    uint64_t hits;
    wh_status status;
    while ((status = wh_search_next_count(search, &document, &hits)) == WH_OK) {
        document_count++;
        sums.size += document->size;
        sums.lines += document->lines;
        sums.words += document->words;
        if (wants_totals) continue;
        json_open(&json, NULL, JSON_OBJECT);
        if (run->label) json_string(&json, "archive", run->label);
        json_string(&json, "name", document->name);
        json_string(&json, "encoding", document->encoding);
        json_string(&json, "reading", wh_reading_name(document->reading));
        show_sizes_and_close(document);
    }
    return status;
}

/* A search for no pattern reads no text, and takes the same documents as any other. */
static int run_documents(string_list paths)
{
    wh_query *nothing = NULL;
    if (exit_status_of(wh_query_grep("", 0, WH_GREP_FIXED, &nothing)) != EXIT_DONE)
        return EXIT_ERROR;
    search_run run = {.query = nothing,
                      .options = {.filter = chosen_filter(), .every_document = true},
                      .take_results = take_documents,
                      .labels_archives = true};
    const int status = search_operands(&run, paths);
    wh_query_free(nothing);
    if (wants_totals) {
        json_open(&json, NULL, JSON_OBJECT);
        json_number(&json, "documents", document_count);
        show_sizes_and_close(&sums);
    }
    return status;
}

const cli_command documents_command = {
    .name = "documents",
    .options = {document_options, filter_options},
    .run = run_documents,
};

/* ---- strips and plot ------------------------------------------------------------------------- */

static dispersion_plot plot;

static const cli_option row_options[] = {
    {"top", .value = "N", .min = 1, .number = &study_options.top},
    {"min-count", .value = "N", .number = &study_options.min_count},
    {0},
};

static wh_status show_strip(void *opened, const wh_dispersion *row)
{
    json_open(&json, NULL, JSON_OBJECT);
    json_cells(&json,
               COLUMNS("archive", "name", "count", "words", "per_million", "total_documents",
                       "total_count", "total_words", "dp"),
               (cell[]){string_cell(archive_label(opened, row->archive)), string_cell(row->name),
                        number_cell(row->count), number_cell(row->words),
                        real_cell(row->per_million), number_cell(row->total_documents),
                        number_cell(row->total_count), number_cell(row->total_words),
                        real_cell(row->dp)});
    json_open(&json, "slices", JSON_ARRAY);
    for (size_t i = 0; i < STRIP_SLICES; i++) json_number(&json, NULL, row->slices[i]);
    json_close(&json);
    json_close(&json);
    return WH_OK;
}

static int ask_strips(const corpus *opened)
{
    return exit_status_of(wh_study_dispersion(opened->archives, opened->paths.count, opened->query,
                                              STRIP_SLICES, &study_options, show_strip,
                                              (void *)opened));
}

static wh_status add_to_plot(void *context, const wh_dispersion *row)
{
    plot_add(context, text_of(row->name), row);
    return plot.count < PLOT_MOST_ROWS ? WH_OK : WH_DONE;
}

static int ask_plot(const corpus *opened)
{
    return exit_status_of(wh_study_dispersion(opened->archives, opened->paths.count, opened->query,
                                              PLOT_SLICES, &study_options, add_to_plot, &plot));
}

static int with_query_first(string_list operands, int (*ask)(const corpus *opened))
{
    return with_corpus((string_list){operands.items + 1, operands.count - 1}, operands.items[0], 0,
                       ask);
}

static int run_strips(string_list operands)
{
    return with_query_first(operands, ask_strips);
}

static int run_plot(string_list operands)
{
    const int status = with_query_first(operands, ask_plot);
    return status == EXIT_DONE ? plot_write(&plot, operands.items[0], "/dev/stdout") : status;
}

const cli_command strips_command = {
    .name = "strips",
    .options = {row_options, matching_options, hit_options, filter_options, field_options},
    .run = run_strips,
};

const cli_command plot_command = {
    .name = "plot",
    .options = {row_options, matching_options, hit_options, filter_options, field_options},
    .run = run_plot,
};

/* ---- tree ------------------------------------------------------------------------------------ */

static const char *tree_text = "";
static bool codes_characters;

static const cli_option tree_options[] = {
    {"text", .value = "TEXT", .text = &tree_text},
    {"characters", .flag = &codes_characters},
    {0},
};

static int run_tree(string_list operands)
{
    (void)operands;
    wh_codes *codes = NULL;
    drawn_code drawn;
    wh_status status =
        wh_codes_of_text("the text", text_of(tree_text),
                         codes_characters ? WH_UNIT_CHAR : WH_UNIT_WORD, "UTF-8", NULL, &codes);
    if (status == WH_OK) status = drawn_code_of(codes, false, &drawn);
    if (status == WH_OK) {
        draw_tree_svg(&standard_output, &drawn, TREE_LEAVES);
        drawn_code_free(&drawn);
    }
    wh_codes_free(codes);
    return exit_status_of(status);
}

const cli_command tree_command = {.name = "tree", .options = {tree_options}, .run = run_tree};

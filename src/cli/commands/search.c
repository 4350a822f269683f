#include <stdlib.h>
#include <unistd.h>

#include "cli/base/escape.h"
#include "cli/base/messages.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/commands/fields.h"
#include "cli/commands/hints.h"
#include "cli/commands/query_list.h"
#include "cli/commands/searching.h"
#include "cli/print/hits.h"
#include "cli/print/lines.h"
#include "cli/print/relevance.h"
#include "cli/print/shown.h"

#define MAX_CONTEXT_WORDS 10000

static struct {
    bool count, by_document, names, json, kwic, csv, rank, explain, quiet, records;
    uint64_t context_words, best, sort_memory;
    int order;
    const char *list;
} settings = {.sort_memory = SORTER_USUAL_BYTES};

static line_printer printer = {.shows_name = true, .shows_number = true};
static hit_table hits;
static relevance_list best;
static uint64_t total_hits;

static const cli_option search_options[] = {
    {"count", 'c', "print the number of hits", .excludes = "files-with-matches kwic rank",
     .flag = &settings.count},
    {"file", 'f', "with -c and no QUERY, print COUNT, a tab and the query for each line of FILE",
     .value = "FILE", .needs = "count", .excludes = "by-document explain quiet max-count stats",
     .text = &settings.list},
    {"by-document", 0, "print NAME:COUNT for each document with hits",
     .excludes = "files-with-matches json kwic rank", .flag = &settings.by_document},
    {"files-with-matches", 'l', "print the names of the documents with hits",
     .excludes = "json kwic rank", .flag = &settings.names},
    {"json", 0,
     "print one JSON object a hit: name, line, start, end, match, and text (the match as read)",
     .excludes = "csv", .flag = &settings.json},
    {"kwic", 0, "print a concordance, with N words (default 5) on each side", .value = "N",
     .implied = "5", .max = MAX_CONTEXT_WORDS, .excludes = "rank",
     .number = &settings.context_words, .flag = &settings.kwic},
    {"sort", 0, "sort the concordance by the words to the left or right", .value = "SIDE",
     .choices = "left|right", .needs = "kwic", .choice = &settings.order},
    {"buffer-size", 0, "sort in this much memory (default 32M), and the rest in $TMPDIR",
     .value = "SIZE", .min = 1, .max = SIZE_MAX, .needs = "sort", .size = &settings.sort_memory},
    {"csv", 0, "print the concordance, or the counts of -f, as CSV", .needs = "kwic file",
     .flag = &settings.csv},
    {"rank", 0,
     "print the best N documents (default 10) by BM25, each with a snippet; with --in record, the "
     "best records",
     .value = "N", .implied = "10", .min = 1, .max = UINT32_MAX, .number = &settings.best,
     .flag = &settings.rank},
    {"show", 0, "add this field of its JSON record to each hit", .value = "PATH",
     .excludes = "count by-document files-with-matches records", .list = &shown_paths},
    {"records", 0, "print only the records with hits, as JSON Lines",
     .excludes =
         "count by-document files-with-matches json kwic rank after-context before-context context",
     .flag = &settings.records},
    {"explain", 0, "print the query's symbols and bit patterns, and the plan, instead of hits",
     .flag = &settings.explain},
    {"quiet", 'q', "print nothing, and stop at the first hit", .flag = &settings.quiet},
    {"line-number", 'n', NULL, .flag = &printer.shows_number},
    {0},
};

static wh_status take_lines(search_run *run, wh_search *search)
{
    const wh_line *line;
    wh_status status;
    uint64_t document_id = 0;
    for (bool is_first = true; (status = wh_search_next_line(search, &line)) == WH_OK;
         is_first = false) {
        if (is_first || line->document->id != document_id)
            printer_start_document(&printer, line->document->name);
        document_id = line->document->id;
        run->found = true;
        if ((status = gather_shown(search, false, &printer.fields)) != WH_OK) break;
        print_line(&printer, run->label, line);
    }
    return status;
}

static wh_status take_records(search_run *run, wh_search *search)
{
    const wh_line *record;
    wh_status status;
    while ((status = wh_search_next_record(search, &record)) == WH_OK) {
        run->found = true;
        print_line(&(line_printer){.keeps_cr = true}, NULL, record);
    }
    return status;
}

static wh_status take_hits(search_run *run, wh_search *search)
{
    const wh_hit *hit;
    wh_status status;
    while ((status = wh_search_next_hit(search, &hit)) == WH_OK) {
        run->found = true;
        if ((status = gather_shown(search, settings.json, &printer.fields)) != WH_OK) break;
        hits_add(&hits, run->label, hit, (wh_text){printer.fields.bytes, printer.fields.len});
    }
    return status;
}

static wh_status take_documents(search_run *run, wh_search *search)
{
    const wh_document *document;
    uint64_t count;
    wh_status status;
    while ((status = wh_search_next_count(search, &document, &count)) == WH_OK) {
        run->found = true;
        if (settings.quiet) break;
        if (settings.names)
            print_name(&printer, run->label, document->name);
        else
            print_count(&printer, run->label, document->name, count);
    }
    return status;
}

static wh_status take_count(search_run *run, wh_search *search)
{
    uint64_t count = 0;
    const wh_status status = wh_search_count(search, &count);
    total_hits += count;
    run->found = total_hits > 0;
    return status;
}

static wh_status take_best(search_run *run, wh_search *search)
{
    const wh_status status = relevance_add(&best, run->label, search);
    run->found = best.rows != NULL;
    return status;
}

static wh_status take_explanation(search_run *run, wh_search *search)
{
    if (run->label) {
        out_name(&standard_output, text_of(run->label));
        out_string(&standard_output, ":\n");
    }
    text_stream stream = {.out = &standard_output};
    wh_status status = wh_search_explain(search, text_stream_write, &stream);
    text_stream_end(&stream);
    /* Statistics come only from carrying the plan out. */
    if (status == WH_OK && wants_stats()) status = take_count(run, search);
    run->found = true;
    return status;
}

static void choose_output(search_run *run)
{
    run->options = chosen_search_options(false);
    if (settings.explain) {
        run->take_results = take_explanation;
    } else if (settings.quiet || settings.names || settings.by_document) {
        if (settings.quiet || settings.names) run->options.max_lines = 1;
        run->ends_when_found = settings.quiet;
        run->take_results = take_documents;
    } else if (settings.count) {
        run->take_results = take_count;
    } else if (settings.records) {
        run->take_results = take_records;
    } else if (settings.rank) {
        best = (relevance_list){.limit = (size_t)settings.best, .as_json = settings.json};
        run->take_results = take_best;
    } else if (settings.kwic || settings.json) {
        run->options.context_words = (uint32_t)settings.context_words;
        hits = (hit_table){.form = settings.json  ? TABLE_JSON
                                   : settings.csv ? TABLE_CSV
                                                  : TABLE_TEXT,
                           .order = (hit_order)settings.order,
                           .has_context = settings.kwic,
                           .sort_memory = (size_t)settings.sort_memory,
                           .widest = {.context_words = run->options.context_words,
                                      .columns = out_columns(&standard_output)}};
        run->take_results = take_hits;
    } else {
        run->options = chosen_search_options(true);
        run->options.mark_hits = standard_output.colored;
        if (wants_context()) printer.group_separator = "--";
        run->take_results = take_lines;
    }
}

/* Two easy slips put something else in the query's place: other commands take the archive first,
 * and other options take their number after a space. */
static int check_order(const char *query, const char *first_archive)
{
    if (access(first_archive, F_OK) == 0) return EXIT_DONE;
    if (looks_like_archive(query))
        return usage_error("%s: no such archive; the query goes before the archive (%s)",
                           first_archive, query);
    const char *rest = query;
    uint64_t number = 0;
    if ((settings.kwic || settings.rank) && take_number(&rest, &number) && !*rest)
        return usage_error("%s: no such archive; if %s is not the query, write --%s=%s",
                           first_archive, query, settings.kwic ? "kwic" : "rank", query);
    return EXIT_DONE;
}

static int run_search(string_list operands)
{
    const table_form form = settings.json ? TABLE_JSON : settings.csv ? TABLE_CSV : TABLE_TEXT;
    if (settings.list) return count_query_list(settings.list, form, operands);
    if (operands.count < 2) return usage_error("too few arguments: search takes QUERY ARCHIVE...");
    if (settings.count && settings.json)
        return usage_error("--count and --json cannot be used together without --file");
    const char *text = operands.items[0];
    const string_list archives = {operands.items + 1, operands.count - 1};
    if (check_order(text, archives.items[0]) != EXIT_DONE) return EXIT_ERROR;
    if (!settings.quiet) hint_at_filter(archives);
    /* A hit in a field shows that it is there, and spares the check. */
    const bool checks_later =
        chosen_fields().count == 1 && shown_paths.count == 0 && !settings.explain;
    if (!checks_later && check_fields(archives, shown_paths) != EXIT_DONE) return EXIT_ERROR;
    wh_query *query = NULL;
    if (parse_query(text, 0, &query) != EXIT_DONE) return EXIT_ERROR;

    search_run run = {.query = query, .labels_archives = true};
    choose_output(&run);
    run.options.fields = chosen_fields().items;
    run.options.field_count = chosen_fields().count;
    if (is_in_record()) run.options.flags |= WH_SEARCH_IN_RECORD;
    if (!settings.quiet) run.options.observer.report = show_report;
    const bool shows_total = run.take_results == take_count;
    if (wants_no_lines()) run.take_results = NULL;
    int status = search_operands(&run, archives);
    if (checks_later && status == EXIT_NOTHING_FOUND &&
        check_fields(archives, shown_paths) != EXIT_DONE)
        status = EXIT_ERROR;
    hits_end(&hits);
    relevance_end(&best);
    /* A total that lacks an archive would be a wrong answer. */
    if (shows_total && status != EXIT_ERROR) print_count(&(line_printer){0}, NULL, "", total_hits);
    if (status == EXIT_NOTHING_FOUND && !settings.quiet) hint_at_query(text);
    free(printer.name.bytes);
    free(printer.fields.bytes);
    wh_query_free(query);
    return status;
}

const cli_command search_command = {
    .name = "search",
    .operands = "QUERY ARCHIVE...",
    .summary = "find words and phrases",
    .description =
        "Prints NAME:LINE:TEXT for each line that a hit touches. A term matches whole words, "
        "whatever their case, normal form or style of apostrophe. Terms side by side are a phrase, "
        "which may run over line breaks. Punctuation that is typed must be there.\n"
        "* is any run of word characters; word~1 and word~2 allow that many edits; /regex/ matches "
        "one whole word. AND, OR, NOT, NEAR/n and parentheses combine terms. Double quotes make "
        "all of these literal.",
    .examples = "wordhuff search 'white whale' novels.whf\n"
                "wordhuff search --kwic --sort right 'harpoon*' novels.whf\n"
                "wordhuff search -c -F -f phrases.txt novels.whf\n"
                "wordhuff search --field text --show id walrus dataset.whf\n"
                "wordhuff search -l --in document 'whale NOT ship' novels.whf",
    .min_operands = 1,
    .options = {matching_options, hit_options, search_options, field_options, limit_options,
                filter_options, wait_options},
    .run = run_search,
};

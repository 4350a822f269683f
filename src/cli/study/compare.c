#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/base/escape.h"
#include "cli/base/memory.h"
#include "cli/base/messages.h"
#include "cli/base/suggest.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/commands/writing.h"
#include "cli/study/compare_chart.h"
#include "cli/study/compare_report.h"
#include "cli/study/svg.h"

#define MAX_PANELS 10000

static struct {
    uint32_t methods;
    const char *svg, *encoding, *text;
    bool by_document, growth, expand;
    table_form form;
} settings;

static output *const out = &standard_output;

/* "word" will do for "word-huffman". */
static bool take_method(wh_text given)
{
    suggestion nearest = {.typed = given.bytes, .typed_len = given.len};
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++) {
        const char *name = wh_method_name(method);
        if (strncmp(name, given.bytes, given.len) == 0 &&
            (name[given.len] == '\0' || name[given.len] == '-')) {
            settings.methods |= 1U << method;
            return true;
        }
        suggest_consider(&nearest, name);
    }
    if (nearest.word)
        usage_error("--methods: unknown method '%.*s'; did you mean '%s'?", (int)given.len,
                    given.bytes, nearest.word);
    else
        usage_error("--methods: unknown method '%.*s'", (int)given.len, given.bytes);
    return false;
}

static bool take_methods(const char *list)
{
    do {
        if (!take_method(take_item(&list, ','))) return false;
    } while (*list);
    return true;
}

static const cli_option compare_options[] = {
    {"text", 0, "no file, but this text", .value = "TEXT", .text = &settings.text},
    {"methods", 0, "only these, with commas between, such as char,word,gzip", .value = "LIST",
     .take = take_methods},
    {"by-document", 0, "also measure each document alone", .excludes = "growth",
     .flag = &settings.by_document},
    {"growth", 0, "measure growing prefixes, to show where words start to win",
     .flag = &settings.growth},
    {"svg", 0, "also draw a chart in FILE", .value = "FILE", .text = &settings.svg},
    {"expand", 0, "measure the members of compressed files, tar, zip and 7z",
     .flag = &settings.expand},
    {"encoding", 0, "the encoding of every input (default: detect it)", .value = "NAME",
     .text = &settings.encoding},
    {0},
};

/* The panels are those of the chart: the whole corpus first, and then each document. */
typedef struct results {
    chart_panel *panels;
    size_t count, capacity;
    uint64_t rows; /* of documents or prefixes, so far */
    json_writer json;
    table csv;
    wh_growth growth;
} results;

static void add_panel(results *found, label name, const wh_comparison *comparison)
{
    if (!settings.svg || found->count > MAX_PANELS) return;
    found->panels =
        make_room(found->panels, &found->capacity, found->count + 1, sizeof *found->panels);
    found->panels[found->count++] = (chart_panel){name, *comparison};
}

static const char *stdin_name(void)
{
    return settings.text ? "text" : "stdin";
}

static label name_inputs(string_list paths)
{
    byte_buffer names = {0};
    for (size_t i = 0; i < paths.count; i++) {
        const char *name = strcmp(paths.items[i], "-") == 0 ? stdin_name() : paths.items[i];
        if (i > 0) buffer_append(&names, ", ", 2);
        buffer_append(&names, name, strlen(name));
    }
    const label name = label_of_name((wh_text){names.bytes, names.len});
    free(names.bytes);
    return name;
}

/* A document, or without a name a prefix. */
static void show_row(results *found, const char *name, const wh_comparison *comparison)
{
    progress_erase();
    if (settings.form == TABLE_JSON) {
        json_open(&found->json, NULL, JSON_OBJECT);
        if (name) json_string(&found->json, "name", name);
        show_comparison_json(&found->json, comparison);
        json_close(&found->json);
    } else if (settings.form == TABLE_CSV) {
        show_comparison_csv(&found->csv, comparison, name);
    } else {
        show_share_line(comparison, name, found->rows == 0);
    }
    found->rows++;
}

static wh_status show_document(void *context, const char *name, const wh_comparison *comparison)
{
    show_row(context, name, comparison);
    add_panel(context, label_of_name(text_of(name)), comparison);
    return WH_OK;
}

static void show_crossover(results *found, wh_method rival, const char *key)
{
    const uint64_t size = crossover_of(&found->growth, rival);
    const sentence words = describe_crossover(&found->growth, rival);
    if (settings.form == TABLE_JSON && size)
        json_number(&found->json, key, size);
    else if (settings.form == TABLE_JSON)
        json_null(&found->json, key);
    else if (settings.form == TABLE_TEXT && *words.text)
        out_format(out, "%s\n", words.text);
}

static wh_status show_rows(wh_corpus *corpus, results *found)
{
    if (settings.form == TABLE_JSON)
        json_open(&found->json, settings.growth ? "growth" : "documents", JSON_ROWS);
    if (settings.form == TABLE_TEXT) out_end_line(out);
    for (size_t i = 0; i < found->growth.count; i++)
        show_row(found, NULL, &found->growth.points[i]);
    const wh_status status =
        settings.by_document ? wh_compare_documents(corpus, show_document, found) : WH_OK;
    if (status == WH_OK && settings.form == TABLE_JSON) json_close(&found->json);
    if (!settings.growth) return status;
    if (settings.form == TABLE_TEXT) out_end_line(out);
    show_crossover(found, WH_METHOD_CHAR_HUFFMAN, "words_overtake_characters");
    show_crossover(found, WH_METHOD_GZIP, "words_overtake_gzip");
    return status;
}

/* The table has a row for a missing program. Elsewhere it has none, so a notice names it. `json`
 * may be NULL. */
static void name_missing(const wh_comparison *whole, json_writer *json)
{
    if (json) json_open(json, "missing", JSON_ARRAY);
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++) {
        if (!whole->methods[method].missing) continue;
        notice("%s is not installed, so it is left out", wh_method_name(method));
        if (json) json_string(json, NULL, wh_method_name(method));
    }
    if (json) json_close(json);
}

static wh_status report(wh_corpus *corpus, results *found, const wh_comparison *whole)
{
    const bool has_rows = settings.by_document || settings.growth;
    progress_erase();
    if (settings.form == TABLE_JSON) {
        json_open(&found->json, NULL, JSON_OBJECT);
        name_missing(whole, &found->json);
        show_comparison_json(&found->json, whole);
    } else if (settings.form == TABLE_CSV) {
        name_missing(whole, NULL);
        begin_comparison_csv(&found->csv, settings.by_document);
        if (!has_rows) show_comparison_csv(&found->csv, whole, NULL);
    } else {
        show_comparison(whole);
    }
    const wh_status status = has_rows ? show_rows(corpus, found) : WH_OK;
    if (status == WH_OK && settings.form == TABLE_JSON) json_close(&found->json);
    return status;
}

static void start_step(void *context, const char *step)
{
    (void)context;
    progress_start(step);
}

static wh_status compare(string_list paths, results *found)
{
    wh_compare_options options = {.pack = start_writing("packing"),
                                  .methods = settings.methods,
                                  .stdin_name = stdin_name(),
                                  .starting = start_step};
    options.pack.encoding = settings.encoding;
    options.pack.expand = settings.expand;
    wh_corpus *corpus = NULL;
    wh_comparison whole;
    wh_status status = wh_corpus_open(paths.items, paths.count, &options, &corpus);
    if (status == WH_OK)
        status = settings.growth ? wh_compare_growth(corpus, &found->growth)
                                 : wh_compare(corpus, &whole);
    if (status == WH_OK) {
        if (settings.growth) whole = found->growth.points[found->growth.count - 1];
        add_panel(found, name_inputs(paths), &whole);
        status = report(corpus, found, &whole);
    }
    wh_corpus_free(corpus);
    return status;
}

static int draw_chart(const results *found)
{
    output *chart = out_open(settings.svg);
    if (!chart) return EXIT_ERROR;
    if (found->rows > MAX_PANELS)
        warning("%s: only the first %d documents are drawn", settings.svg, MAX_PANELS);
    if (settings.growth)
        draw_growth_chart(chart, &found->panels[0].name, &found->growth);
    else
        draw_bar_chart(chart, found->panels, found->count);
    out_close(chart);
    return EXIT_DONE;
}

static int check_paths(string_list paths)
{
    if (paths.count == 0 && !settings.text)
        return usage_error("too few arguments: compare takes PATH..., or --text");
    if (paths.count > 0 && settings.text)
        return usage_error("unexpected argument '%s': --text stands in place of any PATH",
                           paths.items[0]);
    if (check_one_dash(count_dashes(paths)) != EXIT_DONE) return EXIT_ERROR;
    return check_chart_path(settings.svg, paths);
}

/* A corpus is read from paths, so --text takes the place of standard input. */
static int put_on_standard_input(const char *text)
{
    output *file = out_open_scratch();
    if (!file) return EXIT_ERROR;
    out_string(file, text);
    out_flush(file);
    const bool is_placed = lseek(file->fd, 0, SEEK_SET) == 0 && dup2(file->fd, STDIN_FILENO) >= 0;
    const int status =
        is_placed ? EXIT_DONE : fail("%s: cannot read: %s", file->name, strerror(errno));
    out_close(file);
    return status;
}

static int run_compare(string_list paths)
{
    if (check_paths(paths) != EXIT_DONE) return EXIT_ERROR;
    const char *dash = "-";
    if (settings.text) {
        if (put_on_standard_input(settings.text) != EXIT_DONE) return EXIT_ERROR;
        paths = (string_list){&dash, 1};
    }
    settings.form = chosen_table_form();
    results found = {.json = {.out = out}};
    int status = exit_status_of(compare(paths, &found));
    if (status == EXIT_DONE && settings.svg) status = draw_chart(&found);
    free(found.panels);
    return status;
}

const cli_command compare_command = {
    .name = "compare",
    .operands = "PATH...",
    .summary = "compare word-level coding with other methods",
    .description =
        "Encodes files, folders, standard input (-) or the documents of an archive by each method, "
        "decodes them again, and shows the sizes. The methods are run-length, byte-huffman, "
        "char-huffman, word-huffman, phrase-huffman, archive (the file that pack makes), and the "
        "programs gzip, bzip2, zstd and xz where they are installed.\n"
        "A Huffman size includes the code's table. The entropy is the least payload that any code "
        "for those symbols could have, in bits a character. Temporary files go to $TMPDIR.",
    .examples = "wordhuff compare novels/ --svg sizes.svg\n"
                "wordhuff compare novels.whf --methods char,word,gzip --growth\n"
                "wordhuff compare --text abracadabra",
    .options = {compare_options, table_options, filter_options, coding_options, wait_options},
    .run = run_compare,
};

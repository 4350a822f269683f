#include <inttypes.h>
#include <stdlib.h>

#include "cli/args/help.h"
#include "cli/base/escape.h"
#include "cli/base/memory.h"
#include "cli/base/messages.h"
#include "cli/base/paths.h"
#include "cli/base/suggest.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/commands/writing.h"
#include "cli/study/compare_chart.h"
#include "cli/study/compare_report.h"

static struct {
    uint32_t methods;
    const char *svg, *encoding;
    bool by_document, growth, csv, json, expand;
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
        if (!take_method(take_part(&list, ','))) return false;
    } while (*list);
    return true;
}

static const cli_option compare_options[] = {
    {"methods", 0, "only these, with commas between, such as char,word,gzip", .value = "LIST",
     .take = take_methods},
    {"by-document", 0, "also measure each document alone", .excludes = "growth",
     .flag = &settings.by_document},
    {"growth", 0, "measure growing prefixes, to show where words start to win",
     .flag = &settings.growth},
    {"svg", 0, "also draw a chart in FILE", .value = "FILE", .text = &settings.svg},
    {"csv", 0, "print CSV", .excludes = "json", .flag = &settings.csv},
    {"json", 0, "print JSON", .flag = &settings.json},
    {"expand", 0, "measure the members of .gz, .zst, .xz, .bz2, tar and zip files",
     .flag = &settings.expand},
    {"encoding", 0, "the encoding of every input (default: detect it)", .value = "NAME",
     .text = &settings.encoding},
    {0},
};

/* The whole corpus comes first in the panels, and then each document. */
typedef struct results {
    chart_panel *panels;
    size_t count, capacity;
    json_array parts;
    wh_growth growth;
} results;

static void add_panel(results *found, label name, const wh_comparison *comparison)
{
    found->panels =
        make_room(found->panels, &found->capacity, found->count + 1, sizeof *found->panels);
    found->panels[found->count++] = (chart_panel){name, *comparison};
}

static label name_inputs(string_list paths)
{
    byte_buffer names = {0};
    for (size_t i = 0; i < paths.count; i++) {
        const char *name = strcmp(paths.items[i], "-") == 0 ? "stdin" : paths.items[i];
        if (i > 0) buffer_append(&names, ", ", 2);
        buffer_append(&names, name, strlen(name));
    }
    const label name = label_of_name((wh_text){names.bytes, names.len});
    free(names.bytes);
    return name;
}

/* A document, or without a name a prefix. */
static void show_part(results *found, const char *name, const wh_comparison *comparison,
                      bool is_first)
{
    progress_erase();
    if (settings.json) {
        json_array_next(&found->parts);
        out_char(out, '{');
        if (name) {
            out_json_text(out, "name", text_of(name));
            out_char(out, ',');
        }
        show_comparison_json(comparison);
        out_char(out, '}');
    } else if (settings.csv) {
        show_comparison_csv(comparison, name);
    } else {
        show_share_line(comparison, name, is_first);
    }
}

static wh_status show_document(void *context, const char *name, const wh_comparison *comparison)
{
    results *found = context;
    show_part(found, name, comparison, found->count == 1);
    add_panel(found, label_of_name(text_of(name)), comparison);
    return WH_OK;
}

static void show_crossover(const wh_growth *growth, wh_method rival, const char *key)
{
    const uint64_t size = crossover_of(growth, rival);
    const sentence words = describe_crossover(growth, rival);
    if (settings.json && size)
        out_json_number(out, key, size);
    else if (settings.json)
        out_format(out, ",\"%s\":null", key);
    else if (!settings.csv && *words.text)
        out_format(out, "%s\n", words.text);
}

static wh_status show_parts(wh_corpus *corpus, results *found)
{
    if (settings.json)
        out_string(out, settings.growth ? ",\"growth\":" : ",\"documents\":");
    else if (!settings.csv)
        out_end_line(out);
    const wh_growth *growth = &found->growth;
    for (size_t i = 0; i < growth->count; i++) show_part(found, NULL, &growth->points[i], i == 0);
    const wh_status status =
        settings.by_document ? wh_compare_documents(corpus, show_document, found) : WH_OK;
    if (status == WH_OK && settings.json) json_array_end(&found->parts);
    if (!settings.growth) return status;
    if (!settings.json && !settings.csv) out_end_line(out);
    show_crossover(growth, WH_METHOD_CHAR_HUFFMAN, "words_overtake_characters");
    show_crossover(growth, WH_METHOD_GZIP, "words_overtake_gzip");
    return status;
}

/* The table has a row for a missing program. Elsewhere it has none, so a notice names it. */
static void name_missing(const wh_comparison *whole)
{
    if (settings.json) out_string(out, "\"missing\":[");
    const char *comma = "";
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++) {
        if (!whole->methods[method].missing) continue;
        notice("%s is not installed, so it is left out", wh_method_name(method));
        if (settings.json) out_format(out, "%s\"%s\"", comma, wh_method_name(method));
        comma = ",";
    }
    if (settings.json) out_string(out, "],");
}

static wh_status report(wh_corpus *corpus, results *found, const wh_comparison *whole)
{
    const bool has_parts = settings.by_document || settings.growth;
    progress_erase();
    if (settings.json) {
        out_char(out, '{');
        name_missing(whole);
        show_comparison_json(whole);
    } else if (settings.csv) {
        name_missing(whole);
        show_csv_heading(settings.by_document);
        if (!has_parts) show_comparison_csv(whole, NULL);
    } else {
        show_comparison(whole);
    }
    const wh_status status = has_parts ? show_parts(corpus, found) : WH_OK;
    if (status == WH_OK && settings.json) out_string(out, "}\n");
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
                                  .stdin_name = "stdin",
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
    if (settings.growth)
        draw_growth_chart(chart, &found->panels[0].name, &found->growth);
    else
        draw_bar_chart(chart, found->panels, found->count);
    out_close(chart);
    return EXIT_DONE;
}

static int check_paths(string_list paths)
{
    size_t dashes = 0;
    for (size_t i = 0; i < paths.count; i++) {
        dashes += strcmp(paths.items[i], "-") == 0;
        if (settings.svg && is_same_file(settings.svg, paths.items[i]))
            return fail("%s: --svg would overwrite an input; give it another name", settings.svg);
    }
    if (dashes > 1) return usage_error("standard input can be read only once; give - just once");
    /* In 'compare --svg a.txt b.txt', the name of the chart was most likely left out. */
    if (settings.svg && is_regular_file(settings.svg) && !has_suffix(settings.svg, ".svg"))
        return fail("%s: --svg replaces only a file whose name ends in .svg; give it another name",
                    settings.svg);
    return EXIT_DONE;
}

static int run_compare(string_list paths)
{
    if (check_paths(paths) != EXIT_DONE) return EXIT_ERROR;
    results found = {.parts = {.out = out}};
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
                "wordhuff compare novels.whf --methods char,word,gzip --growth",
    .min_operands = 1,
    .options = {compare_options, filter_options, coding_options, wait_options},
    .run = run_compare,
};

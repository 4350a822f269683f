#include "cli/commands/searching.h"

#include <inttypes.h>

#include "cli/base/messages.h"
#include "cli/commands/archives.h"

/* In the order of --in. */
enum {
    IN_LINE = 1,
    IN_DOCUMENT,
    IN_RECORD
};

static struct {
    uint64_t max_lines, before, after, around;
    bool has_before, has_after, has_around, stats;
    int case_flag, scope;
    bool ignores_accents, is_literal, whole_words;
} settings = {.max_lines = UINT64_MAX};

const cli_option matching_options[] = {
    {"case-sensitive", 's', "respect case", .choice = &settings.case_flag,
     .constant = WH_QUERY_CASE_SENSITIVE},
    {"ignore-case", 'i', "ignore case, as by default", .choice = &settings.case_flag},
    {"ignore-accents", 0, "let a letter match whatever its accents or strokes",
     .flag = &settings.ignores_accents},
    {"fixed-strings", 'F', "take a query literally, as one phrase with no operator or wildcard",
     .flag = &settings.is_literal},
    {0},
};

const cli_option hit_options[] = {
    {"whole-words", 'w', "take only whole words, as 'words' counts them: won misses won't",
     .flag = &settings.whole_words},
    {"in", 0, "where AND and NOT look: in a line (the default), a document or a record",
     .value = "SCOPE", .choices = "line|document|record", .choice = &settings.scope},
    {0},
};

/* As in grep, a negative number is no limit. */
static bool take_max_lines(const char *text)
{
    const bool is_negative = *text == '-';
    const char *rest = text + is_negative;
    if (!take_number(&rest, &settings.max_lines) || *rest) {
        usage_error("--max-count takes a whole number, not '%s'", text);
        return false;
    }
    if (is_negative && settings.max_lines > 0) settings.max_lines = UINT64_MAX;
    return true;
}

const cli_option limit_options[] = {
    {"max-count", 'm', "stop each document after N lines with hits", .value = "N",
     .take = take_max_lines},
    {"after-context", 'A', "print N lines after each", .value = "N", .excludes = "json kwic rank",
     .number = &settings.after, .flag = &settings.has_after},
    {"before-context", 'B', "print N lines before each", .value = "N", .excludes = "json kwic rank",
     .number = &settings.before, .flag = &settings.has_before},
    {"context", 'C', "print N lines before and after each", .value = "N",
     .excludes = "json kwic rank", .number = &settings.around, .flag = &settings.has_around},
    {NULL, '#', "the same as --context=NUM", .value = "NUM", .number = &settings.around,
     .flag = &settings.has_around},
    {"stats", 0, "report on standard error how much was read and decoded", .flag = &settings.stats},
    {0},
};

wh_status compile_query(const char *text, uint32_t flags, wh_query **out)
{
    flags |= (uint32_t)settings.case_flag;
    if (settings.whole_words) flags |= WH_QUERY_WHOLE_WORDS;
    if (settings.scope == IN_DOCUMENT) flags |= WH_QUERY_IN_DOCUMENT;
    if (settings.ignores_accents) flags |= WH_QUERY_IGNORE_ACCENTS;
    return (settings.is_literal ? wh_query_literal : wh_query_parse)(text, strlen(text), flags,
                                                                     out);
}

int parse_query(const char *text, uint32_t flags, wh_query **out)
{
    return exit_status_of(compile_query(text, flags, out));
}

bool is_in_record(void)
{
    return settings.scope == IN_RECORD;
}

bool wants_context(void)
{
    return settings.has_before || settings.has_after || settings.has_around;
}

bool wants_no_lines(void)
{
    return settings.max_lines == 0;
}

bool wants_stats(void)
{
    return settings.stats;
}

wh_search_options chosen_search_options(bool with_context)
{
    wh_search_options options = {.filter = chosen_filter()};
    if (settings.max_lines != UINT64_MAX) options.max_lines = settings.max_lines;
    if (with_context) {
        options.lines_before = settings.has_before ? settings.before : settings.around;
        options.lines_after = settings.has_after ? settings.after : settings.around;
    }
    return options;
}

static void add_stats(wh_search_stats *total, const wh_search *search)
{
    wh_search_stats stats;
    wh_search_get_stats(search, &stats);
    total->blocks_read += stats.blocks_read;
    total->blocks_skipped += stats.blocks_skipped;
    total->bit_matches += stats.bit_matches;
    total->symbol_matches += stats.symbol_matches;
    total->blocks_scanned += stats.blocks_scanned;
    total->blocks_walked += stats.blocks_walked;
    total->codes_walked += stats.codes_walked;
    total->hits_counted += stats.hits_counted;
    total->hits += stats.hits;
    total->bytes_decoded += stats.bytes_decoded;
}

static void show_stats(const wh_search_stats *stats)
{
    const struct {
        const char *name;
        uint64_t value;
    } lines[] = {
        {"blocks read", stats->blocks_read},
        {"blocks skipped", stats->blocks_skipped},
        {"bit matches", stats->bit_matches},
        {"symbol matches", stats->symbol_matches},
        {"true hits", stats->hits},
        {"bytes decoded", stats->bytes_decoded},
        {"blocks scanned for bits", stats->blocks_scanned},
        {"blocks walked", stats->blocks_walked},
        {"blocks matched as text",
         stats->blocks_read - stats->blocks_scanned - stats->blocks_walked},
        {"codes walked", stats->codes_walked},
        {"hits from stored counts", stats->hits_counted},
    };
    out_flush(&standard_output);
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++)
        out_format(&standard_error, "%s: %" PRIu64 "\n", lines[i].name, lines[i].value);
    out_flush(&standard_error);
}

wh_status search_open_archive(search_run *run, wh_archive *archive)
{
    wh_search *search = NULL;
    wh_status status = wh_search_start(archive, run->query, &run->options, &search);
    if (status == WH_OK && run->take_results) status = run->take_results(run, search);
    if (search) add_stats(&run->stats, search);
    wh_search_free(search);
    return status;
}

static int search_archive(search_run *run, const char *path)
{
    wh_archive *archive = NULL;
    wh_status status = open_archive(path, &archive);
    if (status == WH_OK) status = search_open_archive(run, archive);
    const int exit_status = exit_status_of(status);
    wh_archive_close(archive);
    return exit_status;
}

int search_operands(search_run *run, string_list paths)
{
    if (!run->search_operand) run->search_operand = search_archive;
    bool failed = false;
    for (size_t i = 0; i < paths.count && !is_finished(run); i++) {
        run->label = run->labels_archives && paths.count > 1 ? paths.items[i] : NULL;
        if (run->search_operand(run, paths.items[i]) != EXIT_DONE) failed = true;
    }
    if (settings.stats) show_stats(&run->stats);
    if (failed && !is_finished(run)) return EXIT_ERROR;
    return run->found ? EXIT_DONE : EXIT_NOTHING_FOUND;
}

#include <stdlib.h>

#include "cli/base/memory.h"
#include "cli/base/messages.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/commands/grep_names.h"
#include "cli/commands/searching.h"
#include "cli/print/lines.h"

#define MAX_PATTERN_MIB 64

enum {
    LIST_MATCHING = 1,
    LIST_OTHERS
};

static struct {
    int syntax, case_flag, listing, hides_name;
    bool word, line, count, quiet, no_messages, line_buffered;
    const char *group_separator;
} settings = {.group_separator = "--"};

static line_printer printer = {.keeps_cr = true};
static string_list expressions, pattern_files;

static bool drop_group_separator(const char *value)
{
    (void)value;
    settings.group_separator = NULL;
    return true;
}

static const cli_option grep_options[] = {
    {"regexp", 'e', "search for PATTERN; may be repeated", .value = "PATTERN",
     .list = &expressions},
    {"file", 'f', "take patterns from FILE, one a line", .value = "FILE", .list = &pattern_files},
    {"fixed-strings", 'F', "patterns are plain strings",
     .excludes = "basic-regexp extended-regexp perl-regexp", .choice = &settings.syntax,
     .constant = WH_GREP_FIXED},
    {"basic-regexp", 'G', "patterns are basic regular expressions, as by default",
     .excludes = "extended-regexp perl-regexp", .choice = &settings.syntax,
     .constant = WH_GREP_BASIC},
    {"extended-regexp", 'E', "patterns are extended regular expressions", .excludes = "perl-regexp",
     .choice = &settings.syntax, .constant = WH_GREP_EXTENDED},
    {"perl-regexp", 'P', "patterns are Perl regular expressions", .choice = &settings.syntax,
     .constant = WH_GREP_PERL},
    {"ignore-case", 'i', "ignore case", .choice = &settings.case_flag,
     .constant = WH_GREP_IGNORE_CASE},
    {"no-ignore-case", 0, "respect case, as by default", .choice = &settings.case_flag},
    {"word-regexp", 'w', "match only whole words", .flag = &settings.word},
    {"line-regexp", 'x', "match only whole lines", .flag = &settings.line},
    {"invert-match", 'v', "select the lines that do not match", .flag = &printer.inverted},
    {"count", 'c', "print the number of selected lines in each document", .flag = &settings.count},
    {"files-with-matches", 'l', "print the names of documents with selected lines",
     .choice = &settings.listing, .constant = LIST_MATCHING},
    {"files-without-match", 'L', "print the names of documents with none",
     .choice = &settings.listing, .constant = LIST_OTHERS},
    {"line-number", 'n', "print line numbers", .flag = &printer.shows_number},
    {"byte-offset", 'b', "print byte offsets", .flag = &printer.shows_offset},
    {"only-matching", 'o', "print only the parts that match", .flag = &printer.only_matches},
    {"no-filename", 'h', "print no names", .choice = &settings.hides_name, .constant = true},
    {"with-filename", 'H', "print names, as by default", .choice = &settings.hides_name},
    {"null", 'Z', "print NUL after each name", .flag = &printer.null_after_name},
    {"quiet", 'q', "print nothing, and stop at the first selected line", .flag = &settings.quiet},
    {"silent", 0, NULL, .flag = &settings.quiet},
    {"no-messages", 's', "say nothing of missing or unreadable archives",
     .flag = &settings.no_messages},
    {"group-separator", 0, "print TEXT between groups of context (default --)", .value = "TEXT",
     .text = &settings.group_separator},
    {"no-group-separator", 0, "print nothing between them", .take = drop_group_separator},
    {"line-buffered", 0, "write each line at once", .flag = &settings.line_buffered},
    {"recursive", 'r', "accepted: every document is searched", .value = NULL},
    {"dereference-recursive", 'R', NULL, .value = NULL},
    {"text", 'a', "accepted: every document is searched as text", .value = NULL},
    {0},
};

/* ---- Patterns -------------------------------------------------------------------------------- */

static void add_expression(byte_buffer *patterns, const char *expression)
{
    buffer_append(patterns, expression, strlen(expression));
    buffer_append(patterns, "\n", 1);
}

static int add_pattern_file(byte_buffer *patterns, const char *path)
{
    FILE *file = open_list(path);
    if (!file) return EXIT_ERROR;
    const size_t most = (size_t)MAX_PATTERN_MIB << 20;
    char piece[1 << 16];
    for (size_t len; patterns->len <= most && (len = fread(piece, 1, sizeof piece, file)) > 0;)
        buffer_append(patterns, piece, len);
    if (close_list(file, path) != EXIT_DONE) return EXIT_ERROR;
    if (patterns->len > most)
        return fail("%s: the patterns pass the limit of %d MiB; search for them in parts", path,
                    MAX_PATTERN_MIB);
    if (patterns->len > 0 && patterns->bytes[patterns->len - 1] != '\n')
        buffer_append(patterns, "\n", 1);
    return EXIT_DONE;
}

/* Takes the first operand for the pattern if no option gave one. */
static int gather_patterns(string_list *operands, byte_buffer *patterns)
{
    const bool takes_operand = expressions.count == 0 && pattern_files.count == 0;
    if (operands->count < (takes_operand ? 2 : 1))
        return usage_error("too few arguments: grep takes a pattern and an archive");
    buffer_append(patterns, "", 0);
    if (takes_operand) {
        add_expression(patterns, operands->items[0]);
        *operands = (string_list){operands->items + 1, operands->count - 1};
    }
    for (size_t i = 0; i < expressions.count; i++) add_expression(patterns, expressions.items[i]);
    for (size_t i = 0; i < pattern_files.count; i++)
        if (add_pattern_file(patterns, pattern_files.items[i]) != EXIT_DONE) return EXIT_ERROR;
    return EXIT_DONE;
}

static uint32_t chosen_flags(void)
{
    return (uint32_t)(settings.syntax | settings.case_flag | (settings.word ? WH_GREP_WORD : 0) |
                      (settings.line ? WH_GREP_LINE : 0) | (printer.inverted ? WH_GREP_INVERT : 0));
}

/* In these cases GNU grep reads nothing, so that even -c prints nothing. */
static bool plainly_selects_nothing(const byte_buffer *patterns)
{
    if (wants_no_lines()) return true;
    if (patterns->len == 0) return !printer.inverted;
    for (size_t i = 0; i < patterns->len; i++)
        if (patterns->bytes[i] != '\n') return false;
    return printer.inverted && !settings.word && !settings.line;
}

/* ---- Results --------------------------------------------------------------------------------- */

static wh_status take_lines(search_run *run, wh_search *search)
{
    const wh_line *line;
    wh_status status;
    uint64_t judged_id = 0;
    bool has_judged = false, is_wanted = false;
    printer_change_archive(&printer);
    while ((status = wh_search_next_line(search, &line)) == WH_OK) {
        if (!has_judged || judged_id != line->document->id) {
            has_judged = true;
            judged_id = line->document->id;
            is_wanted = grep_wants_name(line->document->name);
        }
        if (!is_wanted) continue;
        run->found = true;
        print_line(&printer, NULL, line);
        if (settings.line_buffered) out_flush(&standard_output);
    }
    return status;
}

static wh_status take_documents(search_run *run, wh_search *search)
{
    const wh_document *document;
    uint64_t count;
    wh_status status;
    while ((status = wh_search_next_count(search, &document, &count)) == WH_OK) {
        if (!grep_wants_name(document->name)) continue;
        const bool has_lines = count > 0 && !wants_no_lines();
        run->found |= has_lines;
        if (settings.quiet) break;
        if (!settings.listing)
            print_count(&printer, NULL, document->name, count);
        else if (has_lines == (settings.listing == LIST_MATCHING))
            print_name(&printer, NULL, document->name);
    }
    return status;
}

static void choose_output(search_run *run)
{
    const bool shows_lines = !settings.quiet && !settings.listing && !settings.count;
    printer.shows_name = !settings.hides_name;
    if (wants_context()) printer.group_separator = settings.group_separator;
    run->options = chosen_search_options(shows_lines);
    run->options.filter = grep_rough_filter();
    if (shows_lines) {
        run->options.mark_hits = printer.only_matches || standard_output.colored;
        run->take_results = take_lines;
    } else {
        if (settings.listing || settings.quiet) run->options.max_lines = 1;
        run->options.every_document = !settings.quiet && settings.listing != LIST_MATCHING;
        run->ends_when_found = settings.quiet;
        run->take_results = take_documents;
    }
}

static int run_grep(string_list operands)
{
    byte_buffer patterns = {0};
    wh_query *query = NULL;
    int status = gather_patterns(&operands, &patterns);
    if (status == EXIT_DONE)
        status =
            exit_status_of(wh_query_grep(patterns.bytes, patterns.len, chosen_flags(), &query));
    if (status == EXIT_DONE) {
        search_run run = {.query = query, .hides_unreadable = settings.no_messages};
        choose_output(&run);
        const bool lists_others = settings.listing == LIST_OTHERS && !settings.quiet;
        if (!lists_others && plainly_selects_nothing(&patterns)) run.take_results = NULL;
        status = search_archives(&run, operands);
    }
    wh_query_free(query);
    free(patterns.bytes);
    return status;
}

const cli_command grep_command = {
    .name = "grep",
    .operands = "PATTERN ARCHIVE...",
    .summary = "find lines as GNU grep does",
    .description = "Prints what GNU grep -ra prints for the unpacked files in a UTF-8 locale, in "
                   "archive order, with the same exit status. Documents in other encodings are "
                   "searched as UTF-8, and $ and -x also match before CRLF.",
    .examples = "wordhuff grep -n -E 'harpoon(eer|ist)s?' novels.whf\n"
                "wordhuff grep -F -w -f names.txt novels.whf",
    .options = {grep_options, limit_options, grep_name_options, wait_options},
    .run = run_grep,
};

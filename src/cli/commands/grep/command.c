/* grep: its options and its patterns. */
#include <stdlib.h>

#include "cli/base/list_file.h"
#include "cli/base/messages.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/commands/grep/colors.h"
#include "cli/commands/grep/files.h"
#include "cli/commands/grep/names.h"
#include "cli/commands/grep/operands.h"

#define MAX_PATTERN_MIB 64

static struct {
    int syntax, case_flag;
    bool word, line, keeps_cr, version;
    const char *group_separator;
} settings = {.group_separator = "--"};

static string_list expressions, pattern_files;

static bool drop_group_separator(const char *value)
{
    (void)value;
    settings.group_separator = NULL;
    return true;
}

static bool warn_of_unix_offsets(const char *value)
{
    (void)value;
    warning("--unix-byte-offsets (-u) is obsolete");
    return true;
}

static const cli_option grep_options[] = {
    {"regexp", 'e', "search for PATTERN; may be repeated", .value = "PATTERN",
     .list = &expressions},
    {"file", 'f', "take patterns from FILE, one a line", .value = "FILE", .list = &pattern_files},
    {"fixed-strings", 'F', "patterns are plain strings",
     .excludes = "basic-regexp extended-regexp perl-regexp", .choice = &settings.syntax,
     .constant = WH_GREP_FIXED},
    {"fixed-regexp", 0, NULL, .excludes = "basic-regexp extended-regexp perl-regexp",
     .choice = &settings.syntax, .constant = WH_GREP_FIXED},
    {"basic-regexp", 'G', "patterns are basic regular expressions, as by default",
     .excludes = "extended-regexp perl-regexp", .choice = &settings.syntax,
     .constant = WH_GREP_BASIC},
    {"extended-regexp", 'E', "patterns are extended regular expressions", .excludes = "perl-regexp",
     .choice = &settings.syntax, .constant = WH_GREP_EXTENDED},
    {"perl-regexp", 'P', "patterns are Perl regular expressions", .choice = &settings.syntax,
     .constant = WH_GREP_PERL},
    {"ignore-case", 'i', "ignore case", .choice = &settings.case_flag,
     .constant = WH_GREP_IGNORE_CASE},
    {NULL, 'y', NULL, .choice = &settings.case_flag, .constant = WH_GREP_IGNORE_CASE},
    {"no-ignore-case", 0, "respect case, as by default", .choice = &settings.case_flag},
    {"word-regexp", 'w', "match only whole words", .flag = &settings.word},
    {"line-regexp", 'x', "match only whole lines", .flag = &settings.line},
    {"invert-match", 'v', "select the lines that do not match", .flag = &grep.printer.inverted},
    {"count", 'c', "print the number of selected lines in each document", .flag = &grep.count},
    {"files-with-matches", 'l', "print the names of documents with selected lines",
     .choice = &grep.listing, .constant = LIST_MATCHING},
    {"files-without-match", 'L', "print the names of documents with none", .choice = &grep.listing,
     .constant = LIST_OTHERS},
    {"line-number", 'n', "print line numbers", .flag = &grep.printer.shows_number},
    {"byte-offset", 'b', "print byte offsets", .flag = &grep.printer.shows_offset},
    {"only-matching", 'o', "print only the text that matches", .flag = &grep.printer.only_matches},
    {"no-filename", 'h', "print no names", .choice = &grep.naming, .constant = NAMES_NEVER},
    {"with-filename", 'H', "print names, also for a lone file", .choice = &grep.naming,
     .constant = NAMES_ALWAYS},
    {"null", 'Z', "print NUL after each name", .flag = &grep.printer.null_after_name},
    {"quiet", 'q', "print nothing, and stop at the first selected line", .flag = &grep.quiet},
    {"silent", 0, NULL, .flag = &grep.quiet},
    {"group-separator", 0, "print TEXT between groups of context (default --)", .value = "TEXT",
     .text = &settings.group_separator},
    {"no-group-separator", 0, "print nothing between them", .take = drop_group_separator},
    {"line-buffered", 0, "write each line at once", .flag = &grep.line_buffered},
    {"initial-tab", 'T', "line the text up at a tab stop", .flag = &grep.initial_tab},
    {"null-data", 'z', "lines end with NUL, not LF", .flag = &grep.null_data},
    {"binary", 'U', "let $ and -x take a CR before LF for text", .flag = &settings.keeps_cr},
    {"binary-files", 0, "a document with NULs is text (the default), binary or without-match",
     .value = "TYPE", .choices = "binary|text|without-match", .choice = &grep.binary},
    {"text", 'a', "the same as --binary-files=text", .choice = &grep.binary,
     .constant = BINARY_IS_TEXT},
    {"skip-binary", 'I', "the same as --binary-files=without-match", .choice = &grep.binary,
     .constant = BINARY_IS_SKIPPED},
    {"unix-byte-offsets", 'u', NULL, .take = warn_of_unix_offsets},
    {"version", 'V', "print the version", .flag = &settings.version},
    {0},
};

/* ---- Patterns -------------------------------------------------------------------------------- */

static void add_expression(byte_buffer *patterns, const char *expression)
{
    buffer_append(patterns, expression, strlen(expression));
    buffer_append(patterns, "\n", 1);
}

static bool starts_with(wh_text text, const char *start)
{
    return text.len >= strlen(start) && memcmp(text.bytes, start, strlen(start)) == 0;
}

/* GNU grep takes these bytes for a part of the patterns, and a script may count on that. */
static void warn_of_windows_form(const char *path, wh_text file)
{
    if (starts_with(file, "\xFF\xFE") || starts_with(file, "\xFE\xFF"))
        warning("%s: is in UTF-16, but patterns are taken as bytes; save it as UTF-8", path);
    if (starts_with(file, "\xEF\xBB\xBF"))
        warning(
            "%s: its byte order mark is taken as part of the first pattern; save it without one",
            path);
    if (memmem(file.bytes, file.len, "\r\n", 2))
        warning("%s: its lines end in CRLF, and each CR is taken as part of a pattern; remove them "
                "with tr -d '\\r'",
                path);
}

static int add_pattern_file(byte_buffer *patterns, const char *path)
{
    const size_t start = patterns->len, most = (size_t)MAX_PATTERN_MIB << 20;
    if (read_bytes(path, most, patterns) != EXIT_DONE) return EXIT_ERROR;
    warn_of_windows_form(path, (wh_text){patterns->bytes + start, patterns->len - start});
    if (patterns->len > most)
        return fail("%s: the patterns pass the limit of %d MiB; search for some at a time", path,
                    MAX_PATTERN_MIB);
    if (patterns->len > 0 && patterns->bytes[patterns->len - 1] != '\n')
        buffer_append(patterns, "\n", 1);
    return EXIT_DONE;
}

/* Takes the first operand for the pattern if no option gave one. */
static int gather_patterns(string_list *operands, byte_buffer *patterns)
{
    const bool takes_operand = expressions.count == 0 && pattern_files.count == 0;
    if (operands->count < (size_t)takes_operand + !grep_was_told_to_recurse())
        return usage_error("too few arguments: grep takes a pattern, and an archive, a file, a "
                           "folder or - for standard input");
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
                      (settings.line ? WH_GREP_LINE : 0) |
                      (grep.printer.inverted ? WH_GREP_INVERT : 0) |
                      (settings.keeps_cr ? WH_GREP_KEEP_CR : 0) |
                      (grep.null_data ? WH_GREP_NULL_DATA : 0));
}

/* In these cases GNU grep reads nothing, so that even -c prints nothing. */
static bool plainly_selects_nothing(const byte_buffer *patterns)
{
    if (wants_no_lines()) return true;
    if (patterns->len == 0) return !grep.printer.inverted;
    for (size_t i = 0; i < patterns->len; i++)
        if (patterns->bytes[i] != '\n') return false;
    return grep.printer.inverted && !settings.word && !settings.line;
}

/* ---- The search ------------------------------------------------------------------------------ */

static search_run choose_output(const wh_query *query)
{
    line_printer *printer = &grep.printer;
    printer->null_after_line = grep.null_data;
    if (wants_context()) printer->group_separator = settings.group_separator;
    if (standard_output.colored) take_grep_colors(printer->inverted);

    search_run run = {.query = query,
                      .options = chosen_search_options(grep_shows_lines()),
                      .ends_when_found = grep.quiet};
    run.options.filter = grep_rough_filter();
    if (grep_shows_lines()) {
        run.options.mark_hits = printer->only_matches || standard_output.colored;
    } else {
        if (grep.listing || grep.quiet) run.options.max_lines = 1;
        run.options.every_document = !grep.quiet && grep.listing != LIST_MATCHING;
    }
    return run;
}

static int run_grep(string_list operands)
{
    if (settings.version) {
        out_format(&standard_output, "wordhuff %s\n", wh_version());
        return EXIT_DONE;
    }
    byte_buffer patterns = {0};
    wh_query *query = NULL;
    int status = gather_patterns(&operands, &patterns);
    if (status == EXIT_DONE)
        status =
            exit_status_of(wh_query_grep(patterns.bytes, patterns.len, chosen_flags(), &query));
    if (status == EXIT_DONE) {
        const bool lists_others = grep.listing == LIST_OTHERS && !grep.quiet;
        grep_only_opens = !lists_others && plainly_selects_nothing(&patterns);
        status = grep_operands(choose_output(query), operands);
    }
    wh_query_free(query);
    free(patterns.bytes);
    free(grep.printer.name.bytes);
    grep_names_free();
    return status;
}

const cli_command grep_command = {
    .name = "grep",
    .operands = "PATTERN ARCHIVE...",
    .summary = "find lines as GNU grep does",
    .description = "Prints what GNU grep -ra prints for the unpacked files in a UTF-8 locale, in "
                   "archive order, with the same exit status. Documents in other encodings are "
                   "searched as UTF-8, and $ and -x also match before CRLF.\n"
                   "In place of an archive may stand a plain or compressed file, a folder, or - "
                   "for standard input.",
    .examples = "wordhuff grep -n -E 'harpoon(eer|ist)s?' novels.whf\n"
                "wordhuff grep -F -w -f names.txt novels.whf\n"
                "wordhuff grep -c timeout old-logs.whf app.log.1.gz app.log",
    .options = {grep_options, limit_options, grep_name_options, grep_operand_options, wait_options},
    .run = run_grep,
};

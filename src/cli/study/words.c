/* The frequency lists: words and ngrams. */
#include "cli/base/messages.h"
#include "cli/base/paths.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/commands/corpus.h"
#include "cli/commands/fields.h"
#include "cli/commands/hints.h"
#include "cli/commands/searching.h"
#include "cli/print/sheet.h"

static sheet listed = {.table.json_first = 1};
static uint64_t run_length = 2;
static const char *with;

static const cli_option frequency_options[] = {
    {"top", 0, "only the N commonest", .value = "N", .min = 1, .number = &study_options.top},
    {"min-count", 0, "only those that occur at least N times", .value = "N",
     .number = &study_options.min_count},
    {0},
};

static wh_status show_frequency(void *context, const wh_frequency *row)
{
    sheet_row(context, (cell[]){number_cell(row->count), text_cell(row->text)});
    return WH_OK;
}

static int ask_words(const corpus *opened)
{
    return exit_status_of(wh_study_words(opened->archives, opened->paths.count, opened->query,
                                         &study_options, show_frequency, &listed));
}

/* The last operand is the pattern, unless it is named or begins as an archive does. */
static bool is_pattern(const char *operand)
{
    if (has_suffix(operand, ".whf") && !strpbrk(operand, "*~\"")) return false;
    wh_archive *archive = NULL;
    if (!is_regular_file(operand)) return true;
    const wh_status status = open_archive(operand, &archive);
    wh_archive_close(archive);
    return status == WH_ERR_NOT_ARCHIVE;
}

static int run_words(string_list operands)
{
    static const char *const columns[] = {"count", "word", NULL};
    listed.table.columns = columns;
    const char *last = operands.items[operands.count - 1];
    const char *pattern = operands.count > 1 && is_pattern(last) ? last : NULL;
    if (pattern) operands.count--;
    const int status = sheet_end(&listed, with_corpus(operands, pattern, 0, ask_words));
    if (status == EXIT_NOTHING_FOUND && pattern) hint_at_word_pattern(pattern);
    return status;
}

const cli_command words_command = {
    .name = "words",
    .operands = "ARCHIVE... [PATTERN]",
    .summary = "list words by frequency",
    .description = "Prints COUNT, a tab and WORD for each word, the commonest first. PATTERN is a "
                   "query as for search, and keeps the words that it matches whole.",
    .examples = "wordhuff words novels.whf --fold --top 20\n"
                "wordhuff words novels.whf 'whal*'",
    .min_operands = 1,
    .options = {frequency_options, listing_options, table_options, matching_options, filter_options,
                field_options, memory_options, wait_options},
    .run = run_words,
};

static const cli_option ngram_options[] = {
    {"length", 'n', "runs of K words (default 2)", .value = "K", .min = 1, .max = WH_MAX_NGRAM,
     .number = &run_length},
    {"with", 0, "only the runs that hold a hit of QUERY", .value = "QUERY", .text = &with},
    {0},
};

static int ask_ngrams(const corpus *opened)
{
    return exit_status_of(wh_study_ngrams(opened->archives, opened->paths.count,
                                          (uint32_t)run_length, opened->query, &study_options,
                                          show_frequency, &listed));
}

static int run_ngrams(string_list operands)
{
    static const char *const columns[] = {"count", "ngram", NULL};
    listed.table.columns = columns;
    const int status = sheet_end(&listed, with_corpus(operands, with, 0, ask_ngrams));
    if (status == EXIT_NOTHING_FOUND && with) hint_at_query(with);
    return status;
}

const cli_command ngrams_command = {
    .name = "ngrams",
    .operands = "ARCHIVE...",
    .summary = "list runs of words by frequency",
    .description = "Prints COUNT, a tab and WORDS for each run of K words, the commonest first. "
                   "Runs may overlap. They pass over punctuation and line breaks, but never from "
                   "one document, record or field value to the next. A run that has a stop word is "
                   "left out.",
    .examples = "wordhuff ngrams -n 3 --fold --top 20 novels.whf\n"
                "wordhuff ngrams -n 4 --with 'whale*' --min-count 2 novels.whf",
    .min_operands = 1,
    .options = {ngram_options, frequency_options, listing_options, table_options, matching_options,
                hit_options, filter_options, field_options, memory_options, wait_options},
    .run = run_ngrams,
};

#include "cli/base/messages.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/commands/hints.h"
#include "cli/commands/searching.h"
#include "cli/print/table.h"

static wh_words_options wanted;
static table listed = {.columns = COLUMNS("count", "word"), .json_first = 1};

static const cli_option words_options[] = {
    {"top", 0, "only the N commonest", .value = "N", .min = 1, .number = &wanted.top},
    {"fold", 0, "join words that differ in case, normal form or apostrophe", .flag = &wanted.fold},
    {0},
};

static wh_status show_word(void *context, wh_text word, uint64_t count)
{
    table_row(context, (cell[]){number_cell(count), text_cell(word)});
    return WH_OK;
}

static wh_status show_words(wh_archive *archive, string_list rest)
{
    (void)rest;
    listed.form = chosen_table_form();
    table_begin(&listed);
    const wh_status status = wh_archive_words(archive, &wanted, show_word, &listed);
    if (status == WH_OK) table_end(&listed);
    return status;
}

static int run_words(string_list operands)
{
    if (operands.count > 1 && looks_like_archive(operands.items[1]))
        return usage_error("%s: an archive in the pattern's place; words takes one archive, and "
                           "then a pattern",
                           operands.items[1]);
    wh_query *pattern = NULL;
    if (operands.count > 1 && parse_query(operands.items[1], 0, &pattern) != EXIT_DONE)
        return EXIT_ERROR;
    wanted.pattern = pattern;
    const int status = with_archive(operands, show_words);
    wh_query_free(pattern);
    if (status != EXIT_DONE || listed.rows > 0) return status;
    if (operands.count > 1) hint_at_word_pattern(operands.items[1]);
    return EXIT_NOTHING_FOUND;
}

const cli_command words_command = {
    .name = "words",
    .operands = "ARCHIVE [PATTERN]",
    .summary = "list words by frequency",
    .description = "Prints COUNT, a tab and WORD for each word, the commonest first. PATTERN is a "
                   "query as for search, and keeps the words that it matches whole.",
    .examples = "wordhuff words novels.whf --fold --top 20\n"
                "wordhuff words novels.whf 'whal*'",
    .min_operands = 1,
    .max_operands = 2,
    .options = {words_options, table_options, matching_options, wait_options},
    .run = run_words,
};

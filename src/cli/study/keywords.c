#include "cli/base/messages.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/commands/corpus.h"
#include "cli/commands/fields.h"
#include "cli/print/sheet.h"

#include <stdlib.h>

static string_list references;
static size_t target_count;
static sheet listed = {
    .table.columns = COLUMNS("word", "count", "reference_count", "ll", "log_ratio"),
    .headings = COLUMNS("word", "count", "in reference", "log-likelihood", "log ratio")};

static const cli_option keyword_options[] = {
    {"reference", 0, "compare all the operands with this archive; may be repeated",
     .value = "ARCHIVE", .list = &references},
    {"min-count", 0, "only words that occur at least N times, the reference apart", .value = "N",
     .number = &study_options.min_count},
    {"top", 0, "only the first N", .value = "N", .min = 1, .number = &study_options.top},
    {0},
};

static wh_status show_keyword(void *context, const wh_keyword *row)
{
    sheet_row(context, (cell[]){text_cell(row->word), number_cell(row->count),
                                number_cell(row->reference_count), score_cell(row->ll, 2),
                                score_cell(row->log_ratio, 2)});
    return WH_OK;
}

static int ask_keywords(const corpus *opened)
{
    return exit_status_of(wh_study_keywords(
        opened->archives, target_count, opened->archives + target_count,
        opened->paths.count - target_count, &study_options, show_keyword, &listed));
}

static int run_keywords(string_list operands)
{
    target_count = references.count > 0 ? operands.count : 1;
    string_list paths = {.count = operands.count + references.count};
    paths.items = make_room(NULL, &(size_t){0}, paths.count, sizeof *paths.items);
    for (size_t i = 0; i < paths.count; i++)
        paths.items[i] =
            i < operands.count ? operands.items[i] : references.items[i - operands.count];
    const int status = sheet_end(&listed, with_corpus(paths, NULL, 0, ask_keywords));
    free(paths.items);
    return status;
}

const cli_command keywords_command = {
    .name = "keywords",
    .operands = "ARCHIVE [REFERENCE...]",
    .summary = "list the words that set a corpus apart from another",
    .description = "Prints the words that are most typical of ARCHIVE beside the references, by "
                   "log-likelihood. Those most typical of the references come last, with negative "
                   "scores. A log ratio of 1 means twice as common, and 2 four times.\n"
                   "With no reference, the documents that --include chooses are set against the "
                   "rest of the archive.",
    .examples = "wordhuff keywords melville.whf novels.whf --fold --top 20\n"
                "wordhuff keywords novels.whf --include 'austen*' --top 20",
    .min_operands = 1,
    .options = {keyword_options, listing_options, table_options, filter_options, field_options,
                memory_options, wait_options},
    .run = run_keywords,
};

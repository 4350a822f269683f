#include "cli/base/messages.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/commands/corpus.h"
#include "cli/commands/fields.h"
#include "cli/commands/hints.h"
#include "cli/commands/searching.h"
#include "cli/print/sheet.h"

enum {
    USUAL_WINDOW = 5,
    USUAL_MIN_COUNT = 3
};

static uint64_t left = USUAL_WINDOW, right = USUAL_WINDOW, min_count = USUAL_MIN_COUNT;
static int order = 1;
static sheet listed = {.table.columns = COLUMNS("word", "count", "frequency", "logdice", "mi", "t"),
                       .headings = COLUMNS("word", "count", "frequency", "logDice", "MI", "t")};

static bool take_window(const char *text)
{
    const char *rest = text;
    bool is_sound = take_number(&rest, &left);
    right = left;
    if (is_sound && *rest == ':') {
        rest++;
        is_sound = take_number(&rest, &right);
    }
    if (is_sound && !*rest && left <= WH_MAX_WINDOW && right <= WH_MAX_WINDOW && left + right > 0)
        return true;
    usage_error("--window takes the words to the left and to the right, such as 5:5 or 0:1, with "
                "at most %d each way; not '%s'",
                WH_MAX_WINDOW, text);
    return false;
}

static const cli_option collocate_options[] = {
    {"window", 0, "look L words to the left and R to the right (default 5:5)", .value = "L:R",
     .take = take_window},
    {"by", 0, "the measure to sort by (default logdice)", .value = "MEASURE",
     .choices = "logdice|mi|t|count", .choice = &order},
    {"min-count", 0, "only words that are near the hits at least N times (default 3)", .value = "N",
     .number = &min_count},
    {"top", 0, "only the first N", .value = "N", .min = 1, .number = &study_options.top},
    {0},
};

static wh_status show_collocate(void *context, const wh_collocate *row)
{
    sheet_row(context,
              (cell[]){text_cell(row->word), number_cell(row->count), number_cell(row->frequency),
                       score_cell(row->logdice, 2), score_cell(row->mi, 2), score_cell(row->t, 2)});
    return WH_OK;
}

static int ask_collocates(const corpus *opened)
{
    study_options.min_count = min_count;
    return exit_status_of(wh_study_collocates(
        opened->archives, opened->paths.count, opened->query, (uint32_t)left, (uint32_t)right,
        (wh_collocate_order)(order - 1), &study_options, show_collocate, &listed));
}

static int run_collocates(string_list operands)
{
    if (check_first_operand(operands, "query") != EXIT_DONE) return EXIT_ERROR;
    const string_list paths = {operands.items + 1, operands.count - 1};
    const int status = sheet_end(
        &listed, with_corpus(paths, operands.items[0], WH_QUERY_WHOLE_WORDS, ask_collocates));
    if (status == EXIT_NOTHING_FOUND) hint_at_query(operands.items[0]);
    return status;
}

const cli_command collocates_command = {
    .name = "collocates",
    .operands = "QUERY ARCHIVE...",
    .summary = "list the words that keep company with a query",
    .description =
        "Prints the words near the whole-word hits of QUERY: how often each is near "
        "them, how often it occurs in all, and three measures of the bond. logDice does "
        "not depend on the size of the corpus, MI favours rare words, and t common ones.",
    .examples = "wordhuff collocates whale --fold --top 20 novels.whf\n"
                "wordhuff collocates 'sea OR ocean' --window 1:0 --by mi novels.whf",
    .min_operands = 2,
    .options = {collocate_options, listing_options, table_options, matching_options, hit_options,
                filter_options, field_options, memory_options, wait_options},
    .run = run_collocates,
};

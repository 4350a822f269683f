#include "cli/base/messages.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/commands/corpus.h"
#include "cli/commands/fields.h"
#include "cli/print/sheet.h"

#define USUAL_LENGTH 13

static uint64_t run_length = USUAL_LENGTH;
static const char *file;
static sheet listed;

static const cli_option overlap_options[] = {
    {"length", 'n', "a run of K words makes an overlap (default 13)", .value = "K", .min = 1,
     .max = WH_MAX_OVERLAP, .number = &run_length},
    {"top", 0, "only the first N lines", .value = "N", .min = 1, .number = &study_options.top},
    {0},
};

static wh_status show_overlap(void *context, const wh_overlap *row)
{
    const char *archive = archive_label(context, row->archive);
    cell cells[] = {number_cell(row->line), string_cell(archive), string_cell(row->name),
                    number_cell(row->archive_line), text_cell(row->ngram)};
    if (!archive) cells[1] = cells[0];
    sheet_row(&listed, cells + !archive);
    return WH_OK;
}

static int ask_overlap(const corpus *opened)
{
    return exit_status_of(wh_study_overlap(opened->archives, opened->paths.count, file,
                                           (uint32_t)run_length, &study_options, show_overlap,
                                           (void *)opened));
}

static int run_overlap(string_list operands)
{
    static const char *const of_one[] = {"line", "name", "archive_line", "ngram", NULL};
    static const char *const of_several[] = {"line",         "archive", "name",
                                             "archive_line", "ngram",   NULL};
    if (check_first_operand(operands, "file") != EXIT_DONE) return EXIT_ERROR;
    file = operands.items[0];
    const string_list paths = {operands.items + 1, operands.count - 1};
    listed.table.columns = paths.count > 1 ? of_several : of_one;
    return sheet_end(&listed, with_corpus(paths, NULL, 0, ask_overlap));
}

const cli_command overlap_command = {
    .name = "overlap",
    .operands = "FILE ARCHIVE...",
    .summary = "find the lines of a file that share a run of words with a corpus",
    .description = "Prints LINE, NAME, ARCHIVE_LINE and WORDS, with tabs between them, for each "
                   "line or record of FILE that shares a run of K words with the archives. The "
                   "place is the first there that has such a run. Case and punctuation are "
                   "ignored. FILE may be compressed, or - for standard input. The exit status is 1 "
                   "if nothing is shared.",
    .examples = "wordhuff overlap test.jsonl train.whf\n"
                "wordhuff overlap -n 8 essay.txt novels.whf",
    .min_operands = 2,
    .options = {overlap_options, table_options, filter_options, field_options, memory_options,
                wait_options},
    .run = run_overlap,
};

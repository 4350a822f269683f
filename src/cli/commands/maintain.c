/* remove, compact and merge. */
#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>

#include "cli/base/messages.h"
#include "cli/base/units.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/commands/writing.h"

static struct {
    const char *output;
    bool force;
} settings;

static const cli_option merge_options[] = {
    {"output", 'o', "the archive to make (required)", .value = "ARCHIVE", .text = &settings.output},
    {"force", 'f', "replace ARCHIVE if it is a wordhuff archive", .flag = &settings.force},
    {0},
};

static int run_remove(string_list operands)
{
    const char *archive = operands.items[0];
    const wh_pack_options options = start_writing("removing");
    wh_writer *writer = NULL;
    wh_write_summary summary = {0};
    wh_status status = wh_writer_update(archive, &options, &writer);
    for (size_t i = 1; i < operands.count && status == WH_OK; i++)
        status = wh_writer_remove(writer, operands.items[i]);
    if (status == WH_OK) status = wh_writer_commit(writer, &summary);
    const int exit_status = exit_status_of(status);
    wh_writer_free(writer);
    if (exit_status != EXIT_DONE) return exit_status;

    char change[64];
    (void)snprintf(change, sizeof change, "%" PRIu64 " removed", summary.removed);
    suggest_compacting(archive);
    show_summary(archive, change, &summary);
    return EXIT_DONE;
}

static int run_compact(string_list operands)
{
    const char *archive = operands.items[0];
    struct stat file;
    const uint64_t before = stat(archive, &file) == 0 ? (uint64_t)file.st_size : 0;
    const wh_pack_options options = start_writing("compacting");
    wh_write_summary summary = {0};
    if (exit_status_of(wh_compact(archive, &options, &summary)) != EXIT_DONE) return EXIT_ERROR;

    const uint64_t after = summary.archive_bytes;
    char change[128];
    (void)snprintf(change, sizeof change, "%s %s", after > before ? "grew by" : "gave back",
                   format_size(after > before ? after - before : before - after).text);
    show_summary(archive, change, &summary);
    return EXIT_DONE;
}

static int run_merge(string_list inputs)
{
    if (!settings.output) return usage_error("the new archive needs a name: give -o ARCHIVE");
    if (!check_output_path(settings.output)) return EXIT_ERROR;
    wh_pack_options options = start_writing("merging");
    options.force = settings.force;
    wh_write_summary summary = {0};
    const wh_status status =
        wh_merge(settings.output, inputs.items, inputs.count, &options, &summary);
    if (exit_status_of(status) != EXIT_DONE) return EXIT_ERROR;
    show_summary(settings.output, "", &summary);
    return EXIT_DONE;
}

const cli_command remove_command = {
    .name = "remove",
    .operands = "ARCHIVE NAME...",
    .summary = "remove documents from an archive",
    .description = "Removes the document of each NAME, or all those in the folder of that name. If "
                   "a NAME matches nothing, nothing is removed. The text may stay in the file, and "
                   "take its space, until 'wordhuff compact'.",
    .examples = "wordhuff remove novels.whf novels/draft.txt",
    .min_operands = 2,
    .options = {wait_options},
    .run = run_remove,
};

const cli_command compact_command = {
    .name = "compact",
    .operands = "ARCHIVE",
    .summary = "recode an archive and give back unused space",
    .description = "Recodes an archive as if it were packed afresh. That pays after many documents "
                   "were removed or replaced, or after many small additions; add, remove and info "
                   "say when. The level stays as it is unless one is given. An archive of "
                   "release 1.0 is upgraded, and that release cannot open it afterwards.",
    .examples = "wordhuff compact novels.whf",
    .min_operands = 1,
    .max_operands = 1,
    .options = {coding_options, parity_options, wait_options},
    .run = run_compact,
};

const cli_command merge_command = {
    .name = "merge",
    .operands = "-o ARCHIVE INPUT...",
    .summary = "join archives into a new one",
    .description = "Joins archives, in the order given, without recoding them. A name that is in "
                   "two of them is an error.",
    .examples = "wordhuff merge -o all.whf 2023.whf 2024.whf",
    .min_operands = 1,
    .options = {merge_options, parity_options, wait_options},
    .run = run_merge,
};

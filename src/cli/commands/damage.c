/* verify and repair. */
#include <inttypes.h>
#include <stdio.h>

#include "cli/base/escape.h"
#include "cli/base/messages.h"
#include "cli/base/units.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/commands/writing.h"

typedef struct outcome_text {
    char text[256];
} outcome_text;

static outcome_text describe_losses(const wh_repair_summary *summary)
{
    outcome_text losses;
    (void)snprintf(losses.text, sizeof losses.text,
                   "%s of text: %s whole, %" PRIu64 " in part and %" PRIu64 " not at all",
                   format_size(summary->saved_bytes).text,
                   format_count(summary->whole, "document").text, summary->partial, summary->lost);
    return losses;
}

/* ---- verify ---------------------------------------------------------------------------------- */

static void tell_prospects(const char *path, wh_status fault)
{
    wh_pack_options options = start_writing("trying repair");
    options.observer.report = NULL;
    wh_repair_summary summary;
    const wh_status status = wh_repair(path, NULL, &options, &summary);
    if (status == WH_OK && summary.is_complete)
        fail("%s: 'wordhuff repair' can mend this: every document would come back whole", path);
    else if (status == WH_OK)
        fail("%s: 'wordhuff repair' cannot mend all of this, but would save %s", path,
             describe_losses(&summary).text);
    else if (status != WH_ERR_CORRUPT && status != WH_ERR_NOT_ARCHIVE)
        fail("%s: could not tell whether repair can mend this: %s", path, wh_last_error());
    else if (fault != WH_ERR_NOT_ARCHIVE)
        fail("%s: 'wordhuff repair' cannot mend this, and would save nothing", path);
}

static bool verify(const char *path)
{
    const wh_observer observer = progress_start("verifying");
    wh_archive *archive = NULL;
    wh_status status = open_archive(path, &archive);
    if (status == WH_OK) status = wh_archive_verify(archive, &observer);
    const bool is_sound = exit_status_of(status) == EXIT_DONE;
    wh_archive_close(archive);
    if (status == WH_ERR_CORRUPT || status == WH_ERR_TRUNCATED || status == WH_ERR_NOT_ARCHIVE)
        tell_prospects(path, status);
    return is_sound;
}

static int run_verify(string_list archives)
{
    int status = EXIT_DONE;
    for (size_t i = 0; i < archives.count; i++) {
        if (!verify(archives.items[i])) {
            status = EXIT_ERROR;
        } else if (!common.quiet) {
            out_name(&standard_output, text_of(archives.items[i]));
            out_string(&standard_output, ": ok");
            out_end_line(&standard_output);
        }
    }
    return status;
}

const cli_command verify_command = {
    .name = "verify",
    .operands = "ARCHIVE...",
    .summary = "check everything that an archive stores",
    .description = "Decodes and checks everything stored, its parity too. It names the documents "
                   "that any damage affects, and says whether 'wordhuff repair' can mend it.",
    .examples = "wordhuff verify novels.whf",
    .min_operands = 1,
    .options = {wait_options},
    .run = run_verify,
};

/* ---- repair ---------------------------------------------------------------------------------- */

static struct {
    const char *output;
    bool force;
    uint64_t memory;
} settings;

static const cli_option repair_options[] = {
    {"output", 'o', "the archive to make (required)", .value = "NEW", .text = &settings.output},
    {"force", 'f', "replace NEW if it is a wordhuff archive", .flag = &settings.force},
    {"memory", 0, "pack what is saved in at most this much memory", .value = "SIZE", .min = 1,
     .size = &settings.memory},
    {0},
};

static int run_repair(string_list operands)
{
    if (!settings.output) return usage_error("the new archive needs a name: give -o NEW");
    if (!check_output_path(settings.output)) return EXIT_ERROR;
    wh_pack_options options = start_writing("repairing");
    options.force = settings.force;
    options.memory = settings.memory;
    wh_repair_summary summary = {0};
    if (exit_status_of(wh_repair(operands.items[0], settings.output, &options, &summary)) !=
        EXIT_DONE)
        return EXIT_ERROR;
    if (!summary.is_complete)
        return fail("%s: not all came back; %s is sound, and has %s", operands.items[0],
                    settings.output, describe_losses(&summary).text);
    if (common.quiet) return EXIT_DONE;
    output *out = &standard_output;
    out_name(out, text_of(settings.output));
    out_format(out, ": all came back, %s", format_count(summary.whole, "document").text);
    if (summary.mended_sectors)
        out_format(out, "; parity mended %s", format_count(summary.mended_sectors, "sector").text);
    out_end_line(out);
    return EXIT_DONE;
}

const cli_command repair_command = {
    .name = "repair",
    .operands = "ARCHIVE -o NEW",
    .summary = "make a sound archive from a damaged one",
    .description = "Mends what the archive's parity can, and saves all else that is left of a "
                   "damaged or cut archive, which stays as it is. A document under its own name "
                   "has passed its digest; what is left of another is stored as NAME.partial. "
                   "Exits 2, naming each range that is lost, unless all came back.",
    .examples = "wordhuff repair damaged.whf -o mended.whf",
    .min_operands = 1,
    .max_operands = 1,
    .options = {repair_options, parity_options, wait_options},
    .run = run_repair,
};

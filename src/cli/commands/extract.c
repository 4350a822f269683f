/* unpack and cat. */
#include "cli/base/escape.h"
#include "cli/base/messages.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"

static wh_unpack_options unpacking;
static wh_read_options reading;

static const cli_option unpack_options[] = {
    {"directory", 'C', "restore under DIR, which is made if missing (default: here)",
     .value = "DIR", .text = &unpacking.directory},
    {"force", 'f', "overwrite files that exist", .flag = &unpacking.force},
    {"keep-going", 'k', "save all that can be, also from a damaged archive; exit 2 if any is lost",
     .flag = &unpacking.keep_going},
    {0},
};

static int run_unpack(string_list operands)
{
    unpacking.observer = progress_start("unpacking");
    const wh_open_options options = chosen_open_options();
    return exit_status_of(
        wh_unpack(operands.items[0], &options, operands.items + 1, operands.count - 1, &unpacking));
}

/* Reads A:B, where either end may be left out. */
static bool take_range(const char *text, wh_range_unit unit, uint64_t first)
{
    const char *name = unit == WH_RANGE_LINES ? "lines" : "bytes";
    const char *rest = text;
    reading.unit = unit;
    reading.from = first;
    reading.to = UINT64_MAX;
    const bool has_start = take_number(&rest, &reading.from);
    const bool has_colon = *rest == ':';
    const bool is_one_line = unit == WH_RANGE_LINES && has_start && !has_colon;
    if (is_one_line) reading.to = reading.from;
    if (has_colon) {
        rest++;
        (void)take_number(&rest, &reading.to);
    }
    if (*rest || !(has_colon || is_one_line))
        usage_error("--%s takes a range such as 10:20, 10: or :20, not '%s'", name, text);
    else if (reading.from < first)
        usage_error("--%s counts from 1, so '%s' starts too early", name, text);
    else if (reading.to < reading.from)
        usage_error("--%s %s ends before it starts", name, text);
    else
        return true;
    return false;
}

static bool take_lines(const char *text)
{
    return take_range(text, WH_RANGE_LINES, 1);
}

static bool take_bytes(const char *text)
{
    return take_range(text, WH_RANGE_BYTES, 0);
}

static const cli_option cat_options[] = {
    {"lines", 0, "only lines A to B, counted from 1, B included", .value = "A:B",
     .excludes = "bytes", .take = take_lines},
    {"bytes", 0, "only bytes A to B, counted from 0, B excluded", .value = "A:B",
     .take = take_bytes},
    {"utf8", 0, "the text in UTF-8, not the original bytes", .flag = &reading.utf8},
    {0},
};

static wh_status cat(wh_archive *archive, string_list names)
{
    text_stream stream = {.out = &standard_output};
    const wh_status status =
        wh_archive_read(archive, names.items, names.count, &reading, text_stream_write, &stream);
    text_stream_end(&stream);
    return status;
}

static int run_cat(string_list operands)
{
    return with_archive(operands, cat);
}

const cli_command unpack_command = {
    .name = "unpack",
    .operands = "ARCHIVE [NAME...]",
    .summary = "restore documents as files",
    .description =
        "Restores all documents, or those named, with their bytes, permission bits and "
        "modification times. A NAME may be a folder. Nothing is written outside DIR. With "
        "--keep-going, what is left of a damaged document is written as NAME.partial.",
    .examples = "wordhuff unpack novels.whf -C restored",
    .min_operands = 1,
    .options = {unpack_options, wait_options},
    .run = run_unpack,
};

const cli_command cat_command = {
    .name = "cat",
    .operands = "ARCHIVE [NAME...]",
    .summary = "print documents, or parts of them",
    .description = "Prints the original bytes of all documents, or of those named. A range applies "
                   "to each document and decodes only the blocks that it needs; either end may be "
                   "left out. On a terminal, control characters are shown as \\xHH.",
    .examples = "wordhuff cat novels.whf novels/moby-dick.txt --lines 100:120",
    .min_operands = 1,
    .options = {cat_options, wait_options},
    .run = run_cat,
};

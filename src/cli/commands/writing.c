#include "cli/commands/writing.h"

#include "cli/base/escape.h"
#include "cli/base/messages.h"
#include "cli/base/units.h"
#include "cli/commands/archives.h"

static struct {
    int level, reading;
    uint64_t memory, block_bytes, span_symbols, segment_bytes;
    uint64_t parity;
    bool has_parity;
    const char *locale;
} settings;

static double started;

const cli_option coding_options[] = {
    {"fast", 0, "code single words only: the quickest to pack", .excludes = "best ultra",
     .choice = &settings.level, .constant = WH_LEVEL_FAST},
    {"best", 0, "work harder for a smaller archive", .excludes = "ultra", .choice = &settings.level,
     .constant = WH_LEVEL_BEST},
    {"ultra", 0, "smaller still, but slower to read: codes depend on the symbol before",
     .choice = &settings.level, .constant = WH_LEVEL_ULTRA},
    {"as", 0,
     "how searches read the documents: auto (JSON by content), plain, json, or markup for XML and "
     "HTML",
     .value = "READING", .choices = "auto|plain|json|markup", .choice = &settings.reading},
    {"memory", 0, "use at most this much memory (default 1G, or half of all if less)",
     .value = "SIZE", .min = 1, .size = &settings.memory},
    {"locale", 0, "cut words by the rules of this ICU locale, such as sv or th", .value = "NAME",
     .text = &settings.locale},
    {"block-bytes", 0, "tuning: the text in a block, the unit of the index", .value = "SIZE",
     .min = 1, .max = UINT32_MAX, .size = &settings.block_bytes},
    {"span-symbols", 0, "tuning: the symbols between sync points, a power of two", .value = "N",
     .min = 2, .max = 4096, .number = &settings.span_symbols},
    {"segment-bytes", 0, "tuning: the most text under one vocabulary", .value = "SIZE", .min = 1,
     .size = &settings.segment_bytes},
    {0},
};

const cli_option parity_options[] = {
    {"parity", 0, "add this much recovery data; 0: only for the tables that all text needs",
     .value = "PERCENT", .max = 100, .number = &settings.parity, .flag = &settings.has_parity},
    {0},
};

wh_pack_options start_writing(const char *activity)
{
    started = seconds_now();
    return (wh_pack_options){.level = (wh_level)settings.level,
                             .threads = (uint32_t)common.threads,
                             .memory = settings.memory,
                             .locale = settings.locale,
                             .filter = chosen_filter(),
                             .wait_ms = chosen_wait_ms(),
                             .observer = progress_start(activity),
                             .block_bytes = (uint32_t)settings.block_bytes,
                             .span_symbols = (uint32_t)settings.span_symbols,
                             .segment_bytes = settings.segment_bytes,
                             .parity = settings.has_parity && !settings.parity ? WH_PARITY_DEFAULT
                                                                               : settings.parity,
                             .reading = (uint64_t)settings.reading,
                             .flags = WH_PACK_WARNINGS};
}

size_t count_dashes(string_list paths)
{
    size_t count = 0;
    for (size_t i = 0; i < paths.count; i++) count += strcmp(paths.items[i], "-") == 0;
    return count;
}

int check_one_dash(size_t dashes)
{
    return dashes > 1 ? usage_error("standard input can be read only once; give - just once")
                      : EXIT_DONE;
}

bool check_output_path(const char *path)
{
    if (*path && strcmp(path, "-") != 0) return true;
    usage_error("an archive is a database and cannot be streamed; give -o the name of a file");
    return false;
}

void show_summary(const char *path, const char *change, const wh_write_summary *summary)
{
    if (common.quiet) return;
    output *out = &standard_output;
    out_name(out, text_of(path));
    out_format(out, ": %s%s%s, %s -> %s (%s) in %.2f s\n", change, *change ? "; now " : "",
               format_count(summary->documents, "document").text,
               format_size(summary->original_bytes).text, format_size(summary->archive_bytes).text,
               format_ratio(summary->archive_bytes, summary->original_bytes).text,
               seconds_now() - started);
}

void suggest_compacting(const char *path)
{
    if (common.quiet) return;
    /* The change is made. Advice is not worth a wait or an error. */
    wh_archive *archive = NULL;
    wh_archive_info info;
    if (wh_archive_open(path, &(wh_open_options){.wait_ms = 1}, &archive) == WH_OK &&
        wh_archive_get_info(archive, &info) == WH_OK && info.compact_would_pay)
        notice("%s: 'wordhuff compact' would now make it smaller or quicker to search", path);
    wh_archive_close(archive);
}

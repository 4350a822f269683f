/* list and info. */
#include <inttypes.h>
#include <stdio.h>

#include "cli/base/escape.h"
#include "cli/base/messages.h"
#include "cli/base/units.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/print/json.h"

#define ENCODING_COLUMNS 12

static bool as_json;

static const cli_option json_options[] = {
    {"json", 0, "print JSON", .flag = &as_json},
    {0},
};

/* ---- list ------------------------------------------------------------------------------------ */

static wh_status show_document(void *context, const wh_document *document)
{
    output *out = context;
    out_format(out, "%12" PRIu64 "  ", document->size);
    const wh_text encoding = text_of(document->encoding);
    out_name(out, encoding);
    out_spaces(out, 2 + (encoding.len < ENCODING_COLUMNS ? ENCODING_COLUMNS - encoding.len : 0));
    out_name(out, text_of(document->name));
    out_end_line(out);
    return WH_OK;
}

static wh_status show_document_as_json(void *context, const wh_document *document)
{
    json_writer *json = context;
    char mode[12];
    (void)snprintf(mode, sizeof mode, "%04" PRIo32, document->mode);
    json_open(json, NULL, JSON_OBJECT);
    json_string(json, "name", document->name);
    json_number(json, "size", document->size);
    json_string(json, "encoding", document->encoding);
    json_bool(json, "byte_order_mark", document->has_byte_order_mark);
    json_number(json, "lines", document->lines);
    json_number(json, "words", document->words);
    json_string(json, "reading", wh_reading_name(document->reading));
    json_string(json, "mode", mode);
    json_numeral(json, "mtime", "%" PRId64, document->mtime_seconds);
    json_close(json);
    return WH_OK;
}

static wh_status list(wh_archive *archive, string_list names)
{
    if (!as_json)
        return wh_archive_list(archive, names.items, names.count, show_document, &standard_output);
    json_writer json = {.out = &standard_output};
    json_open(&json, NULL, JSON_ROWS);
    const wh_status status =
        wh_archive_list(archive, names.items, names.count, show_document_as_json, &json);
    if (status == WH_OK) json_close(&json);
    return status;
}

static int run_list(string_list operands)
{
    return with_archive(operands, list);
}

/* ---- info ------------------------------------------------------------------------------------ */

typedef struct figure {
    const char *key, *label;
    uint64_t value;
    bool is_share; /* of the archive's bytes */
} figure;

static const char *level_name(wh_level level)
{
    if (level == WH_LEVEL_FAST) return "fast";
    if (level == WH_LEVEL_ULTRA) return "ultra";
    return level == WH_LEVEL_BEST ? "best" : "default";
}

static void show_info_as_json(const wh_archive_info *info, const figure *figures)
{
    json_writer json = {.out = &standard_output};
    json_open(&json, NULL, JSON_OBJECT);
    json_string(&json, "level", level_name(info->level));
    for (; figures->key; figures++) json_number(&json, figures->key, figures->value);
    json_bool(&json, "compact_would_pay", info->compact_would_pay);
    json_close(&json);
}

static void show_info(const wh_archive_info *info, const figure *figures)
{
    output *out = &standard_output;
    out_format(out, "%-24s%15s\n", "level", level_name(info->level));
    for (; figures->key; figures++) {
        out_format(out, "%-24s%15" PRIu64, figures->label, figures->value);
        if (figures->is_share)
            out_format(out, "  %5.1f%%", percent_of(figures->value, info->archive_bytes));
        out_char(out, '\n');
    }
    out_format(out, "\n%s -> %s (%s)\n", format_size(info->original_bytes).text,
               format_size(info->archive_bytes).text,
               format_ratio(info->archive_bytes, info->original_bytes).text);
    if (info->format_version < WH_FORMAT_VERSION)
        out_string(out, "'wordhuff compact' would upgrade it to today's format.\n");
    if (info->compact_would_pay)
        out_string(out, "'wordhuff compact' would make it smaller or quicker to search.\n");
}

static wh_status describe(wh_archive *archive, string_list rest)
{
    (void)rest;
    wh_archive_info info;
    const wh_status status = wh_archive_get_info(archive, &info);
    if (status != WH_OK) return status;
    const figure figures[] = {
        {"format_version", "format", info.format_version, false},
        {"documents", "documents", info.documents, false},
        {"segments", "segments", info.segments, false},
        {"context_segments", "  with contexts", info.context_segments, false},
        {"blocks", "blocks", info.blocks, false},
        {"tokens", "words and separators", info.tokens, false},
        {"phrases", "phrases", info.phrases, false},
        {"copies", "kinds of copy", info.copies, false},
        {"passages", "passages", info.passages, false},
        {"coded_symbols", "symbols coded", info.coded_symbols, false},
        {"payload_bits", "bits of codes", info.payload_bits, false},
        {"original_bytes", "original bytes", info.original_bytes, false},
        {"removed_bytes", "removed, still stored", info.removed_bytes, false},
        {"archive_bytes", "archive bytes", info.archive_bytes, false},
        {"coded_bytes", "  coded text", info.coded_bytes, true},
        {"raw_bytes", "  raw data", info.raw_bytes, true},
        {"vocabulary_bytes", "  vocabulary", info.vocabulary_bytes, true},
        {"context_bytes", "    of which contexts", info.context_bytes, false},
        {"phrase_bytes", "  phrases", info.phrase_bytes, true},
        {"index_bytes", "  block index", info.index_bytes, true},
        {"sync_bytes", "  sync points and maps", info.sync_bytes, true},
        {"container_bytes", "  SQLite and names", info.container_bytes, true},
        {"parity_bytes", "    of which parity", info.parity_bytes, true},
        {"parity_percent", "parity asked for, in %", info.parity_percent, false},
        {0},
    };
    (as_json ? show_info_as_json : show_info)(&info, figures);
    return WH_OK;
}

static int run_info(string_list operands)
{
    return with_archive(operands, describe);
}

const cli_command list_command = {
    .name = "list",
    .operands = "ARCHIVE [NAME...]",
    .summary = "list documents with their size and encoding",
    .description = "Lists the size in bytes, the encoding and the name of all documents, or of "
                   "those named. JSON adds lines, words, the reading, permission bits and "
                   "modification time.",
    .examples = "wordhuff list novels.whf",
    .min_operands = 1,
    .options = {json_options, wait_options},
    .run = run_list,
};

const cli_command info_command = {
    .name = "info",
    .operands = "ARCHIVE",
    .summary = "show where an archive's bytes go",
    .description = "Shows what an archive holds, where its bytes go, and whether compacting it "
                   "would pay.",
    .examples = "wordhuff info novels.whf",
    .min_operands = 1,
    .max_operands = 1,
    .options = {json_options, wait_options},
    .run = run_info,
};

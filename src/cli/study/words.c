#include "cli/base/escape.h"
#include "cli/base/messages.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/commands/searching.h"

static wh_words_options wanted;
static bool as_csv, as_json;
static uint64_t shown;

static const cli_option words_options[] = {
    {"top", 0, "only the N commonest", .value = "N", .min = 1, .number = &wanted.top},
    {"fold", 0, "join words that differ in case, normal form or apostrophe", .flag = &wanted.fold},
    {"csv", 0, "print CSV", .excludes = "json", .flag = &as_csv},
    {"json", 0, "print JSON", .flag = &as_json},
    {0},
};

static wh_status show_word(void *context, wh_text word, uint64_t count)
{
    output *out = &standard_output;
    shown++;
    if (as_json) {
        json_array_next(context);
        out_char(out, '{');
        out_json_text(out, "word", word);
        out_json_number(out, "count", count);
        out_char(out, '}');
        return WH_OK;
    }
    out_number(out, count);
    out_char(out, as_csv ? ',' : '\t');
    (as_csv ? out_csv_field : out_name)(out, word);
    out_end_line(out);
    return WH_OK;
}

static wh_status show_words(wh_archive *archive, string_list rest)
{
    (void)rest;
    json_array array = {.out = &standard_output};
    if (as_csv) out_string(&standard_output, "count,word\n");
    const wh_status status = wh_archive_words(archive, &wanted, show_word, &array);
    if (as_json && status == WH_OK) json_array_end(&array);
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
    return status == EXIT_DONE && shown == 0 ? EXIT_NOTHING_FOUND : status;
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
    .options = {words_options, matching_options, wait_options},
    .run = run_words,
};

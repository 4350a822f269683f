#include "cli/serve/routes.h"

#include <stdio.h>
#include <stdlib.h>

#include "cli/base/escape.h"
#include "cli/commands.h"
#include "cli/serve/page_commands.h"

/* An option that takes a value has a = after its name. */
#define CHOOSING "include= exclude= "
#define MATCHING CHOOSING "case-sensitive ignore-accents field= "
#define SEARCHING MATCHING "whole-words in= "
#define LISTING "json csv fold top= min-count= "

#define TEXT "text/plain; charset=utf-8"
#define SVG "image/svg+xml"

typedef enum operand_order {
    NO_OPERANDS,
    ARCHIVES,
    QUERY_AND_ARCHIVES,
    ARCHIVES_AND_PATTERN,
    ARCHIVE_AND_NAME
} operand_order;

struct route {
    const cli_command *command;
    operand_order operands;
    const char *type;
    const char *options;
};

static const route routes[] = {
    {&search_command, QUERY_AND_ARCHIVES, TEXT,
     SEARCHING "show= json csv kwic= sort= count by-document explain stats"},
    {&dispersion_command, QUERY_AND_ARCHIVES, TEXT, SEARCHING "json csv top= min-count="},
    {&collocates_command, QUERY_AND_ARCHIVES, TEXT, SEARCHING LISTING "window= by="},
    {&ngrams_command, ARCHIVES, TEXT, SEARCHING LISTING "length= with="},
    {&words_command, ARCHIVES_AND_PATTERN, TEXT, MATCHING LISTING},
    {&cat_command, ARCHIVE_AND_NAME, "application/octet-stream", "utf8 bytes="},
    {&info_command, ARCHIVES, TEXT, "json"},
    {&codes_command, NO_OPERANDS, TEXT, "json csv text= encoding= unit= bits"},
    {&compare_command, NO_OPERANDS, TEXT, "json csv text= encoding= as= methods="},
    {&archives_command, ARCHIVES, TEXT, ""},
    {&documents_command, ARCHIVES, TEXT, CHOOSING "totals"},
    {&strips_command, QUERY_AND_ARCHIVES, TEXT, SEARCHING "top= min-count="},
    {&plot_command, QUERY_AND_ARCHIVES, SVG, SEARCHING "top= min-count="},
    {&tree_command, NO_OPERANDS, SVG, "text= characters"},
};

const route *find_route(const char *name)
{
    for (size_t i = 0; i < sizeof routes / sizeof *routes; i++)
        if (strcmp(routes[i].command->name, name) == 0) return &routes[i];
    return NULL;
}

static void refuse(question *asked, const char *why, const char *name)
{
    if (!*asked->mistake) (void)snprintf(asked->mistake, sizeof asked->mistake, why, name);
}

static void add_argument(byte_buffer *arguments, const char *argument)
{
    buffer_append(arguments, argument, strlen(argument) + 1);
}

static void add_option(question *asked, wh_text name, const char *value)
{
    for (const char *options = asked->route->options; *options;) {
        const wh_text option = take_item(&options, ' ');
        const bool takes_value = option.bytes[option.len - 1] == '=';
        if (option.len - takes_value != name.len || memcmp(option.bytes, name.bytes, name.len) != 0)
            continue;
        if (!takes_value && *value) refuse(asked, "%s takes no value", name.bytes);
        /* An option and its value are one argument, so that neither can be taken for another. */
        buffer_append(&asked->work->arguments, "--", 2);
        buffer_append(&asked->work->arguments, option.bytes, option.len);
        add_argument(&asked->work->arguments, value);
        asked->wants_csv |= strcmp(name.bytes, "csv") == 0;
        return;
    }
    refuse(asked, "unknown parameter '%.64s'", name.bytes);
}

static uint64_t number_in(question *asked, const char *name, const char *value)
{
    uint64_t number = 0;
    if (!take_number(&value, &number) || *value) refuse(asked, "%s takes a whole number", name);
    return number;
}

static void choose_archive(question *asked, uint64_t place)
{
    if (place < asked->archives.count)
        add_argument(&asked->chosen, asked->archives.items[place]);
    else
        refuse(asked, "no such %s is being served", "archive");
}

void question_add(question *asked, wh_text name, wh_text value)
{
    const char *key = name.bytes, *text = value.bytes ? value.bytes : "";
    const operand_order operands = asked->route->operands;
    if (strlen(key) != name.len || strlen(text) != value.len)
        refuse(asked, "a NUL cannot be in %.64s", key);
    else if (strcmp(key, "skip") == 0)
        asked->work->skip = number_in(asked, key, text);
    else if (strcmp(key, "take") == 0)
        asked->work->take = number_in(asked, key, text);
    else if (operands != NO_OPERANDS && strcmp(key, "archive") == 0)
        choose_archive(asked, number_in(asked, key, text));
    else if (operands > ARCHIVES && strcmp(key, operands == ARCHIVE_AND_NAME ? "name" : "q") == 0)
        asked->operand = text;
    else
        add_option(asked, name, text);
}

static void add_operands(question *asked)
{
    byte_buffer *arguments = &asked->work->arguments;
    const operand_order operands = asked->route->operands;
    const char *operand = asked->operand;
    add_argument(arguments, "--");
    if (operands == NO_OPERANDS) return;
    if (operands == QUERY_AND_ARCHIVES) add_argument(arguments, operand);
    const size_t unless_chosen = operands == ARCHIVE_AND_NAME ? 1 : asked->archives.count;
    if (asked->chosen.len == 0)
        for (size_t i = 0; i < unless_chosen; i++) choose_archive(asked, i);
    buffer_append(arguments, asked->chosen.bytes, asked->chosen.len);
    if (operands == ARCHIVE_AND_NAME) add_argument(arguments, operand);
    if (operands == ARCHIVES_AND_PATTERN && operand) {
        /* words would open a pattern that is the path of an archive. With a space it is none. */
        buffer_append(arguments, operand, strlen(operand));
        add_argument(arguments, " ");
    }
}

const char *question_finish(question *asked)
{
    const operand_order operands = asked->route->operands;
    if (!asked->operand && (operands == QUERY_AND_ARCHIVES || operands == ARCHIVE_AND_NAME))
        refuse(asked, "the parameter %s is missing", operands == ARCHIVE_AND_NAME ? "name" : "q");
    if (!*asked->mistake) add_operands(asked);
    free(asked->chosen.bytes);
    asked->work->command = asked->route->command;
    if (*asked->mistake) return NULL;
    return asked->wants_csv ? "text/csv; charset=utf-8" : asked->route->type;
}

#include "cli/commands.h"

#include "cli/base/messages.h"
#include "cli/base/suggest.h"

const cli_command *const commands[] = {
    &pack_command,   &add_command,  &remove_command, &compact_command, &merge_command,
    &unpack_command, &cat_command,  &list_command,   &info_command,    &verify_command,
    &search_command, &grep_command, &words_command,  &compare_command, &codes_command,
    &help_command,   NULL,
};

/* What other tools call our commands. */
static const struct {
    const char *theirs, *ours;
} synonyms[] = {
    {"compress", "pack"}, {"create", "pack"}, {"decompress", "unpack"}, {"extract", "unpack"},
    {"ls", "list"},       {"rm", "remove"},   {"delete", "remove"},     {"update", "add"},
    {"append", "add"},    {"find", "search"}, {"query", "search"},      {"check", "verify"},
    {"test", "verify"},   {"stats", "info"},  {"vacuum", "compact"},    {"version", "--version"},
};

static const char *nearest_command(const char *name)
{
    for (size_t i = 0; i < sizeof synonyms / sizeof *synonyms; i++)
        if (strcmp(synonyms[i].theirs, name) == 0) return synonyms[i].ours;
    suggestion best = {.typed = name, .typed_len = strlen(name)};
    for (size_t i = 0; commands[i]; i++) suggest_consider(&best, commands[i]->name);
    suggest_consider(&best, "--help");
    suggest_consider(&best, "--version");
    return best.word;
}

const cli_command *find_command(const char *name)
{
    for (size_t i = 0; commands[i]; i++)
        if (strcmp(commands[i]->name, name) == 0) return commands[i];
    if (strcmp(generate_command.name, name) == 0) return &generate_command;
    const char *kind = name[0] == '-' ? "option" : "command";
    const char *nearest = nearest_command(name);
    if (nearest)
        usage_error("unknown %s '%s'; did you mean '%s'?", kind, name, nearest);
    else
        usage_error("unknown %s '%s'", kind, name);
    return NULL;
}

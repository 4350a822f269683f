#include "cli/commands.h"

#include "cli/args/generate.h"
#include "cli/base/messages.h"
#include "cli/base/suggest.h"

static const cli_command generate_command; /* for the build; left out of the help */

/* In the order of the help. */
static const cli_command *const commands[] = {
    &pack_command,     &add_command,        &remove_command,  &compact_command,
    &merge_command,    &unpack_command,     &cat_command,     &list_command,
    &info_command,     &verify_command,     &repair_command,  &search_command,
    &grep_command,     &words_command,      &ngrams_command,  &collocates_command,
    &keywords_command, &dispersion_command, &overlap_command, &compare_command,
    &codes_command,    &serve_command,      &help_command,    NULL,
};

static const cli_program program = {
    .whole =
        {
            .name = "wordhuff",
            .operands = "COMMAND [OPTIONS] ARGUMENTS",
            .summary = "pack text into one small file, and search it without unpacking",
            .description =
                "Options may stand anywhere, and -- ends them. The exit status is 0 when the "
                "work is done or something is found, 1 when nothing is found, and 2 after an "
                "error.",
            .examples = "wordhuff pack -o novels.whf novels/\n"
                        "wordhuff search 'white whale' novels.whf\n"
                        "wordhuff unpack novels.whf -C restored",
        },
    .commands = commands,
};

/* What other tools call our commands. */
static const struct {
    const char *theirs, *ours;
} synonyms[] = {
    {"compress", "pack"},  {"create", "pack"},    {"decompress", "unpack"},
    {"extract", "unpack"}, {"ls", "list"},        {"rm", "remove"},
    {"delete", "remove"},  {"update", "add"},     {"append", "add"},
    {"find", "search"},    {"query", "search"},   {"check", "verify"},
    {"test", "verify"},    {"stats", "info"},     {"vacuum", "compact"},
    {"recover", "repair"}, {"salvage", "repair"}, {"version", "--version"},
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

void show_overview(output *out)
{
    show_program_help(out, &program);
}

static int run_help(string_list operands)
{
    if (operands.count == 0) {
        show_overview(&standard_output);
        return EXIT_DONE;
    }
    const cli_command *command = find_command(operands.items[0]);
    if (!command) return EXIT_ERROR;
    show_command_help(command);
    return EXIT_DONE;
}

const cli_command help_command = {
    .name = "help",
    .operands = "[COMMAND]",
    .summary = "describe the program or one command",
    .description = "Lists the commands, or describes one of them.",
    .examples = "wordhuff help search",
    .max_operands = 1,
    .run = run_help,
};

static int run_generate(string_list operands)
{
    const char *kind = operands.items[0];
    if (strcmp(kind, "man") == 0)
        write_man(&program);
    else if (strcmp(kind, "bash") == 0)
        write_bash(&program);
    else if (strcmp(kind, "zsh") == 0)
        write_zsh(&program);
    else
        return usage_error("cannot generate '%s': choose man, bash or zsh", kind);
    return EXIT_DONE;
}

static const cli_command generate_command = {
    .name = "generate",
    .operands = "man|bash|zsh",
    .summary = "print the man page or a completion script",
    .description = "Prints the man page, or the completion script for a shell.",
    .examples = "wordhuff generate bash > ~/.local/share/bash-completion/completions/wordhuff",
    .min_operands = 1,
    .max_operands = 1,
    .run = run_generate,
};

#include "cli/args/generate.h"

#include "cli/base/escape.h"

static output *const out = &standard_output;

/* ---- man ------------------------------------------------------------------------------------- */

/* A line of running text. LF starts a new paragraph. */
static void write_roff(wh_text text)
{
    out_string(out, "\\&");
    for (size_t i = 0; i < text.len; i++) {
        switch (text.bytes[i]) {
        case '-': out_string(out, "\\-"); break;
        case '\\': out_string(out, "\\e"); break;
        case '\'': out_string(out, "\\(aq"); break;
        case '~': out_string(out, "\\(ti"); break;
        case '\n': out_string(out, "\n.PP\n\\&"); break;
        default: out_char(out, text.bytes[i]);
        }
    }
    out_char(out, '\n');
}

static void write_man_entry(const char *term, const char *description)
{
    out_string(out, ".TP\n.B\n");
    write_roff(text_of(term));
    write_roff(text_of(description));
}

static void write_man_options(const cli_option *options)
{
    for (; options->name || options->letter; options++)
        if (options->help) write_man_entry(option_spelling(options).text, options->help);
}

static void write_man_examples(const char *examples)
{
    out_string(out, ".PP\n.RS\n.EX\n");
    while (*examples) write_roff(take_item(&examples, '\n'));
    out_string(out, ".EE\n.RE\n");
}

static void write_man_command(const cli_command *command)
{
    out_format(out, ".SS %s\n.B wordhuff %s\n[OPTIONS]\n", command->name, command->name);
    write_roff(text_of(command->operands));
    out_string(out, ".PP\n");
    write_roff(text_of(command->description));
    for (size_t i = 0; i < CLI_MAX_TABLES && command->options[i]; i++)
        write_man_options(command->options[i]);
    write_man_examples(command->examples);
}

void write_man(const cli_program *program)
{
    out_format(out, ".TH WORDHUFF 1 \"\" \"wordhuff %s\" \"User Commands\"\n", wh_version());
    out_format(out, ".SH NAME\nwordhuff \\- %s\n", program->whole.summary);
    out_format(out, ".SH SYNOPSIS\n.B wordhuff\n%s\n.SH DESCRIPTION\n", program->whole.operands);
    write_roff(text_of(program->whole.description));
    for (size_t i = 0; program->commands[i]; i++)
        write_man_entry(program->commands[i]->name, program->commands[i]->summary);
    out_string(out,
               ".SH OPTIONS\nEvery command takes these, unless it has its own of that name.\n");
    write_man_options(common_options);
    out_string(out, ".SH COMMANDS\n");
    for (size_t i = 0; program->commands[i]; i++) write_man_command(program->commands[i]);
    out_string(out, ".SH ENVIRONMENT\n");
    write_man_entry("NO_COLOR", "If not empty, colour is off unless --color=always is given.");
    write_man_entry("GREP_COLORS", "The colours of grep, as in GNU grep.");
    write_man_entry("TMPDIR", "Where temporary files go, in place of /tmp.");
    write_man_entry(
        "WORDHUFF_CPU",
        "portable forces the plain C loops, and avx2 leaves AVX-512 unused. Results are "
        "the same.");
    out_string(out, ".SH EXAMPLES\n");
    write_man_examples(program->whole.examples);
    out_string(out, ".SH SEE ALSO\n.BR grep (1),\n.BR sqlite3 (1),\n.BR zstd (1)\n");
}

/* ---- Completions ----------------------------------------------------------------------------- */

static void write_choices(const char *choices)
{
    for (; *choices; choices++) out_char(out, (char)(*choices == '|' ? ' ' : *choices));
}

static bool is_completed(const cli_option *option)
{
    return option->name && option->help;
}

static bool takes_path(const cli_option *option)
{
    return strstr(option->value, "FILE") || strcmp(option->value, "ARCHIVE") == 0 ||
           strcmp(option->value, "DIR") == 0;
}

static void write_bash_command(const cli_command *command)
{
    option_set set;
    options_gather(command, &set);
    out_format(out, "    %s)\n        options='", command->name);
    for (size_t i = 0; i < set.count; i++)
        if (is_completed(&set.items[i])) out_format(out, " --%s", set.items[i].name);
    out_string(out, "'\n");
    for (size_t i = 0; i < set.count; i++) {
        if (!is_completed(&set.items[i]) || !set.items[i].choices) continue;
        out_format(out, "        [[ $previous == --%s ]] && words='", set.items[i].name);
        write_choices(set.items[i].choices);
        out_string(out, "'\n");
    }
    out_string(out, "        ;;\n");
}

void write_bash(const cli_program *program)
{
    out_string(out,
               "# shellcheck shell=bash\n"
               "_wordhuff()\n{\n"
               "    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]}\n"
               "    local options='--help --version' words=''\n"
               "    # Bash makes a word of the = in --option=value.\n"
               "    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD-2]}\n"
               "    [[ $current == = ]] && current=''\n"
               "    [[ $COMP_CWORD == 1 || ${COMP_WORDS[1]} == help ]] && words='");
    for (size_t i = 0; program->commands[i]; i++)
        out_format(out, " %s", program->commands[i]->name);
    out_string(out, "'\n    case ${COMP_WORDS[1]} in\n");
    for (size_t i = 0; program->commands[i]; i++) write_bash_command(program->commands[i]);
    out_string(out, "    esac\n"
                    "    [[ $current == -* ]] && words=$options\n"
                    "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n"
                    "}\n"
                    "complete -o default -F _wordhuff wordhuff\n");
}

/* For a description inside single quotes and brackets. */
static void write_zsh_text(const char *text)
{
    for (; *text; text++) {
        if (*text == '\'') out_string(out, "'\\'");
        if (strchr("[]:\\", *text)) out_char(out, '\\');
        out_char(out, *text);
    }
}

static void write_zsh_option(const cli_option *option, bool as_letter)
{
    if (as_letter)
        out_format(out, "            '*-%c%s[", option->letter, option->value ? "+" : "");
    else
        out_format(out, "            '*--%s%s%s[", option->name, option->value ? "=" : "",
                   option->implied ? "-" : "");
    write_zsh_text(option->help);
    out_char(out, ']');
    if (option->value) {
        out_string(out, option->implied ? "::" : ":");
        write_zsh_text(option->value);
        out_string(out, option->choices ? ":(" : takes_path(option) ? ":_files" : ": ");
    }
    if (option->choices) {
        write_choices(option->choices);
        out_char(out, ')');
    }
    out_string(out, "' \\\n");
}

static void write_zsh_command(const cli_command *command)
{
    option_set set;
    options_gather(command, &set);
    out_format(out, "    %s)\n        _arguments -s -S \\\n", command->name);
    for (size_t i = 0; i < set.count; i++) {
        if (!is_completed(&set.items[i])) continue;
        if (set.items[i].letter) write_zsh_option(&set.items[i], true);
        write_zsh_option(&set.items[i], false);
    }
    out_string(out, "            '*:file:_files'\n        ;;\n");
}

void write_zsh(const cli_program *program)
{
    out_string(out, "#compdef wordhuff\n\nlocal -a subcommands\nsubcommands=(\n");
    for (size_t i = 0; program->commands[i]; i++) {
        out_format(out, "    '%s:", program->commands[i]->name);
        write_zsh_text(program->commands[i]->summary);
        out_string(out, "'\n");
    }
    out_string(out, ")\nif (( CURRENT == 2 )) || [[ $words[2] == help ]]; then\n"
                    "    _describe command subcommands\n    return\nfi\n"
                    "shift words\n(( CURRENT-- ))\ncase $words[1] in\n");
    for (size_t i = 0; program->commands[i]; i++) write_zsh_command(program->commands[i]);
    out_string(out, "esac\n");
}

#include "cli/args/help.h"

#include <stdio.h>

#define PAGE_COLUMNS 80
#define COMMAND_COLUMN 14
#define OPTION_COLUMN 28

short_text option_spelling(const cli_option *option)
{
    short_text out;
    if (!option->name) {
        (void)snprintf(out.text, sizeof out.text, "-%s", option->value);
        return out;
    }
    const char letter[] = {'-', option->letter, ',', ' ', '\0'};
    const char *joint = option->implied ? "[=" : "=";
    (void)snprintf(out.text, sizeof out.text, "%s--%s%s%s%s", option->letter ? letter : "",
                   option->name, option->value ? joint : "", option->value ? option->value : "",
                   option->implied ? "]" : "");
    return out;
}

/* Fills lines with `words`, starting at column `indent`, where the cursor already is. */
static void show_wrapped(output *out, const char *words, size_t indent)
{
    size_t column = indent;
    while (*words) {
        const size_t len = strcspn(words, " \n");
        if (column > indent && column + 1 + len > PAGE_COLUMNS) {
            out_char(out, '\n');
            out_spaces(out, indent);
            column = indent;
        } else if (column > indent) {
            out_char(out, ' ');
            column++;
        }
        out_bytes(out, words, len);
        column += len;
        if (words[len] == '\n') {
            out_string(out, "\n\n");
            out_spaces(out, indent);
            column = indent;
        }
        words += len + (words[len] != '\0');
    }
    out_char(out, '\n');
}

static void show_entry(output *out, size_t indent, const char *term, size_t column,
                       const char *help)
{
    out_spaces(out, indent);
    out_string(out, term);
    const size_t used = indent + strlen(term);
    const bool fits = used + 2 <= column;
    if (!fits) out_char(out, '\n');
    out_spaces(out, fits ? column - used : column);
    show_wrapped(out, help, column);
}

static void show_heading(output *out, const char *heading)
{
    out_char(out, '\n');
    out_set_style(out, STYLE_HEADING);
    out_string(out, heading);
    out_set_style(out, STYLE_PLAIN);
    out_char(out, '\n');
}

static void show_examples(output *out, const char *examples)
{
    show_heading(out, strchr(examples, '\n') ? "Examples:" : "Example:");
    while (*examples) {
        const wh_text line = take_item(&examples, '\n');
        out_format(out, "  %.*s\n", (int)line.len, line.bytes);
    }
}

void show_program_help(output *out, const cli_program *program)
{
    out_format(out, "wordhuff: %s\n\nUsage: wordhuff %s\n", program->whole.summary,
               program->whole.operands);
    show_heading(out, "Commands:");
    for (size_t i = 0; program->commands[i]; i++)
        show_entry(out, 2, program->commands[i]->name, COMMAND_COLUMN,
                   program->commands[i]->summary);
    out_char(out, '\n');
    show_wrapped(out, program->whole.description, 0);
    show_examples(out, program->whole.examples);
    out_string(out, "\n'wordhuff COMMAND --help' describes a command; 'wordhuff --version' gives "
                    "the\nversion.\n");
}

void show_command_help(const cli_command *command)
{
    output *out = &standard_output;
    out_format(out, "Usage: wordhuff %s [OPTIONS] %s\n\n", command->name, command->operands);
    show_wrapped(out, command->description, 0);
    show_heading(out, "Options:");
    option_set set;
    options_gather(command, &set);
    for (size_t i = 0; i < set.count; i++) {
        const cli_option *option = &set.items[i];
        if (!option->help) continue;
        show_entry(out, option->letter ? 2 : 6, option_spelling(option).text, OPTION_COLUMN,
                   option->help);
    }
    show_examples(out, command->examples);
}

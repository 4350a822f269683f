/* The man page and the shell completions, which the build makes from the tables of options. */
#ifndef WH_CLI_ARGS_GENERATE_H
#define WH_CLI_ARGS_GENERATE_H

#include "cli/args/help.h"

void write_man(const cli_program *program);
void write_bash(const cli_program *program);
void write_zsh(const cli_program *program);

#endif

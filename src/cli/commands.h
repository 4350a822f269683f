/* Every command of the program. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "options.h"

extern const cli_command help_command;

/* In the order of the help, and ended by NULL. */
extern const cli_command *const commands[];

/* Shows an error with a suggestion, and returns NULL, if there is none of this name. */
const cli_command *find_command(const char *name);

#endif

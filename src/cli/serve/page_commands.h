/* Commands that only the page has. Those that print JSON print an object a line. */
#ifndef WH_CLI_SERVE_PAGE_COMMANDS_H
#define WH_CLI_SERVE_PAGE_COMMANDS_H

#include "cli/args/options.h"

extern const cli_command archives_command;  /* the path of each */
extern const cli_command documents_command; /* those that the filter chooses, or their totals */
extern const cli_command strips_command;    /* dispersion, with where the hits fall */
extern const cli_command plot_command;      /* the same as SVG */
extern const cli_command tree_command;      /* the SVG tree of a text's code */

#endif

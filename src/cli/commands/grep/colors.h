/* GREP_COLORS and GREP_COLOR, as GNU grep reads them. */
#ifndef WH_CLI_COMMANDS_GREP_COLORS_H
#define WH_CLI_COMMANDS_GREP_COLORS_H

#include <stdbool.h>

/* Changes the palette. `inverted` is -v. */
void take_grep_colors(bool inverted);

#endif

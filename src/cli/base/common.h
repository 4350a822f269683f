/* What all commands have in common: the exit statuses, and the settings of the options they share.
 */
#ifndef WH_CLI_BASE_COMMON_H
#define WH_CLI_BASE_COMMON_H

#include <stdbool.h>
#include <stdint.h>

enum {
    EXIT_DONE = 0,
    EXIT_NOTHING_FOUND = 1,
    EXIT_ERROR = 2
};

typedef enum color_choice {
    COLOR_AUTO = 1,
    COLOR_ALWAYS,
    COLOR_NEVER
} color_choice;

typedef struct common_settings {
    uint64_t threads; /* 0: the usable cores */
    int color;        /* a color_choice */
    bool quiet;
    bool help;
} common_settings;

extern common_settings common;

#endif

/* Commands and their options, as tables. Parsing, help, suggestions, the man page and the shell
 * completions all come from these. */
#ifndef WH_CLI_ARGS_OPTIONS_H
#define WH_CLI_ARGS_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cli/base/common.h"
#include "wordhuff.h"

typedef struct string_list {
    const char **items;
    size_t count;
} string_list;

/* A table of these ends with an entry of zeros. */
typedef struct cli_option {
    const char *name; /* without the dashes */
    char letter;      /* 0: none; '#': a run of digits is the value, as in grep -3 */
    const char *help; /* NULL: a second spelling, left out of the help */

    const char *value;   /* what the help calls the value; NULL: the option takes none */
    const char *implied; /* makes the value optional, and stands for it when it is left out */
    const char *choices; /* "left|right" */
    uint64_t min, max;   /* of a number or size; a max of 0 is no limit */

    const char *excludes; /* names of options that cannot be given with this one, between spaces */
    const char *needs;    /* names of options, one of which must be given with this one */

    /* Where the option goes. Set any that apply. */
    bool *flag; /* becomes true, also for an option with a value */
    const char **text;
    string_list *list; /* gains each value */
    uint64_t *number;
    uint64_t *size; /* a number, with an optional K, M, G or T */
    int *choice;    /* the value's place among `choices`, from 1; without `choices`, `constant` */
    int constant;
    bool (*take)(const char *value); /* false once it has shown an error */
} cli_option;

#define CLI_MAX_TABLES 10

typedef struct cli_command {
    const char *name;
    const char *operands;    /* "ARCHIVE [NAME...]" */
    const char *summary;     /* one line */
    const char *description; /* paragraphs, with LF between them */
    const char *examples;    /* command lines, with LF between them */
    size_t min_operands;
    size_t max_operands; /* 0: any number */
    /* Besides these, each command has the common options whose names it does not use itself. */
    const cli_option *options[CLI_MAX_TABLES];
    int (*run)(string_list operands); /* returns the exit status */
} cli_command;

extern const cli_option common_options[];

#define CLI_MAX_OPTIONS 96

/* Every option of one command, in the order of its help. */
typedef struct option_set {
    cli_option items[CLI_MAX_OPTIONS];
    size_t count;
} option_set;

void options_gather(const cli_command *command, option_set *set);

/* Stores the options among `arguments`, and moves the operands to its front. Shows any mistake and
 * returns false. Either way, options_release() frees the lists afterwards. */
bool options_parse(const cli_command *command, string_list *arguments);
void options_release(const cli_command *command);

/* Reads the digits at *text and steps past them. Too large a number becomes UINT64_MAX. */
bool take_number(const char **text, uint64_t *number);

/* Removes the first of the items that `separator` divides, and returns it. */
wh_text take_item(const char **items, char separator);

#endif

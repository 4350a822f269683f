/* Searches one file of any kind: an archive, plain text, or text that is compressed or in another
 * encoding. Each function shows any error, and returns the exit status. */
#ifndef WH_CLI_COMMANDS_GREP_FILES_H
#define WH_CLI_COMMANDS_GREP_FILES_H

#include "cli/commands/grep/documents.h"

typedef struct grep_file {
    const char *path; /* NULL for standard input */
    const char *name; /* as it is shown */
    bool is_operand;  /* and not found in a folder */
    bool is_alone;    /* as in grep_document */
} grep_file;

extern bool grep_hides_unreadable; /* -s */
extern bool grep_only_opens;       /* no line can be selected */

/* Names a file that cannot be used, by `errno`. */
int fail_unreadable(const char *name, const char *action);

int search_file(grep_stream *stream, const grep_file *file);

#endif

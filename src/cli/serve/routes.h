/* What the page may ask. /api/COMMAND?OPTION=VALUE runs a command with some of its options: only
 * those that name no file. */
#ifndef WH_CLI_SERVE_ROUTES_H
#define WH_CLI_SERVE_ROUTES_H

#include "cli/serve/job.h"

typedef struct route route;

/* NULL if the page has no command of this name. */
const route *find_route(const char *name);

/* Set the first fields, add each parameter, and finish. */
typedef struct question {
    const route *route;
    string_list archives; /* all that are served */
    job *work;            /* gets the command and its arguments */

    const char *operand;
    byte_buffer chosen; /* archives, as arguments */
    bool wants_csv;
    char mistake[160];
} question;

/* `value` must outlive the question. */
void question_add(question *asked, wh_text name, wh_text value);

/* Returns the media type of the answer, or NULL with a `mistake`. */
const char *question_finish(question *asked);

#endif

/* What goes to standard error: errors, notices and the progress bar. Each message is escaped for a
 * terminal, so it may quote a user's text. Those that return an int return EXIT_ERROR. */
#ifndef WH_CLI_BASE_MESSAGES_H
#define WH_CLI_BASE_MESSAGES_H

#include "cli/base/output.h"

int fail(const char *format, ...) CLI_PRINTF(1);
int fail_out_of_memory(void);

/* EXIT_DONE for WH_OK and WH_DONE. For any other status, shows wh_last_error(). */
int exit_status_of(wh_status status);

/* A mistake on the command line: also points to the help of the command named last. */
int usage_error(const char *format, ...) CLI_PRINTF(1);
void usage_set_command(const char *name);

/* Something is left out or will be missed. --quiet does not hide it. */
void warning(const char *format, ...) CLI_PRINTF(1);

/* Silent under --quiet. */
void notice(const char *format, ...) CLI_PRINTF(1);

/* A notice for a person at a terminal only. */
void hint(const char *format, ...) CLI_PRINTF(1);

/* An observer's `report`. */
void show_report(void *context, wh_severity severity, const char *message);
/* An observer that shows the library's reports and, once the work proves long, a bar on a
 * terminal. `activity` ("packing") is kept. */
wh_observer progress_start(const char *activity);

/* Erases the bar. Messages do so themselves; call it before writing to standard output. */
void progress_erase(void);

double seconds_now(void);

#endif

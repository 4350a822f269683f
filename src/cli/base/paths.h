/* Questions about the paths on a command line. A path that leads nowhere answers no. */
#ifndef WH_CLI_BASE_PATHS_H
#define WH_CLI_BASE_PATHS_H

#include <stdbool.h>

/* `suffix` has its dot, and case is ignored. */
bool has_suffix(const char *path, const char *suffix);
bool is_regular_file(const char *path);
bool is_same_file(const char *path, const char *other);

/* $TMPDIR, or /tmp. */
const char *scratch_folder(void);

#endif

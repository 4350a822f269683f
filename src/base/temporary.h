/* Files that are removed unless they are published, also by wh_remove_temporary_files(). */
#ifndef WH_BASE_TEMPORARY_H
#define WH_BASE_TEMPORARY_H

#include "wordhuff.h"

#include <sys/stat.h>

typedef struct wh_temporary wh_temporary;

/* Makes an empty file that only its owner can read, with a hidden name, in `directory`. That is
 * relative to the open folder `base`, which may be AT_FDCWD and must outlive the temporary. */
wh_status wh_temporary_new(int base, const char *directory, wh_temporary **out);
/* $TMPDIR or /tmp, and an empty temporary file there. */
const char *wh_scratch_directory(void);
wh_status wh_scratch_new(wh_temporary **out);
/* Removes the file unless it was published. */
void wh_temporary_free(wh_temporary *temporary);

const char *wh_temporary_path(const wh_temporary *temporary);
int wh_temporary_fd(const wh_temporary *temporary);

/* Closes the file and gives it its final name, relative to `base`, in one step. Without `replace`,
 * a name that is taken is WH_ERR_EXISTS. `shown` is the name for messages. */
wh_status wh_temporary_publish(wh_temporary *temporary, const char *name, bool replace,
                               const char *shown);

/* Whether the last part of `path` is a name of the kind that temporary files get. */
bool wh_is_temporary_path(const char *path);

/* Removes the temporary files that killed processes left in `directory`. */
void wh_sweep_temporary_files(const char *directory);

#endif

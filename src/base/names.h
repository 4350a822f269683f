/* Document names: how a path becomes one, and how they are chosen. */
#ifndef WH_BASE_NAMES_H
#define WH_BASE_NAMES_H

#include "wordhuff.h"

#define WH_MAX_NAME_BYTES 65535

/* The tail of `path` that names its document. As in tar, it follows the last ".." part and has no
 * leading "/" or "./". It is empty for a path such as "." or "..". */
const char *wh_name_of_path(const char *path);

bool wh_name_filter_is_empty(const wh_name_filter *filter);
bool wh_name_filter_excludes(const wh_name_filter *filter, const char *name);
bool wh_name_filter_accepts(const wh_name_filter *filter, const char *name);

#endif

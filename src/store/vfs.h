/* Two ways for SQLite to reach a file, beside its own. For this folder only. */
#ifndef WH_STORE_VFS_H
#define WH_STORE_VFS_H

#include "store/overlay.h"

/* The name of a VFS that takes a path as it is given. SQLite's own follows every link in it, and
 * refuses the result if that has over 504 bytes. */
const char *wh_literal_vfs(void);

/* Opens a *view*: a connection that reads `file` through `overlay`, which may be NULL. It takes no
 * lock and heeds no journal. Both must outlive it. Otherwise like sqlite3_open_v2(). */
int wh_open_view(sqlite3_file *file, const wh_overlay *overlay, sqlite3 **out);

#endif

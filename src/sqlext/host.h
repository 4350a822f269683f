/* Makes a file's calls of SQLite go to the copy that has loaded the extension. The build puts it
 * before each file of store/ too. */
#ifndef WH_SQLEXT_HOST_H
#define WH_SQLEXT_HOST_H

#include <sqlite3ext.h>
SQLITE_EXTENSION_INIT3

#endif

/* Tells from a file's first 100 bytes what it is. They are read through SQLite's own descriptor:
 * closing another one would drop every lock that this process holds on the file. */
#ifndef WH_STORE_HEADER_H
#define WH_STORE_HEADER_H

#include "store/connection.h"

/* Before any SQL, which could make files beside a database that is not ours. Notes the format, the
 * journal mode and the count of changes in `db`. */
wh_status wh_header_check_kind(wh_db *db);

/* Under a lock, or after a failure. Also notes the sizes in `db`. */
wh_status wh_header_check_size(wh_db *db);

#endif

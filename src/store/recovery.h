/* Keeps SQLite from applying a journal or a log to an archive that it was not made for, such as a
 * backup that was moved into the place of the original. For this folder only. */
#ifndef WH_STORE_RECOVERY_H
#define WH_STORE_RECOVERY_H

#include "store/connection.h"

/* Call it after wh_header_check_kind() and before any SQL. Whatever it leaves beside the archive is
 * the archive's own. */
wh_status wh_vet_side_files(wh_db *db);

#endif

/* The tables of each format, for this folder only. */
#ifndef WH_STORE_SCHEMA_H
#define WH_STORE_SCHEMA_H

#include "store/connection.h"

/* Brings the tables from the connection's format, which is 0 for an empty file, up to `format`. */
wh_status wh_schema_raise(wh_db *db, uint32_t format);
/* Refuses any table but those of the connection's format, exactly as we write them, so that no SQL
 * from the file is ever run. */
wh_status wh_schema_check(wh_db *db);

#endif

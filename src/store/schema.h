/* The tables of each format, for this folder only. */
#ifndef WH_STORE_SCHEMA_H
#define WH_STORE_SCHEMA_H

#include "store/connection.h"
#include "store/values.h"

/* Brings the tables from the connection's format, which is 0 for an empty file, up to `format`. */
wh_status wh_schema_raise(wh_db *db, uint32_t format);
/* Refuses any table but those of the connection's format, exactly as we write them, so that no SQL
 * from the file is ever run. */
wh_status wh_schema_check(wh_db *db);

/* The name is not ended by a NUL. */
const char *wh_table_name(wh_table_id id, int *len);

typedef struct wh_table_shape {
    size_t columns;       /* up to its checksum, and with that */
    size_t later_columns; /* after it */
} wh_table_shape;

wh_table_shape wh_table_shape_of(wh_table_id id);

/* Makes the table of parity, unless it is there. That needs format 2. */
wh_status wh_schema_add_parity(wh_db *db);

#endif

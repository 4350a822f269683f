/* The tables of an archive, and what their columns hold. */
#ifndef WH_STORE_VALUES_H
#define WH_STORE_VALUES_H

#include "wordhuff.h"

/* In the order of the schema. */
typedef enum wh_table_id {
    WH_TABLE_ARCHIVE,
    WH_TABLE_DOCUMENTS,
    WH_TABLE_SEGMENTS,
    WH_TABLE_CODES,
    WH_TABLE_DATA,
    WH_TABLE_FOLDERS,
    WH_TABLE_DETAILS,
    WH_TABLE_PARITY,
    WH_TABLES
} wh_table_id;

#define WH_MAX_COLUMNS 16          /* but for the checksum */
#define WH_MAX_ROW_BYTES (1 << 20) /* SQLite refuses a longer row before it allocates for it */

typedef enum wh_value_kind {
    WH_VALUE_NUMBER,
    WH_VALUE_TEXT,
    WH_VALUE_BLOB
} wh_value_kind;

typedef struct wh_value {
    wh_value_kind kind;
    uint64_t number;   /* or the length of `bytes` */
    const char *bytes; /* when SQLite has read them, a NUL follows them */
} wh_value;

static inline wh_value wh_number(uint64_t number)
{
    return (wh_value){WH_VALUE_NUMBER, number, NULL};
}

#endif

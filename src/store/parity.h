/* The table of parity. What the bytes of its rows mean is in repair/stripe.h. */
#ifndef WH_STORE_PARITY_H
#define WH_STORE_PARITY_H

#include "store/raw.h"

typedef struct wh_parity_row {
    uint64_t id;
    const uint8_t *bytes;
    size_t len;
} wh_parity_row;

/* For a row that wh_identify_row() puts in this table. False if it is no sound one after all. */
bool wh_parity_row_of(const wh_raw_row *raw, wh_parity_row *row);

/* WH_DONE if there is none of this id. The bytes last until the next read. */
wh_status wh_parity_read(wh_db *db, uint64_t id, wh_parity_row *row);
/* The first sound row, likewise. */
wh_status wh_parity_read_first(wh_db *db, wh_parity_row *row);
/* That each passes its checksum. */
wh_status wh_parity_check_rows(wh_db *db);
wh_status wh_parity_count(wh_db *db, uint64_t *rows, uint64_t *bytes);

wh_status wh_parity_clear(wh_db *db);
/* Appends a row of zeros, so that rows can lie in order of id and yet be written in another. */
wh_status wh_parity_reserve(wh_db *db, const wh_parity_row *row);
wh_status wh_parity_write(wh_db *db, const wh_parity_row *row);

#endif

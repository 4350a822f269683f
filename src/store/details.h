/* The table of details, for this folder only. A row holds what few documents have, and is shared by
 * those in a row that have the same, as the members of a container do. */
#ifndef WH_STORE_DETAILS_H
#define WH_STORE_DETAILS_H

#include "store/connection.h"
#include "store/documents.h"

/* A document's flags hold the id of its details times this. */
#define WH_FLAGS_A_DETAILS_ID 256

static inline bool wh_has_details(const wh_document_row *row)
{
    return row->origin || row->exceptions.len > 0;
}

/* Gives them to `row`, or leaves it as it is. They last until the next call of this file. */
wh_status wh_details_read(wh_db *db, uint64_t id, wh_document_row *row);
/* Adds those of `row`, unless the table ends with the same. */
wh_status wh_details_write(wh_db *db, const wh_document_row *row, uint64_t *id);

#endif

/* The table of documents. */
#ifndef WH_STORE_DOCUMENTS_H
#define WH_STORE_DOCUMENTS_H

#include "store/catalog.h"
#include "text/encoding/encoding.h"

#define WH_MAX_EXCEPTION_BYTES (896U << 10)

typedef struct wh_document_row {
    wh_document about;
    bool cr_lines;
    bool is_plain_by_choice; /* so compacting does not look for a reading */
    uint64_t text_bytes;     /* without the LF that is added where the text ends without one */
    uint64_t digest, checksum;
    /* Its *details*, which few documents have, and none before format 2. */
    const char *origin;  /* the container that it came out of, or NULL */
    size_t member_bytes; /* with an origin: so many last bytes of its name were its name there */
    wh_text exceptions;  /* what restoring takes beyond the name of its encoding */
} wh_document_row;

/* For a row with an origin. */
const char *wh_member_name(const wh_document_row *row);
wh_text_form wh_form_of(const wh_document_row *row);

/* A row that owns its strings. It starts as all zeros. */
typedef struct wh_kept_document {
    wh_document_row row;
    char *strings;
} wh_kept_document;

wh_status wh_document_keep(wh_kept_document *kept, const wh_document_row *row);
/* About what its strings take when it is kept. */
size_t wh_document_bytes(const wh_document_row *row);
void wh_document_forget(wh_kept_document *kept);

/* The document must exist, or the archive is damaged. */
wh_status wh_document_read(wh_db *db, uint64_t id, wh_kept_document *kept);

typedef wh_status (*wh_document_row_fn)(void *context, const wh_document_row *row);

/* Callbacks for a reading that only checks. */
wh_status wh_discard_row(void *context, const wh_document_row *row);
wh_status wh_discard_text(void *context, const void *text, size_t len);

/* Visits every sound row in order, and then fails if any was damaged or missing. */
wh_status wh_documents_scan(wh_db *db, const wh_root *root, wh_document_row_fn visit,
                            void *context);

wh_status wh_document_add(wh_db *db, wh_root *root, const wh_document_row *row);

/* It keeps its origin only if `keeps_origin`, and then the name must be a path without its last
 * slash, and end with the parts of the member's name. */
wh_status wh_document_rename(wh_db *db, wh_root *root, uint64_t id, const char *name,
                             bool keeps_origin);

/* Deletes the row, and marks its text as removed. */
wh_status wh_document_remove(wh_db *db, wh_catalog *catalog, uint64_t id);

/* Call it after those two, which leave details that other documents may share. */
wh_status wh_details_delete_unused(wh_db *db);

typedef WH_ARRAY(uint64_t) wh_document_ids;

/* Makes them rise, and drops repeats. */
void wh_document_ids_sort(wh_document_ids *ids);
/* For ids that rise. */
bool wh_document_ids_hold(const wh_document_ids *ids, uint64_t id);

#endif

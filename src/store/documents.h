/* The table of documents. */
#ifndef WH_STORE_DOCUMENTS_H
#define WH_STORE_DOCUMENTS_H

#include "store/catalog.h"
#include "text/encoding/encoding.h"

#define WH_MAX_EXCEPTION_BYTES (896U << 10)

typedef struct wh_document_row {
    wh_document about;
    bool cr_lines;
    uint64_t text_bytes; /* without the LF that is added where the text ends without one */
    uint64_t digest, checksum;
    /* Its *details*, which few documents have, and none before format 2. */
    const char *origin; /* the container that it came out of, or NULL */
    wh_text exceptions; /* what restoring takes beyond the name of its encoding */
} wh_document_row;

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

/* Visits every sound row in order, and then fails if any was damaged or missing. */
wh_status wh_documents_scan(wh_db *db, const wh_root *root, wh_document_row_fn visit,
                            void *context);

wh_status wh_document_add(wh_db *db, wh_root *root, const wh_document_row *row);

/* Deletes the row, and marks its text as removed. */
wh_status wh_document_remove(wh_db *db, wh_catalog *catalog, uint64_t id);

typedef WH_ARRAY(uint64_t) wh_document_ids;

/* Lists each document that a later one of the same name supersedes. SQLite sorts the names, on
 * disk if they are many. */
wh_status wh_documents_find_superseded(wh_db *db, wh_document_ids *ids);

#endif

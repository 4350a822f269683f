/* Gets documents, or ranges of them, back out: the path that cat, unpack, verify and compact share.
 */
#ifndef WH_READ_EXTRACT_H
#define WH_READ_EXTRACT_H

#include "read/archive.h"

typedef enum wh_extract_form {
    WH_EXTRACT_ORIGINAL,
    WH_EXTRACT_UTF8,  /* the searchable text, with the original's line endings */
    WH_EXTRACT_STORED /* the text just as it is in the stream */
} wh_extract_form;

/* Only `write` is required. */
typedef struct wh_extraction {
    const char *const *names;
    size_t name_count;
    uint64_t first_id;           /* earlier documents are left out */
    const wh_document_ids *only; /* rising; if given, the others are left out */
    wh_extract_form form;
    wh_range_unit unit;
    uint64_t from, to;
    bool checks_digests; /* those of converted documents are checked in any case */
    const wh_observer *observer;

    wh_status (*begin)(void *context, const wh_document_row *row);
    wh_write_fn write;
    wh_status (*end)(void *context, const wh_document_row *row);
    /* If this is given, it is told of each document that fails, and WH_OK goes on to the next. */
    wh_status (*failed)(void *context, const wh_document_row *row, wh_status status);
    void *context;
} wh_extraction;

/* Damage to the catalog or the table of documents fails it, but with `failed`, only at the end. */
wh_status wh_extract(wh_archive *archive, const wh_extraction *extraction);

#endif

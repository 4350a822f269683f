/* What a writer knows of names before it settles them: which the archive has, and who gave each
 * input. */
#ifndef WH_ARCHIVE_CLAIMS_H
#define WH_ARCHIVE_CLAIMS_H

#include "archive/folder_list.h"
#include "archive/revision.h"
#include "input/input.h"

/* A run of inputs that agree in these fields of wh_source. */
typedef struct wh_giver {
    uint64_t first_id; /* of the new documents from then on */
    char *lead;
    uint64_t tar;
    bool is_in_memory;
} wh_giver;

/* It starts as all zeros, and needs closing also after a failure. */
typedef struct wh_claims {
    wh_revision *revision; /* its `db` is NULL for a new archive */
    wh_roster *roster;
    wh_folder_list folders;
    WH_ARRAY(wh_giver) givers;
    uint64_t next_id;    /* in the staging */
    wh_document_ids cut; /* new documents that are only the start of their input, rising */

    wh_buffer path;
    wh_roster_entry entry;
    wh_kept_document found;
} wh_claims;

wh_status wh_claims_open(wh_claims *claims, wh_revision *revision);
void wh_claims_close(wh_claims *claims);

/* Where a member goes if its name is contested: below the path of its container. */
wh_status wh_set_long_path(wh_buffer *path, const wh_document_row *member);
/* For two documents of one name: whether both are plain files, or the same member of the same
 * container. */
bool wh_have_one_origin(const wh_document_row *a, const wh_document_row *b);

/* The row that a source would get, but for what its bytes decide. */
wh_document_row wh_row_for(const wh_source *source);

wh_status wh_claims_note_new(wh_claims *claims, const wh_source *source);
/* Gives a new row the reading of the document that it will replace, if there is one. */
wh_status wh_claims_inherit_reading(wh_claims *claims, wh_document_row *row);
/* Looks for a sound document from this source with its mode, time and size. WH_DONE if there is
 * none. Otherwise it is in `found`, and wh_claims_note_unchanged() may follow. */
wh_status wh_claims_find_stored(wh_claims *claims, const wh_source *source, uint64_t size);
wh_status wh_claims_note_unchanged(wh_claims *claims, const wh_source *source);

/* As wh_writer_remove(). Adds the documents to `*count`. */
wh_status wh_claims_remove(wh_claims *claims, const char *name, uint64_t *count);

/* Sets `backup` to the path NAME.~N~ for the first `len` bytes of `path`, with an N above all that
 * are in use. */
wh_status wh_claims_backup_path(wh_claims *claims, const char *path, size_t len, wh_buffer *backup);

#endif

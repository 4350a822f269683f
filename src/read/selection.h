/* Finds documents by name, or by the name of a folder that holds them. */
#ifndef WH_READ_SELECTION_H
#define WH_READ_SELECTION_H

#include "store/documents.h"

/* Lists, for each name in turn, the ids that it selects, in one pass over the table. A name that
 * selects nothing is tried in the code pages of old zips, and is then WH_ERR_NOT_FOUND unless it is
 * an empty folder's. With `forgives_damage`, a damaged table is no error as long
 * as every name is found. */
wh_status wh_select_documents(wh_db *db, const wh_root *root, const char *const *names,
                              size_t count, bool forgives_damage, wh_document_ids *ids);

wh_status wh_fail_no_document(const wh_db *db, const char *name);

/* Visits those documents, or all of them if there is no name. */
wh_status wh_visit_selected(wh_db *db, const wh_root *root, const char *const *names, size_t count,
                            bool forgives_damage, wh_document_row_fn visit, void *context);

#endif

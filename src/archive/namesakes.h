/* Finds documents that share a name, which no sound archive has. */
#ifndef WH_ARCHIVE_NAMESAKES_H
#define WH_ARCHIVE_NAMESAKES_H

#include "store/documents.h"

/* Lists, rising, each document that has the name of an earlier one. Damaged rows are passed over.
 */
wh_status wh_find_namesakes(wh_db *db, const wh_root *root, wh_document_ids *ids);

#endif

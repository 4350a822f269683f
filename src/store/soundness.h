/* Checks that read a part of an archive and keep nothing. Each gives WH_ERR_CORRUPT if a row of it
 * is missing or fails its checksum. */
#ifndef WH_STORE_SOUNDNESS_H
#define WH_STORE_SOUNDNESS_H

#include "store/catalog.h"

wh_status wh_check_document_rows(wh_db *db, const wh_root *root);
wh_status wh_check_folder_rows(wh_db *db);
/* Its codes and its data. */
wh_status wh_check_segment_rows(wh_db *db, const wh_segment_row *row);

#endif

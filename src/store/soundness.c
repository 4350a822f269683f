#include "store/soundness.h"

#include "store/data.h"
#include "store/documents.h"
#include "store/folders.h"

wh_status wh_check_document_rows(wh_db *db, const wh_root *root)
{
    return wh_documents_scan(db, root, wh_discard_row, NULL);
}

wh_status wh_check_folder_rows(wh_db *db)
{
    wh_folders folders = {0};
    const wh_status status = wh_folders_read(db, &folders);
    wh_folders_clear(&folders);
    return status;
}

wh_status wh_check_segment_rows(wh_db *db, const wh_segment_row *row)
{
    wh_classes classes;
    wh_status status = wh_codes_read(db, row->id, row->codes_sum, &classes);
    wh_data_reader reader = {.db = db};
    const uint8_t *bytes = NULL;
    for (uint64_t at = 0; status == WH_OK && at < row->stored_bytes; at += WH_ROW_BYTES)
        status = wh_data_read(&reader, row, at, 1, &bytes);
    wh_data_reader_close(&reader);
    return status;
}

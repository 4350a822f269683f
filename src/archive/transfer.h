/* Copies an archive's segments and documents to the end of another, without recoding. */
#ifndef WH_ARCHIVE_TRANSFER_H
#define WH_ARCHIVE_TRANSFER_H

#include "pack/staging.h"
#include "read/archive.h"

wh_status wh_transfer(wh_archive *from, wh_db *to, wh_catalog *catalog);

/* Opens a finished staging for reading. */
wh_status wh_open_staged(const wh_staging *staging, wh_archive **out);

#endif

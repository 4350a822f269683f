/* Copies an archive's segments and documents to the end of another, without recoding. */
#ifndef WH_ARCHIVE_TRANSFER_H
#define WH_ARCHIVE_TRANSFER_H

#include "pack/staging.h"
#include "read/archive.h"

/* Raises the format of `to` if that of `from` is later. Each segment keeps its own. */
wh_status wh_transfer(wh_archive *from, wh_db *to, wh_catalog *catalog);
/* If not, it can only be recoded, which numbers its documents anew. */
bool wh_has_ids_to_spare(const wh_archive *archive);

/* Gives a notice if `written`, which has the documents of `source`, is of a later format. */
void wh_announce_format(const wh_observer *observer, const char *written, const char *source,
                        uint32_t source_format);

/* Opens a finished staging for reading. */
wh_status wh_open_staged(const wh_staging *staging, wh_archive **out);

#endif

/* Recoding what an archive already holds. */
#ifndef WH_ARCHIVE_COMPACT_H
#define WH_ARCHIVE_COMPACT_H

#include "store/documents.h"
#include "wordhuff.h"

/* After an add: folds small segments at the end into one, and gives an archive that has grown
 * larger pages. Each step is atomic and changes no document, so a failure loses nothing. */
wh_status wh_tidy(const char *path, const wh_pack_options *options);

/* The callbacks of an extraction of stored text into a wh_packer. */
wh_status wh_recode_begin(void *packer, const wh_document_row *row);
wh_status wh_recode_text(void *packer, const void *text, size_t len);
wh_status wh_recode_end(void *packer, const wh_document_row *row);

#endif

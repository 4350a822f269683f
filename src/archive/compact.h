/* Recoding what an archive already holds. */
#ifndef WH_ARCHIVE_COMPACT_H
#define WH_ARCHIVE_COMPACT_H

#include "wordhuff.h"

/* After an add: folds small segments at the end into one, and gives an archive that has grown
 * larger pages. Each step is atomic and changes no document, so a failure loses nothing. */
wh_status wh_tidy(const char *path, const wh_pack_options *options);

#endif

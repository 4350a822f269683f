/* Puts back the sectors of a damaged file that its parity can give. */
#ifndef WH_REPAIR_MEND_H
#define WH_REPAIR_MEND_H

#include "repair/pages.h"

/* Patches the pages, which need their size, and counts the sectors in `mended`. */
wh_status wh_mend(wh_pages *pages, uint64_t *mended);

#endif

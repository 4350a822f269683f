/* Gets out all that a wreck still has, in archive order, and names every loss. */
#ifndef WH_ARCHIVE_SALVAGE_H
#define WH_ARCHIVE_SALVAGE_H

#include "archive/triage.h"
#include "read/extract.h"

/* Uses the extraction's `only`, form, observer and callbacks. What is left of a damaged document
 * comes as one named NAME.partial, whose row has its size and digest only at its end. */
wh_status wh_salvage(wh_triage *triage, const wh_extraction *how, wh_repair_summary *summary);

#endif

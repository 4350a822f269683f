/* Chooses the parts of an archive's file that parity is to cover. */
#ifndef WH_REPAIR_COVER_H
#define WH_REPAIR_COVER_H

#include "repair/stripe.h"
#include "store/catalog.h"

/* Lists them, rising and without their hashes. That is all the pages of all tables but that of
 * parity. With `only_vital`, it leaves out data whose loss would cost little text. The first page
 * is never covered, since a commit changes it and repair does without it. */
wh_status wh_choose_members(wh_db *db, const wh_catalog *catalog, bool only_vital,
                            wh_members *members);

#endif

/* Gives each new document a name that clashes with no other, so that no text takes the place of
 * another by accident. A plain file has its own name. So has a member, unless that is contested:
 * then it takes its *long* name, below the path of its container. */
#ifndef WH_ARCHIVE_NAMING_H
#define WH_ARCHIVE_NAMING_H

#include "archive/keep_old.h"

/* Renames and removes documents of the staging, whose database must be open, and adds edits to the
 * revision. Replaced documents that may have to be kept go to `to_keep` instead. It counts what is
 * replaced, and what is left out under keep_going, in the summary. */
wh_status wh_settle_names(wh_claims *claims, wh_staging *staging, const wh_pack_options *options,
                          wh_replaced_list *to_keep, wh_write_summary *summary);

#endif

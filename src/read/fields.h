/* What an archive has, and lacks, of the JSON fields that were asked for. */
#ifndef WH_READ_FIELDS_H
#define WH_READ_FIELDS_H

#include "wordhuff.h"

/* Gives a notice of the chosen documents whose text has no fields, since it is not read as JSON. */
wh_status wh_tell_of_fieldless(const wh_archive *archive, const wh_name_filter *filter,
                               const wh_observer *observer);

#endif

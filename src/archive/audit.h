/* Checks that all a segment's tables agree with its text, which checksums alone cannot show. */
#ifndef WH_ARCHIVE_AUDIT_H
#define WH_ARCHIVE_AUDIT_H

#include "read/reader.h"

wh_status wh_audit_segment(wh_reader *reader, size_t segment);

#endif

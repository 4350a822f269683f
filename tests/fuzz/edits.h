/* Changes to an archive that lie behind its checksums, as a fuzzer's bytes choose them. */
#ifndef WH_TESTS_EDITS_H
#define WH_TESTS_EDITS_H

#include "fuzz/fuzzer.h"
#include "support/forgery.h"

#define EDIT_BYTES 6 /* kind, segment, field, place, how to change it, value */
#define EDIT_KINDS 26

/* Copies an archive with the edits that the rest of the input describes. It fails if one gives two
 * documents one id. */
bool write_edited(wh_cursor *in, const char *sample_path, const char *path);

#endif

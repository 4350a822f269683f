/* What `codes` reads: whole files, and lists of weights. Each function that returns an int shows
 * any error and returns the exit status. */
#ifndef WH_CLI_STUDY_CODES_SOURCE_H
#define WH_CLI_STUDY_CODES_SOURCE_H

#include "cli/base/memory.h"

/* Appends a file, or standard input for "-". Afterwards `bytes` is not NULL. */
int read_whole_file(const char *path, byte_buffer *content);

/* "45,13,12" or "a=45,b=13,c=12". */
int codes_of_weight_list(const char *list, wh_codes **out);

#endif

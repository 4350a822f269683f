/* Visits the files below a folder, in the byte order of their whole names. */
#ifndef WH_INPUT_WALK_H
#define WH_INPUT_WALK_H

#include "input/intake.h"

/* `fd` is the open folder at `path`. */
wh_status wh_walk_folder(wh_input *input, const char *path, int fd);
/* Adds up the sizes of the files that a walk would take. */
wh_status wh_measure_folder(wh_input *input, const char *path, int fd, uint64_t *bytes);

#endif

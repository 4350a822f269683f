/* Makes an item of a file, a pipe or memory, and stores or expands it. */
#ifndef WH_INPUT_ITEM_H
#define WH_INPUT_ITEM_H

#include "input/intake.h"

/* `status` is that of `fd`, which is read from its start. `name` is the end of `path`, and
 * `way` is who may reach it. */
wh_status wh_take_file(wh_input *input, const char *path, const char *name, int fd,
                       const struct stat *status, wh_access way);
/* Reads `fd` from where it stands. */
wh_status wh_take_descriptor(wh_input *input, const char *name, int fd, const struct stat *status);
wh_status wh_take_memory(wh_input *input, const char *name, const void *bytes, size_t len);

#endif

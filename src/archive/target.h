/* The folder that an archive is unpacked into, and those that are made in it. Names come from
 * strangers, so every folder on the way is opened without following links. */
#ifndef WH_ARCHIVE_TARGET_H
#define WH_ARCHIVE_TARGET_H

#include "store/folders.h"

/* Set the first three fields, and `root` and `folder` to -1. */
typedef struct wh_target {
    const wh_unpack_options *options;
    wh_folders stored;
    uint32_t usual_mode; /* of the other folders, before the umask */

    int root;
    int folder; /* the one entered last */
    wh_buffer path, next_path;
    wh_buffer shown;   /* the entry in hand, for messages */
    uint8_t *was_made; /* for each stored folder */
} wh_target;

void wh_target_close(wh_target *target);

/* Enters the folder that holds `name`, making it if need be, and gives the name's last part. */
wh_status wh_target_enter(wh_target *target, const char *name, const char **leaf);

/* Gives a stored folder its mode and time, if it was made here. With `makes`, it is made first.
 * Call it after the last document, and for the deepest first. */
wh_status wh_target_finish_folder(wh_target *target, size_t index, bool makes);

#endif

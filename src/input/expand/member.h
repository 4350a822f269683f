/* The entries of a tar, zip or 7z: their names, and what becomes of each kind. */
#ifndef WH_INPUT_EXPAND_MEMBER_H
#define WH_INPUT_EXPAND_MEMBER_H

#include "input/expand/layer.h"

typedef struct wh_member {
    const char *path; /* in the container */
    mode_t mode;      /* with the type bits */
    int64_t mtime_seconds;
    uint32_t mtime_nanoseconds;
} wh_member;

wh_member wh_member_of(const wh_layer *layer, struct archive_entry *entry, const char *path);

/* False for a path that can only be a folder's, such as "a/" or "a/.". */
bool wh_names_a_file(const char *path);

/* Sets the layer's name, label, origin and place. WH_DONE if the filter excludes the member. */
wh_status wh_name_member(wh_layer *layer, const char *path);

/* Takes the bytes that `pull` gives as the member that was named last. */
wh_status wh_take_member(wh_layer *layer, const wh_member *member, wh_pull_fn pull, void *context);

/* Takes what wh_unwrap_next() gave, unless that is a hard link. */
wh_status wh_take_entry(wh_layer *layer, struct archive_entry *entry, const char *path,
                        const char *complaint);

#endif

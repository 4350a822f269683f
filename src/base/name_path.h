/* The *path* of a name is where unpacking puts it: its parts but the empty ones and ".", each with
 * a slash after it. So two names clash exactly if the path of one starts that of the other. */
#ifndef WH_BASE_NAME_PATH_H
#define WH_BASE_NAME_PATH_H

#include "base/buffer.h"
#include "base/names.h"

#include <string.h>

/* Appends the path of `name`, and a NUL that is not counted. */
wh_status wh_append_path(wh_buffer *path, const char *name);
size_t wh_path_len(const char *name);
bool wh_have_one_path(const char *a, const char *b);

static inline wh_status wh_set_path(wh_buffer *path, const char *name)
{
    path->len = 0;
    return wh_append_path(path, name);
}

/* Whether `path` is `folder`, or lies in it. */
static inline bool wh_path_is_within(const char *path, const char *folder)
{
    return strncmp(path, folder, strlen(folder)) == 0;
}

static inline wh_status wh_fail_long_name(const char *name)
{
    return wh_fail(WH_ERR_LIMIT, "%.200s...: the name is longer than %d bytes; shorten it", name,
                   WH_MAX_NAME_BYTES);
}

/* Leaves a NUL after the text, which is not counted. */
wh_status wh_set_string(wh_buffer *buffer, wh_text text);

/* Of a buffer that has a NUL after its bytes. */
static inline const char *wh_string_in(const wh_buffer *buffer)
{
    return buffer->len ? (const char *)buffer->bytes : "";
}

#endif

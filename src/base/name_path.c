#include "base/name_path.h"

wh_status wh_append_path(wh_buffer *path, const char *name, size_t len)
{
    WH_TRY(wh_buffer_reserve(path, len + 2));
    for (const char *part = name, *const end = name + len; part < end;) {
        const char *const slash = memchr(part, '/', (size_t)(end - part));
        const size_t part_len = (size_t)((slash ? slash : end) - part);
        if (part_len > 1 || (part_len == 1 && *part != '.')) {
            memcpy(path->bytes + path->len, part, part_len);
            path->len += part_len;
            path->bytes[path->len++] = '/';
        }
        part = slash ? slash + 1 : end;
    }
    path->bytes[path->len] = '\0';
    return WH_OK;
}

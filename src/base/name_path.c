#include "base/name_path.h"

/* Takes the next part of a path off the front of a name. It is empty at the end. */
static wh_text take_part(const char **name)
{
    while (**name) {
        const wh_text part = {*name, strcspn(*name, "/")};
        *name += part.len + (part.bytes[part.len] == '/');
        if (part.len > 1 || (part.len == 1 && part.bytes[0] != '.')) return part;
    }
    return (wh_text){*name, 0};
}

wh_status wh_append_path(wh_buffer *path, const char *name)
{
    WH_TRY(wh_buffer_reserve(path, strlen(name) + 2));
    for (wh_text part; (part = take_part(&name)).len > 0;) {
        memcpy(path->bytes + path->len, part.bytes, part.len);
        path->len += part.len;
        path->bytes[path->len++] = '/';
    }
    path->bytes[path->len] = '\0';
    return WH_OK;
}

size_t wh_path_len(const char *name)
{
    size_t len = 0;
    for (wh_text part; (part = take_part(&name)).len > 0;) len += part.len + 1;
    return len;
}

bool wh_have_one_path(const char *a, const char *b)
{
    for (;;) {
        const wh_text left = take_part(&a), right = take_part(&b);
        if (left.len != right.len || memcmp(left.bytes, right.bytes, left.len) != 0) return false;
        if (left.len == 0) return true;
    }
}

wh_status wh_set_string(wh_buffer *buffer, wh_text text)
{
    buffer->len = 0;
    WH_TRY(wh_buffer_append(buffer, text.bytes, text.len));
    buffer->bytes[buffer->len] = '\0';
    return WH_OK;
}

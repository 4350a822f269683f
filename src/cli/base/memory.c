#include "cli/base/memory.h"

#include <stdlib.h>

#include "cli/base/messages.h"

void *make_room(void *items, size_t *capacity, size_t count, size_t item_size)
{
    if (items && count <= *capacity) return items;
    const size_t room = count + count / 2 + 16;
    void *moved = room > count ? reallocarray(items, room, item_size) : NULL;
    if (!moved) end_process(fail_out_of_memory());
    *capacity = room;
    return moved;
}

void buffer_append(byte_buffer *buffer, const void *bytes, size_t len)
{
    buffer->bytes = make_room(buffer->bytes, &buffer->capacity, buffer->len + len, 1);
    if (len > 0) memcpy(buffer->bytes + buffer->len, bytes, len);
    buffer->len += len;
}

void buffer_append_text(byte_buffer *buffer, wh_text text)
{
    buffer_append(buffer, &text.len, sizeof text.len);
    buffer_append(buffer, text.bytes, text.len);
}

wh_text take_text(wh_text *texts)
{
    wh_text text = {texts->bytes + sizeof text.len, 0};
    memcpy(&text.len, texts->bytes, sizeof text.len);
    *texts = (wh_text){text.bytes + text.len, texts->len - sizeof text.len - text.len};
    return text;
}

#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

wh_status wh_array_grow(void *items_pointer, size_t *capacity, size_t needed, size_t item_size)
{
    if (needed > SIZE_MAX / 4 / item_size) return wh_fail_nomem();
    const size_t grown = WH_MAX(needed + 16, *capacity + *capacity / 2);
    void *items;
    memcpy(&items, items_pointer, sizeof items);
    items = realloc(items, grown * item_size + WH_SLACK);
    if (!items) return wh_fail_nomem();
    memcpy(items_pointer, &items, sizeof items);
    *capacity = grown;
    return WH_OK;
}

wh_status wh_buffer_grow(wh_buffer *buffer, size_t extra)
{
    if (extra > SIZE_MAX - buffer->len) return wh_fail_nomem();
    return wh_array_grow(&buffer->bytes, &buffer->capacity, buffer->len + extra, 1);
}

wh_status wh_buffer_append(wh_buffer *buffer, const void *bytes, size_t len)
{
    WH_TRY(wh_buffer_reserve(buffer, len));
    if (len) memcpy(buffer->bytes + buffer->len, bytes, len);
    buffer->len += len;
    return WH_OK;
}

wh_status wh_buffer_put_varint(wh_buffer *buffer, uint64_t value)
{
    WH_TRY(wh_buffer_reserve(buffer, 10));
    for (; value >= 0x80; value >>= 7) buffer->bytes[buffer->len++] = (uint8_t)(value | 0x80);
    buffer->bytes[buffer->len++] = (uint8_t)value;
    return WH_OK;
}

wh_status wh_buffer_printf(wh_buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int len = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (len < 0) return wh_fail_nomem();
    WH_TRY(wh_buffer_reserve(buffer, (size_t)len + 1));
    va_start(arguments, format);
    vsnprintf((char *)buffer->bytes + buffer->len, (size_t)len + 1, format, arguments);
    va_end(arguments);
    buffer->len += (size_t)len;
    return WH_OK;
}

void wh_buffer_drop_front(wh_buffer *buffer, size_t len)
{
    buffer->len -= len;
    if (len && buffer->len) memmove(buffer->bytes, buffer->bytes + len, buffer->len);
}

void wh_buffer_free(wh_buffer *buffer)
{
    free(buffer->bytes);
    *buffer = (wh_buffer){0};
}

wh_status wh_numbers_append(wh_numbers *numbers, const uint32_t *more, size_t count)
{
    WH_TRY(WH_RESERVE(*numbers, numbers->count + count));
    if (count) memcpy(numbers->items + numbers->count, more, count * sizeof *more);
    numbers->count += count;
    return WH_OK;
}

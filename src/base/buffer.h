/* Growable bytes and arrays. */
#ifndef WH_BASE_BUFFER_H
#define WH_BASE_BUFFER_H

#include "base/error.h"

/* Spare bytes after a buffer's capacity, so that wide loads and stores may run past its end. */
#define WH_SLACK 128

#define WH_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define WH_MIN(a, b) ((a) < (b) ? (a) : (b))
#define WH_MAX(a, b) ((a) > (b) ? (a) : (b))

/* Starts as all zeros. */
typedef struct wh_buffer {
    uint8_t *bytes;
    size_t len, capacity;
} wh_buffer;

wh_status wh_buffer_grow(wh_buffer *buffer, size_t extra);

/* Makes room for `extra` more bytes. Afterwards `bytes` is never NULL. */
static inline wh_status wh_buffer_reserve(wh_buffer *buffer, size_t extra)
{
    return extra < buffer->capacity - buffer->len ? WH_OK : wh_buffer_grow(buffer, extra);
}

wh_status wh_buffer_append(wh_buffer *buffer, const void *bytes, size_t len);
wh_status wh_buffer_put_varint(wh_buffer *buffer, uint64_t value);
/* Leaves a NUL after the text, which `len` does not count. */
wh_status wh_buffer_printf(wh_buffer *buffer, const char *format, ...) WH_PRINTF(2, 3);
void wh_buffer_drop_front(wh_buffer *buffer, size_t len);
void wh_buffer_free(wh_buffer *buffer);

static inline wh_text wh_buffer_text(const wh_buffer *buffer)
{
    return (wh_text){(const char *)buffer->bytes, buffer->len};
}

/* A growable array that starts as all zeros. Release it with free(array.items). */
#define WH_ARRAY(type)                                                                             \
    struct {                                                                                       \
        type *items;                                                                               \
        size_t count, capacity;                                                                    \
    }

typedef WH_ARRAY(uint32_t) wh_numbers;

wh_status wh_numbers_append(wh_numbers *numbers, const uint32_t *more, size_t count);

wh_status wh_array_grow(void *items_pointer, size_t *capacity, size_t needed, size_t item_size);

/* Makes room for `needed` items in all. Both evaluate `array` more than once. */
#define WH_RESERVE(array, needed)                                                                  \
    ((needed) < (array).capacity                                                                   \
         ? WH_OK                                                                                   \
         : wh_array_grow(&(array).items, &(array).capacity, (needed), sizeof *(array).items))
#define WH_PUSH(array, ...)                                                                        \
    (WH_RESERVE(array, (array).count + 1) == WH_OK                                                 \
         ? ((array).items[(array).count++] = (__VA_ARGS__), WH_OK)                                 \
         : WH_ERR_NOMEM)

#endif

/* Allocation for the commands. When memory runs out, these say so and end the process. */
#ifndef WH_CLI_BASE_MEMORY_H
#define WH_CLI_BASE_MEMORY_H

#include "wordhuff.h"

/* Returns `items`, moved if need be so that it has room for `count` of them. */
void *make_room(void *items, size_t *capacity, size_t count, size_t item_size);

/* Starts as zeros; the owner frees `bytes`. */
typedef struct byte_buffer {
    char *bytes;
    size_t len, capacity;
} byte_buffer;

void buffer_append(byte_buffer *buffer, const void *bytes, size_t len);

/* Texts in a row, each after its length. The second removes the first of them, and returns it. */
void buffer_append_text(byte_buffer *buffer, wh_text text);
wh_text take_text(wh_text *texts);

#endif

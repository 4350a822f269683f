/* Reads the lists and files that a command line names. The path "-" is standard input. Each
 * function shows any error, and returns the exit status. */
#ifndef WH_CLI_BASE_LIST_FILE_H
#define WH_CLI_BASE_LIST_FILE_H

#include "cli/base/memory.h"

#define MAX_LIST_ITEM_MIB 64

typedef enum list_kind {
    LIST_OF_TEXTS, /* one a line, also after a bare CR; the first not in UTF-8 gets a warning */
    LIST_OF_PATHS, /* one a line, in any bytes; a last CR stays if a file has that name */
    LIST_WITH_NULS /* each ended by NUL, as from find -print0 */
} list_kind;

typedef struct list_item {
    wh_text text;    /* not empty, with no NUL in it and one after it; valid during the visit */
    uint64_t number; /* of its line, from 1 */
} list_item;

/* Returns the exit status. Any but EXIT_DONE ends the reading, which returns it. */
typedef int (*list_item_fn)(void *context, const list_item *item);

/* Visits each item as it is read, skipping empty ones. A list may be saved as Windows does: with
 * CRLF, with a byte order mark, or in UTF-16 or UTF-32, which become UTF-8. */
int read_list(const char *path, list_kind kind, list_item_fn visit, void *context);

/* Appends a file's exact bytes, and stops soon after `content` holds more than `most`. Afterwards
 * its `bytes` is not NULL. */
int read_bytes(const char *path, size_t most, byte_buffer *content);

#endif

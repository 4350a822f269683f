/* The files of page/, which embed.cmake builds into the program. */
#ifndef WH_CLI_SERVE_PAGE_FILES_H
#define WH_CLI_SERVE_PAGE_FILES_H

#include <stddef.h>

typedef struct page_file {
    const char *name;
    const unsigned char *bytes;
    size_t len;
} page_file;

/* Ends with an entry of zeros. */
extern const page_file page_files[];

#endif

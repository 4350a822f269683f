/* A hit among its neighbouring words, kept to be printed later on one line. */
#ifndef WH_CLI_PRINT_SNIPPET_H
#define WH_CLI_PRINT_SNIPPET_H

#include "cli/base/memory.h"

/* The texts lie one after another in a byte_buffer, from `at`. */
typedef struct excerpt {
    const char *archive; /* NULL: not shown */
    size_t at, name_len, left_len, match_len, right_len;
    uint64_t line;
} excerpt;

typedef struct excerpt_texts {
    wh_text name, left, match, right;
} excerpt_texts;

/* With `flatten`, each run of white space and line breaks becomes one space. */
excerpt excerpt_keep(byte_buffer *store, const char *archive, uint64_t line, excerpt_texts texts,
                     bool flatten);
excerpt_texts excerpt_read(const byte_buffer *store, const excerpt *kept);

/* The left text, the match in colour, and the right text; then ends the line. */
void print_excerpt(excerpt_texts texts);

#endif

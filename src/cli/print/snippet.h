/* A hit among its neighbouring words, kept to be printed later on one line. */
#ifndef WH_CLI_PRINT_SNIPPET_H
#define WH_CLI_PRINT_SNIPPET_H

#include "cli/base/memory.h"
#include "cli/print/json.h"

typedef struct snippet {
    const char *archive; /* NULL: not shown */
    uint64_t line;
    wh_text name, left, match, right;
    wh_text fields; /* see shown.h */
} snippet;

/* Appends a copy. With `flatten`, each run of white space and line breaks becomes one space. */
void snippet_keep(byte_buffer *store, snippet shown, bool flatten);

/* Reads the copy at `*kept`, and steps past it. Its texts lie there one after another. */
snippet snippet_take(const char **kept);

/* Opens a JSON object with the archive, the name and the line. */
void json_open_place(json_writer *json, const snippet *shown);

/* The columns that one of the three texts fills. */
size_t snippet_text_width(wh_text text);

/* The left text, the match in colour, and the right text. */
void print_snippet(const snippet *shown);

#endif

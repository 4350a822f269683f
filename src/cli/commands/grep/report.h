/* What grep prints of each document, wherever its lines were found. */
#ifndef WH_CLI_COMMANDS_GREP_REPORT_H
#define WH_CLI_COMMANDS_GREP_REPORT_H

#include "cli/commands/searching.h"
#include "cli/print/lines.h"

/* GNU grep looks for NULs in so much at a time, and prints what it finds before they turn up. */
#define GREP_READ_BYTES ((size_t)96 << 10)
#define UNKNOWN_SIZE ((uint64_t)INT64_MAX)
#define ALL_TEXT UINT64_MAX

enum {
    LIST_MATCHING = 1,
    LIST_OTHERS
};

enum {
    NAMES_ALWAYS = 1,
    NAMES_NEVER
};

/* In the order of --binary-files. */
enum {
    BINARY_IS_NAMED = 1,
    BINARY_IS_TEXT,
    BINARY_IS_SKIPPED
};

/* The options that decide it. */
typedef struct grep_settings {
    int listing, naming, binary;
    bool count, quiet, line_buffered, initial_tab, null_data;
    line_printer printer;
} grep_settings;

extern grep_settings grep;

bool grep_shows_lines(void);
bool grep_minds_nuls(void);

/* Set the first fields and leave the rest zero. */
typedef struct grep_document {
    const char *name;
    bool is_alone;     /* the only one that is searched, so that its name goes without saying */
    uint64_t size;     /* or UNKNOWN_SIZE */
    uint64_t text_end; /* the offset from which it counts as binary, or ALL_TEXT */

    bool has_hidden_line;
} grep_document;

/* These set the run's `found`. Lines come only if grep_shows_lines(); else `count` is used. */
void report_start(const grep_document *document);
void report_line(search_run *run, grep_document *document, const wh_line *line);
void report_end(search_run *run, const grep_document *document, uint64_t count);

#endif

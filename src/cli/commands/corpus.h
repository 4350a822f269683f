/* What the commands that study a corpus share. */
#ifndef WH_CLI_COMMANDS_CORPUS_H
#define WH_CLI_COMMANDS_CORPUS_H

#include "cli/args/options.h"

extern const cli_option listing_options[]; /* --fold and --stop-words */
extern const cli_option memory_options[];

/* The command's own options go straight here. */
extern wh_study_options study_options;

typedef struct corpus {
    string_list paths;
    wh_archive **archives;
    const wh_query *query; /* or NULL */
} corpus;

/* Opens the archives, completes `study_options`, compiles `query` unless it is NULL, and calls
 * `ask`. Both return the exit status. */
int with_corpus(string_list paths, const char *query, uint32_t query_flags,
                int (*ask)(const corpus *opened));

/* The archive's path if there are several, for a row to name it; else NULL. */
const char *archive_label(const corpus *opened, size_t archive);

/* Refuses an archive where the operand before the archives should be. Returns the exit status. */
int check_first_operand(string_list operands, const char *what);

#endif

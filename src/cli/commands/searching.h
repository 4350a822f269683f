/* What the commands that take a query share. */
#ifndef WH_CLI_COMMANDS_SEARCHING_H
#define WH_CLI_COMMANDS_SEARCHING_H

#include "cli/args/options.h"
#include "wordhuff.h"

extern const cli_option matching_options[]; /* case and accents, in the search language */
extern const cli_option hit_options[];      /* --whole-words and --in */
extern const cli_option limit_options[];    /* -m, -A, -B, -C and --stats */

/* Both compile a query with the chosen matching options. The second returns the exit status. */
wh_status compile_query(const char *text, uint32_t flags, wh_query **out);
int parse_query(const char *text, uint32_t flags, wh_query **out);

bool is_in_record(void);
bool wants_context(void);
bool wants_no_lines(void); /* -m 0, which the library's options cannot say */
bool wants_stats(void);

typedef struct search_run search_run;

/* One query over several archives. */
struct search_run {
    const wh_query *query;
    wh_search_options options;
    /* Takes one archive's results, and sets `found` if there is any. */
    wh_status (*take_results)(search_run *run, wh_search *search);
    /* Searches what one operand names, and returns the exit status. NULL: each is an archive. */
    int (*search_operand)(search_run *run, const char *path);
    bool labels_archives; /* if there are several */
    bool ends_when_found; /* -q: then an earlier error no longer counts */

    const char *label; /* the archive being searched, if results are to name it */
    bool found;
    wh_search_stats stats;
};

static inline bool is_finished(const search_run *run)
{
    return run->found && run->ends_when_found;
}

/* The chosen filter and limit, and with `with_context` the chosen context. */
wh_search_options chosen_search_options(bool with_context);

wh_status search_open_archive(search_run *run, wh_archive *archive);

/* Goes on after an operand that fails. Returns the exit status. */
int search_operands(search_run *run, string_list paths);

#endif

/* Tries each way through a program in turn. Unlike an automaton, this can follow back-references,
 * and needs no memory for states. */
#ifndef WH_QUERY_GREP_AUTOMATON_BACKTRACK_H
#define WH_QUERY_GREP_AUTOMATON_BACKTRACK_H

#include "query/grep/automaton/program.h"

/* What to do on the way back: resume at an instruction, or give a slot its old value. */
typedef struct grep_retreat {
    size_t place;
    uint32_t number;
    bool is_slot;
} grep_retreat;

/* For one thread. Starts as all zeros but for `program` and the budget. */
typedef struct grep_backtracker {
    const grep_program *program;
    uint32_t base_steps, steps_per_byte; /* the budget for one search of a line */
    WH_ARRAY(size_t) slots;
    WH_ARRAY(grep_retreat) retreats;
} grep_backtracker;

void wh_grep_backtracker_free(grep_backtracker *backtracker);

/* Finds the leftmost match at or after `from` in a line whose LF is at `len`. With `longest` it is
 * the longest, and not empty. Too much backtracking is WH_ERR_LIMIT. */
wh_status wh_grep_backtrack(grep_backtracker *backtracker, const uint8_t *line, size_t len,
                            size_t from, bool longest, bool *found, wh_range *where);

#endif

/* A deterministic automaton for a program, built as the text asks for it and within a fixed amount
 * of memory, so that matching takes linear time. It lets a back-reference match any text. */
#ifndef WH_QUERY_GREP_AUTOMATON_DFA_H
#define WH_QUERY_GREP_AUTOMATON_DFA_H

#include "query/grep/automaton/program.h"

/* A state is known by where its row starts in `table`. A *move* is a state and these flags. */
#define GREP_MOVE_MATCHED 0x80000000U /* a match ended before the character */
#define GREP_MOVE_DEAD 0x40000000U    /* an anchored search can go no further */
#define GREP_MOVE_FLAGS (GREP_MOVE_MATCHED | GREP_MOVE_DEAD)
#define GREP_MOVE_UNKNOWN UINT32_MAX

/* The state at the start of a line of a search that is not anchored. LF leads back to it. */
#define GREP_FIRST_STATE 0U

typedef WH_ARRAY(uint32_t) grep_numbers;

typedef struct grep_state {
    grep_slice threads; /* the instructions that it waits at, in order */
    grep_side before;
    bool anchored; /* no new match may start */
} grep_state;

#define GREP_WIDE_MOVE_BITS 16

/* A remembered move on a whole character. The tag has the state and the character's bytes. */
typedef struct grep_wide_move {
    uint64_t tag;
    uint32_t move;
} grep_wide_move;

/* For one thread. Starts as all zeros but for `program`. */
typedef struct grep_dfa {
    const grep_program *program;
    grep_numbers table;            /* a move for each state and column */
    const uint32_t *moves_on[256]; /* each byte's column of `table`, to be indexed by a state */
    WH_ARRAY(grep_state) states;
    grep_numbers threads;
    uint32_t *buckets; /* a hash table of state numbers, from 1 */
    size_t bucket_count;
    grep_wide_move *wide_moves;                /* a cache for the characters of column 0 */
    bool caches_ascii;                         /* and for all others too */
    uint32_t anchored_starts[GREP_SIDE_COUNT]; /* 0 until known */
    size_t restarts;                           /* how often it was full and forgot its states */

    /* For working out one move. */
    uint32_t *visited_in; /* the round in which each instruction was last visited */
    uint32_t round;
    grep_numbers to_visit, reached;
} grep_dfa;

/* `bytes` has the first in its lowest bits, and zeros after the last. No tag is 0. */
static inline uint64_t grep_wide_tag(uint32_t state, uint32_t bytes)
{
    return ~((uint64_t)state << 32 | bytes);
}

static inline grep_wide_move *grep_wide_move_for(const grep_dfa *dfa, uint64_t tag)
{
    return &dfa->wide_moves[(tag * UINT64_C(0x9e3779b97f4a7c15)) >> (64 - GREP_WIDE_MOVE_BITS)];
}

/* Must come before the rest, and costs nothing the second time. */
wh_status wh_grep_dfa_prepare(grep_dfa *dfa);
void wh_grep_dfa_free(grep_dfa *dfa);

wh_status wh_grep_dfa_anchored_start(grep_dfa *dfa, grep_side before, uint32_t *state);

/* The move from `live[which]` on the character at `*at`, which moves past it; an LF must come
 * before `len`. This may forget or renumber all states, and then updates the `live` ones. */
wh_status wh_grep_dfa_move(grep_dfa *dfa, uint32_t *live, size_t live_count, size_t which,
                           const uint8_t *text, size_t len, size_t *at, uint32_t *move);

#endif

/* Patterns as one nondeterministic automaton, in which alternatives share their prefixes. */
#ifndef WH_QUERY_GREP_AUTOMATON_PROGRAM_H
#define WH_QUERY_GREP_AUTOMATON_PROGRAM_H

#include "query/grep/syntax/tree.h"

/* Unless it says otherwise, an instruction that succeeds goes on to `next`. */
typedef enum grep_op {
    GREP_OP_MATCH,
    GREP_OP_CHAR,   /* takes the canonical character `arg` */
    GREP_OP_SWITCH, /* is whichever fits of the `arg` sorted GREP_OP_CHARs that start at `next` */
    GREP_OP_SET,    /* takes a member of the set whose item is `arg` */
    GREP_OP_ASSERT, /* checks the grep_assertion `arg` */
    GREP_OP_FORK,   /* also goes on to `arg` */
    GREP_OP_SAVE,   /* notes the place in slot `arg` */
    GREP_OP_AGAIN,  /* ends a turn of the loop at the fork `next`; slot `arg` has its start */
    GREP_OP_BACKREF /* takes the text between slots `arg` and `arg` + 1 */
} grep_op;

typedef struct grep_instruction {
    uint16_t op; /* a grep_op */
    /* For the forks in x{0,n}, where x is one character: how many more it allows. Else 0. */
    uint16_t turns_left;
    int32_t arg;
    uint32_t next;
} grep_instruction;

/* What -w and -x ask of both ends of a match. */
typedef enum grep_extent {
    GREP_ANYWHERE,
    GREP_WHOLE_WORDS,
    GREP_WHOLE_LINE
} grep_extent;

typedef struct grep_program {
    const grep_tree *tree;
    WH_ARRAY(grep_instruction) code;
    uint32_t start;
    uint32_t slot_count; /* 0 unless it was compiled with slots */
    bool tests_words;
    /* Bytes that no instruction tells apart share a column. Column 0 holds those that mean nothing
     * without their neighbours: all past ASCII, and CR if it matters whether it ends its line. */
    uint8_t column_of[256];
    uint32_t column_count;
} grep_program;

/* Compiles the alternatives `patterns`, of which there is at least one. `with_slots` is for those
 * that have back-references. The tree must outlive the program, which starts as all zeros and must
 * be freed even after a failure. */
wh_status wh_grep_compile(const grep_tree *tree, const grep_slice_list *patterns,
                          grep_extent extent, bool with_slots, grep_program *program);
void wh_grep_program_free(grep_program *program);

/* Whether all that can follow from instruction `weak` can also follow from the later `strong`. */
static inline bool grep_covers(const grep_program *program, uint32_t strong, uint32_t weak)
{
    const uint32_t strong_turns = program->code.items[strong].turns_left;
    const uint32_t weak_turns = program->code.items[weak].turns_left;
    /* A turn is two instructions, so the distance shows whether both are of one repeat. */
    return strong == weak || (weak_turns && strong - weak == 2 * (strong_turns - weak_turns));
}

/* Whether a CHAR, SWITCH or SET takes `c`, whose canonical form is given too, and where it leads.
 */
static inline bool grep_takes_char(const grep_program *program, const grep_instruction *at,
                                   int32_t c, int32_t canonical, uint32_t *next)
{
    if (at->op == GREP_OP_SWITCH) {
        uint32_t count = (uint32_t)at->arg;
        for (at = &program->code.items[at->next]; count > 1; count -= count / 2)
            if (at[count / 2].arg <= canonical) at += count / 2;
    }
    *next = at->next;
    if (at->op == GREP_OP_CHAR) return at->arg == canonical;
    return grep_set_has(program->tree, grep_set_of(program->tree, at->arg), c);
}

#endif

/* Lines snippets up at their matches, within the width of a terminal. */
#ifndef WH_CLI_PRINT_ALIGNMENT_H
#define WH_CLI_PRINT_ALIGNMENT_H

#include "cli/print/snippet.h"

/* Set the first fields and leave the rest zero. */
typedef struct alignment {
    uint32_t context_words;
    size_t columns; /* that a row must fit in; 0: any number */

    /* The widest of each so far, so the matches never move left. */
    size_t place, left, match, before_match, from_match;
} alignment;

/* Each snippet is measured before it is printed. */
void alignment_measure(alignment *widest, snippet shown);
void alignment_print(const alignment *widest, snippet shown);

#endif

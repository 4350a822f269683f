/* Symbols and names as labels, in which every character can be seen. */
#ifndef WH_CLI_STUDY_LABEL_H
#define WH_CLI_STUDY_LABEL_H

#include "wordhuff.h"

/* A longer label ends in an ellipsis. */
#define LABEL_COLUMNS 60

/* Well-formed UTF-8 with no control character. It comes by value, as a short_text does. */
typedef struct label {
    char text[8 * LABEL_COLUMNS];
    size_t len, columns;
} label;

/* Controls, stray bytes and characters that leave no mark become \n, \xff, \u{a0} and the like. */
label label_of_name(wh_text name);

/* Besides, a space becomes U+2423, and the join, which has no text, is \join. */
label label_of_symbol(const wh_code_entry *entry);

#endif

/* grep sees stored text, where an escape of JSON runs on into the word after it: \nThus has the
 * atom nThus, which no token holds. So a token is wanted if it could be the rest of such an atom.
 */
#ifndef WH_SEARCH_PLAN_STORED_ATOMS_H
#define WH_SEARCH_PLAN_STORED_ATOMS_H

#include "read/spellings.h"
#include "search/plan/clues.h"

/* Adds those tokens to `tokens[node]`, which stay in order. Every chunk must be loaded. */
wh_status wh_add_stored_atoms(const wh_segment *segment, const wh_clue *clue, wh_numbers *tokens);

#endif

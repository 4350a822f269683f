/* Many alternatives as one test of an atom. */
#ifndef WH_QUERY_GREP_PREFILTER_KEY_SET_H
#define WH_QUERY_GREP_PREFILTER_KEY_SET_H

#include "query/grep/prefilter/clues.h"

/* A set belongs to its maker until it is finished. */
typedef struct grep_key_set grep_key_set;

wh_status wh_grep_key_set_new(grep_key_set **out);
void wh_grep_key_set_free(grep_key_set *set);
/* WH_DONE if the set cannot stand for `clue`, and so is of no use. */
wh_status wh_grep_key_set_add(grep_key_set *set, const grep_clue *clue);
/* Takes the set, also on failure. */
wh_status wh_grep_key_set_finish(grep_clue_pool *pool, grep_key_set *set, const grep_clue **out);

#endif

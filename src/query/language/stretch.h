/* Tries a pattern on the stretches of text that start at one place. */
#ifndef WH_QUERY_LANGUAGE_STRETCH_H
#define WH_QUERY_LANGUAGE_STRETCH_H

#include "query/language/state.h"

/* As wh_try_element(), with its twins. */
wh_status wh_try_pattern(wh_language_matcher *matcher, const wh_element *element, wh_place from,
                         bool wants_longest);

#endif

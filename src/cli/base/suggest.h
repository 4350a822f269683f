/* Finds the word that a mistyped one was meant to be. */
#ifndef WH_CLI_BASE_SUGGEST_H
#define WH_CLI_BASE_SUGGEST_H

#include <stddef.h>

typedef struct suggestion {
    const char *typed;
    size_t typed_len;
    const char *word; /* the nearest so far; NULL while none is near */
    size_t distance;
} suggestion;

void suggest_consider(suggestion *best, const char *word);

#endif

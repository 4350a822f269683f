/* Quantities as a person reads them. Results come by value, to be used within one expression:
 * printf("%s", format_size(n).text). */
#ifndef WH_CLI_BASE_UNITS_H
#define WH_CLI_BASE_UNITS_H

#include <stdint.h>

typedef struct short_text {
    char text[64];
} short_text;

/* "9 bytes", "81920 bytes", "78.4 MB": exact while that is as short. A kB is 1000 bytes. */
short_text format_size(uint64_t bytes);

/* "1 document", "2 documents". */
short_text format_count(uint64_t count, const char *noun);

/* "25.4% of the original", or "grew ..." when `packed` is the larger. */
short_text format_ratio(uint64_t packed, uint64_t original);

/* 0 when `whole` is. */
double percent_of(uint64_t part, uint64_t whole);

#endif

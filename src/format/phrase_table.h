/* The stored phrases: small groups of bit-packed pairs, so that one can be read without the rest.
 */
#ifndef WH_FORMAT_PHRASE_TABLE_H
#define WH_FORMAT_PHRASE_TABLE_H

#include "format/limits.h"

#define WH_PHRASE_GROUP 16U
#define WH_PHRASE_TABLE_SLACK 256U /* as far as reading a damaged group can run on */

/* `symbol_count` is that of the whole segment. */
wh_status wh_phrase_table_write(const wh_phrase *phrases, uint32_t count, uint32_t symbol_count,
                                wh_buffer *out);

typedef struct wh_phrase_table {
    const uint8_t *bytes; /* borrowed, with that slack after them */
    uint32_t *group_starts;
    uint32_t count, symbol_count;
} wh_phrase_table;

/* WH_ERR_CORRUPT comes without a message, as it does from every decoder in this folder. */
wh_status wh_phrase_table_open(wh_phrase_table *table, const uint8_t *bytes, size_t len,
                               uint32_t count, uint32_t symbol_count);
void wh_phrase_table_close(wh_phrase_table *table);

/* Reads the first `count` phrases of a group. Their parts are below the symbol count. */
wh_status wh_phrase_table_read(const wh_phrase_table *table, uint32_t group, uint32_t count,
                               wh_phrase *phrases);

#endif

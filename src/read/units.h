/* A search wants a line here and there, so only parts of spans are spelled. Their places come from
 * measuring the symbols from the nearer end of the span, which costs a fraction of spelling them.
 */
#ifndef WH_READ_UNITS_H
#define WH_READ_UNITS_H

#include "read/block_text.h"

/* Makes the reader's `spots` those of some decoded symbols of its block, whose places rise. Their
 * lines are spelled too, all together, so that the misses of the cache overlap. */
wh_status wh_reader_locate(wh_reader *reader, const uint32_t *symbols, size_t count);

/* Spells a unit that holds a byte of the block, and makes it `last_unit`. The text up to
 * `wanted_end` will be asked for next. */
wh_status wh_spell_unit_at(wh_reader *reader, uint32_t place, uint32_t wanted_end);

wh_status wh_append_block_text(wh_reader *reader, uint32_t place, uint32_t end, wh_buffer *out);

#endif

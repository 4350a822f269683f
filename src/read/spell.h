/* Puts symbols' spellings together: the inner loop of restoring text. */
#ifndef WH_READ_SPELL_H
#define WH_READ_SPELL_H

#include "format/block.h"
#include "read/spellings.h"

#define WH_SPELL_COPY 32U
#define WH_SPELL_OVERRUN(count) (((size_t)(count) + 1) * WH_SPELL_COPY)

/* Writes the text of `count` symbols, which must take `len` bytes. On failure it may have written
 * WH_SPELL_OVERRUN(count) bytes more; on success, WH_SPELL_OVERRUN(1) more. `upcoming` decoded
 * ranks follow these, and will be spelled next. */
wh_status wh_spell(wh_access *access, const wh_segment *segment, const uint32_t *ranks,
                   size_t count, size_t upcoming, uint8_t *out, size_t len);

#endif

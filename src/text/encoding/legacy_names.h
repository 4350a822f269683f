/* File names in the code pages of DOS and Windows, as old zips have them. */
#ifndef WH_TEXT_ENCODING_LEGACY_NAMES_H
#define WH_TEXT_ENCODING_LEGACY_NAMES_H

#include "base/buffer.h"

/* Sets `out` to the name, with each part between slashes in UTF-8 if it reads well as CP437 or
 * CP932. Other parts keep their bytes. A part is judged alone, so a folder is always read alike. */
wh_status wh_decode_legacy_name(const char *name, wh_buffer *out);

#define WH_OTHER_SPELLINGS 15

/* Sets `out` to one of the ways in which an archive may have this name instead: decoded, or still
 * in a code page. WH_DONE if that way gives nothing new. */
wh_status wh_spell_name_otherwise(const char *name, size_t way, wh_buffer *out);

#endif

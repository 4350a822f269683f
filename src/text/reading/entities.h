/* The characters that HTML has names for. tools/make-entities writes entities.c. */
#ifndef WH_TEXT_READING_ENTITIES_H
#define WH_TEXT_READING_ENTITIES_H

#include <stddef.h>
#include <stdint.h>

extern const char wh_entities[];
extern const size_t wh_entities_len;

/* What &#128; to &#159; stand for: those bytes in windows-1252. */
extern const uint16_t wh_windows_characters[32];

#endif

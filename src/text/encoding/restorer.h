/* Turns text back into original bytes. The form and the exceptions may come from a hostile
 * archive: WH_ERR_CORRUPT, with no message of its own, says that they do not fit the text. */
#ifndef WH_TEXT_ENCODING_RESTORER_H
#define WH_TEXT_ENCODING_RESTORER_H

#include "text/encoding/encoding.h"

/* GB18030 gave 18 characters new codes in 2022, and ICU followed in version 73. */
typedef enum wh_edition {
    WH_EDITION_2005,
    WH_EDITION_2022
} wh_edition;

/* Whether the bytes come from ICU's tables. They do for a code page without exceptions, as in
 * format 1. */
bool wh_needs_converter(const wh_text_form *form, wh_text exceptions);
/* Whether they may depend on the edition. */
bool wh_has_editions(const wh_text_form *form, wh_text exceptions);
/* Whether the editions differ on a character of this text. */
bool wh_depends_on_edition(const uint8_t *text, size_t len);

typedef struct wh_restorer wh_restorer;

/* The exceptions are borrowed. With any, the text must be given from its start, after the mark. */
wh_status wh_restorer_new(const wh_text_form *form, wh_text exceptions, wh_edition edition,
                          wh_restorer **out);
/* Restores the byte-order mark, if the form has one. */
wh_status wh_restorer_begin(wh_restorer *restorer, wh_buffer *out);
/* Appends the original of `text`, which may be cut anywhere between the calls. Some bytes are held
 * back if it ends inside a character. */
wh_status wh_restorer_convert(wh_restorer *restorer, const uint8_t *text, size_t len,
                              wh_buffer *out);
/* At the end of the text, appends what was held back and whatever follows the last character. */
wh_status wh_restorer_end(wh_restorer *restorer, wh_buffer *out);
void wh_restorer_free(wh_restorer *restorer);

/* All of the above, for a text that is at hand. */
wh_status wh_restore_whole(const wh_text_form *form, wh_text exceptions, wh_text text,
                           wh_buffer *out);

#endif

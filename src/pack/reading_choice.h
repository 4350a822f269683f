/* Chooses each document's reading from its first bytes, and says what a user should know of it. */
#ifndef WH_PACK_READING_CHOICE_H
#define WH_PACK_READING_CHOICE_H

#include "store/documents.h"
#include "text/reading/scan.h"

/* It starts as all zeros, but for the options. */
typedef struct wh_reading_chooser {
    const wh_pack_options *options;
    wh_buffer first_unread; /* the name of the first document whose markup is read as plain */
    uint64_t unread;
} wh_reading_chooser;

/* `head` is the text's first WH_HEAD_BYTES, or all of it. The row has the reading that the document
 * had in an archive, if any, and gets its new one. */
wh_status wh_choose_syntax(wh_reading_chooser *chooser, wh_document_row *row, const uint8_t *head,
                           size_t len, wh_syntax *syntax);

void wh_warn_too_deep(const wh_reading_chooser *chooser, const char *name);
void wh_announce_unread_markup(const wh_reading_chooser *chooser);

#endif

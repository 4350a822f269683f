/* Cuts a text into bytes, characters or an archive's tokens. */
#ifndef WH_STUDY_CODES_SPLIT_H
#define WH_STUDY_CODES_SPLIT_H

#include "wordhuff.h"

/* `piece` lies within the text. A join is empty, and an implied space is not visited. */
typedef wh_status (*wh_piece_fn)(void *context, wh_text piece);

wh_status wh_split(wh_text text, wh_unit unit, wh_piece_fn visit, void *context);

/* An entry with its text, kind and spacing set: from a token's flags, or from a piece. */
wh_code_entry wh_entry_of_flags(wh_text text, uint32_t flags);
wh_code_entry wh_entry_of_piece(wh_text piece, wh_unit unit);

#endif

/* Lists, for a block, the atoms that no one token holds. */
#ifndef WH_PACK_SEAMS_H
#define WH_PACK_SEAMS_H

#include "text/tokenizer/tokenizer.h"

/* It starts as all zeros. */
typedef struct wh_seam_list {
    wh_numbers hashes; /* of their keys */
    wh_buffer key, masked;
} wh_seam_list;

void wh_seam_list_clear(wh_seam_list *seams);

/* Notes each atom that a join cuts, and its parts; and likewise their forms. Only a search for one
 * of those has to look at the joins: the atom is in no token, and the parts are in tokens without
 * being atoms. */
wh_status wh_find_seams(wh_seam_list *seams, const uint8_t *text, size_t len,
                        const wh_token *tokens, size_t count);

#endif

/* Visits the tokens of a block one by one, opening up its phrases. */
#ifndef WH_READ_TOKENS_H
#define WH_READ_TOKENS_H

#include "read/reader.h"

/* `byte` is where the token starts in the segment's text. */
typedef wh_status (*wh_token_fn)(void *context, uint32_t rank, uint64_t byte);

/* Walks the reader's block. `phrases` are from wh_load_phrases(). */
wh_status wh_visit_tokens(wh_reader *reader, const wh_phrase *phrases, wh_token_fn visit,
                          void *context);

/* Whether a colour sequence may lie in several of the segment's tokens, as format 1 has it. Those
 * are then not its words. It may load the whole vocabulary. */
wh_status wh_cuts_colours(wh_access *access, const wh_segment *segment, bool *does);

#endif

/* Chooses the cheapest way to write a block's symbols as themselves, copies and passages. */
#ifndef WH_PACK_REPEATS_PARSER_H
#define WH_PACK_REPEATS_PARSER_H

#include "pack/repeats/steps.h"

typedef struct wh_parse_effort {
    uint32_t tries;       /* earlier places that are tried for each place, beyond the latest */
    uint32_t long_enough; /* a copy of this length is taken without looking inside it */
} wh_parse_effort;

#define WH_THOROUGH_PARSE ((wh_parse_effort){.tries = 16, .long_enough = 64})

/* One for each thread. Its results do not depend on what it parsed before. */
typedef struct wh_parser wh_parser;

wh_status wh_parser_new(size_t symbol_count, wh_parse_effort effort, wh_parser **out);
void wh_parser_free(wh_parser *parser);

/* Gives the repeats of the best parse, in order: the `passages`, which must be in order too, and
 * copies. */
wh_status wh_parse_block(wh_parser *parser, const wh_prices *prices, const wh_draft_block *block,
                         const wh_steps *passages, wh_steps *steps);

#endif

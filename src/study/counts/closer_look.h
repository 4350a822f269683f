/* Settles on the text itself what ids cannot: a phrase's own matcher decides, wherever the text has
 * its skeleton. A match *belongs* to the place of its first letter. */
#ifndef WH_STUDY_COUNTS_CLOSER_LOOK_H
#define WH_STUDY_COUNTS_CLOSER_LOOK_H

#include "study/corpus/stream.h"
#include "study/counts/phrase_set.h"

/* One thread's. Set the first two fields and leave the rest zero. */
typedef struct wh_closer_look {
    const wh_phrase_set *set;
    wh_word_stream *stream;

    wh_word_place held, document; /* the stored text in hand, and the document that it is of */
    wh_syntax syntax;
    wh_buffer stored;
    wh_view view;
    wh_skeleton skeleton;  /* with a 0 where nothing may run across */
    wh_matcher **matchers; /* by phrase, once it has needed one */
    wh_numbers with_matchers;
    wh_buffer excerpt;
    wh_match_list matches;
} wh_closer_look;

void wh_closer_look_clear(wh_closer_look *look);

typedef wh_status (*wh_phrase_match_fn)(void *context, uint32_t phrase, wh_word_place match);

/* Makes a zone end just past the next letter of its document, if there is one. */
wh_status wh_reach_next_letter(wh_closer_look *look, wh_word_place *zone);

#define WH_ANY_PHRASE UINT32_MAX

/* Visits, in order, the matches of one phrase or of any that belong to `zone`. That is in one
 * document. */
wh_status wh_look_closer(wh_closer_look *look, wh_word_place zone, uint32_t phrase,
                         wh_phrase_match_fn visit, void *context);

#endif

/* The words of documents that are not plain. JSON's tokens are its words as read, so a view only
 * has to say where its values lie. The words of markup are cut afresh from a view, and so are those
 * of plain text if wh_cuts_colours(). */
#ifndef WH_STUDY_CORPUS_READINGS_H
#define WH_STUDY_CORPUS_READINGS_H

#include "read/views.h"
#include "study/corpus/symbols.h"

/* A token of markup, or a stretch of JSON between two walls. */
typedef struct wh_viewed_part {
    wh_word_place stored;
    wh_token read;
} wh_viewed_part;

/* One thread's. Set `symbols`, `keeps_joints` and the view's options, and leave the rest zero. */
typedef struct wh_viewer {
    wh_symbol_reader *symbols;
    bool keeps_joints; /* in the text of a word that has tags inside it */
    wh_view view;

    wh_word_place viewed;
    WH_ARRAY(wh_viewed_part) parts;
    wh_buffer stored, word;
    wh_tokenizer *tokenizer;
    const wh_segment_row *tokenizer_row; /* whose locale it has */
} wh_viewer;

void wh_viewer_clear(wh_viewer *viewer);

/* Widens a range of a document, which lies within `bounds`, until it can be viewed. */
wh_status wh_widen_for_view(wh_reader *reader, wh_syntax syntax, wh_word_place bounds,
                            wh_word_place *range);

/* As wh_symbol_reader_read(). `range` lies in `share`, a document's share of the reader's block. */
wh_status wh_viewer_read(wh_viewer *viewer, wh_syntax syntax, wh_word_place share,
                         wh_word_place range, wh_word_list *list);

#endif

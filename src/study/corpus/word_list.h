/* The ids of a stretch of text, and where in the stream their words lie. */
#ifndef WH_STUDY_CORPUS_WORD_LIST_H
#define WH_STUDY_CORPUS_WORD_LIST_H

#include "study/corpus/word_table.h"

/* Bytes of the stream. */
typedef struct wh_word_place {
    uint64_t start, end;
} wh_word_place;

/* The ids from `first` on came from reading `range`. */
typedef struct wh_word_stretch {
    size_t first;
    wh_word_place range;
    bool is_place; /* of each of those ids */
} wh_word_stretch;

/* It starts as all zeros. */
typedef struct wh_word_list {
    bool has_places;
    wh_numbers ids;
    WH_ARRAY(wh_word_place) places;      /* of each id's word; a break's is empty */
    WH_ARRAY(wh_word_stretch) stretches; /* without places: enough to find one */
} wh_word_list;

void wh_word_list_clear(wh_word_list *list);

static inline void wh_word_list_restart(wh_word_list *list, bool has_places)
{
    list->has_places = has_places;
    list->ids.count = list->places.count = list->stretches.count = 0;
}

/* Each tells of the ids that have just been added, and does nothing for the other kind of list. */
static inline wh_status wh_set_places(wh_word_list *list, wh_word_place place)
{
    while (list->has_places && list->places.count < list->ids.count)
        WH_TRY(WH_PUSH(list->places, place));
    return WH_OK;
}

static inline wh_status wh_add_stretch(wh_word_list *list, wh_word_stretch stretch)
{
    if (list->has_places || list->ids.count == stretch.first) return WH_OK;
    return WH_PUSH(list->stretches, stretch);
}

/* Two breaks in a row are one. */
wh_status wh_add_break(wh_word_list *list, uint64_t byte);
bool wh_has_break(const wh_word_list *list, size_t first);

/* Both lists have places. */
wh_status wh_put_in_front(wh_word_list *list, const wh_word_list *front);

#endif

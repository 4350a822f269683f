#include "study/corpus/word_list.h"

#include <stdlib.h>
#include <string.h>

void wh_word_list_clear(wh_word_list *list)
{
    free(list->ids.items);
    free(list->places.items);
    free(list->stretches.items);
    *list = (wh_word_list){0};
}

wh_status wh_add_break(wh_word_list *list, uint64_t byte)
{
    if (list->ids.count > 0 && list->ids.items[list->ids.count - 1] == WH_BREAK) return WH_OK;
    WH_TRY(WH_PUSH(list->ids, WH_BREAK));
    return wh_set_places(list, (wh_word_place){byte, byte});
}

bool wh_has_break(const wh_word_list *list, size_t first)
{
    for (size_t i = first; i < list->ids.count; i++)
        if (list->ids.items[i] == WH_BREAK) return true;
    return false;
}

static void insert(void *items, size_t count, const void *front, size_t added, size_t size)
{
    memmove((uint8_t *)items + added * size, items, count * size);
    memcpy(items, front, added * size);
}

wh_status wh_put_in_front(wh_word_list *list, const wh_word_list *front)
{
    const size_t added = front->ids.count, held = list->ids.count;
    if (added == 0) return WH_OK;
    WH_TRY(WH_RESERVE(list->ids, held + added));
    WH_TRY(WH_RESERVE(list->places, held + added));
    insert(list->ids.items, held, front->ids.items, added, sizeof *list->ids.items);
    insert(list->places.items, held, front->places.items, added, sizeof *list->places.items);
    list->ids.count = list->places.count = held + added;
    return WH_OK;
}

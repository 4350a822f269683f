#include "search/plan/passages.h"

#include "base/sort.h"
#include "read/repeats.h"

#include <stdlib.h>

typedef struct marker {
    wh_expander expander;
    wh_numbers ranks;
    /* Rising places in the anthology. Of marked symbols that are close together, only the first and
     * last are kept, as the ends of one stretch. */
    wh_numbers stretches;
} marker;

enum {
    CLOSE =
        256 /* bounds the stretches at a 128th of the anthology; a passage in a gap is marked too */
};

static wh_status find_stretches(marker *work, wh_access *access, const wh_segment *segment,
                                const uint8_t *marks, uint8_t mark)
{
    const uint32_t symbols = wh_anthology_symbols(&segment->directory);
    wh_numbers *const stretches = &work->stretches;
    WH_TRY(WH_RESERVE(work->ranks, WH_ANTHOLOGY_BLOCK));
    for (uint32_t from = 0; from < symbols; from += WH_ANTHOLOGY_BLOCK) {
        const uint32_t count = WH_MIN(symbols - from, WH_ANTHOLOGY_BLOCK), *const ranks =
                                                                               work->ranks.items;
        WH_TRY(wh_read_anthology(&work->expander, access, segment, from, count, work->ranks.items));
        for (uint32_t at = 0; at < count; at++) {
            if (!WH_UNLIKELY(marks[ranks[at]] & mark)) continue;
            if (stretches->count > 0 && from + at < stretches->items[stretches->count - 1] + CLOSE)
                stretches->count--;
            else
                WH_TRY(WH_PUSH(*stretches, from + at));
            WH_TRY(WH_PUSH(*stretches, from + at));
        }
    }
    return WH_OK;
}

static wh_status mark_passages(marker *work, wh_access *access, const wh_segment *segment,
                               uint8_t *marks, uint8_t mark)
{
    WH_TRY(find_stretches(work, access, segment, marks, mark));
    const uint32_t *const ends = work->stretches.items;
    const size_t count = work->stretches.count / 2;
    for (uint32_t class_id = 1; class_id < WH_CLASSES; class_id++) {
        const uint32_t first =
            wh_first_phrase_rank(segment, class_id) + segment->classes.phrases[class_id];
        for (uint32_t rank = first; rank < first + segment->classes.passages[class_id]; rank++) {
            const wh_repeat *passage = NULL;
            WH_TRY(wh_find_repeat(access, segment, rank, &passage));
            size_t next = 0;
            WH_PARTITION_POINT(next, count, ends[2 * next + 1] < passage->from);
            if (next < count && ends[2 * next] < passage->from + passage->length)
                marks[rank] |= mark;
        }
    }
    return WH_OK;
}

wh_status wh_mark_passages(wh_access *access, const wh_segment *segment, uint8_t *marks,
                           uint8_t mark)
{
    marker work = {0};
    const wh_status status = mark_passages(&work, access, segment, marks, mark);
    wh_expander_clear(&work.expander);
    free(work.ranks.items);
    free(work.stretches.items);
    return status;
}

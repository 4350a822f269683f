#include "read/expand_loops.h"

const wh_repeat *wh_expand_avx2(const wh_repeat_map *map, wh_expansion *work)
{
    return wh_expand_copies(map, work);
}

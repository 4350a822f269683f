#include "huffman/walk_loops.h"

void wh_walk_avx2(const wh_walker *walker, const wh_spans *spans, uint8_t *holds)
{
    wh_walk_lanes(walker, spans, holds);
}

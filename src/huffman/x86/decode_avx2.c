#include "huffman/decode_loops.h"

void wh_decode_avx2(const wh_code *code, const uint8_t *bytes, wh_lane *lanes, size_t lane_count,
                    uint32_t symbols, uint32_t *ranks)
{
    wh_decode_all_lanes(code, bytes, lanes, lane_count, symbols, ranks);
}

#include "huffman/decode_loops.h"

static void decode_portable(const wh_code *code, const uint8_t *bytes, wh_lane *lanes,
                            size_t lane_count, uint32_t symbols, uint32_t *ranks)
{
    wh_decode_all_lanes(code, bytes, lanes, lane_count, symbols, ranks);
}

wh_decode_fn wh_pick_decoder(wh_cpu cpu)
{
#ifdef WH_X86
    if (cpu >= WH_CPU_AVX512) return wh_decode_avx512;
    if (cpu >= WH_CPU_AVX2) return wh_decode_avx2;
#endif
    (void)cpu;
    return decode_portable;
}

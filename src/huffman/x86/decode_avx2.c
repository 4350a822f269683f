#include "huffman/decode_loops.h"

void wh_decode_avx2(const wh_code *code, const uint8_t *bytes, wh_stream *streams,
                    size_t stream_count, uint32_t symbols, uint32_t *ranks)
{
    wh_decode_streams(code, bytes, streams, stream_count, symbols, ranks);
}

#include "wordhuff.h"

const char *wh_method_name(wh_method method)
{
    static const char *const names[WH_METHOD_COUNT] = {
        [WH_METHOD_RUN_LENGTH] = "run-length",
        [WH_METHOD_BYTE_HUFFMAN] = "byte-huffman",
        [WH_METHOD_CHAR_HUFFMAN] = "char-huffman",
        [WH_METHOD_WORD_HUFFMAN] = "word-huffman",
        [WH_METHOD_PHRASE_HUFFMAN] = "phrase-huffman",
        [WH_METHOD_ARCHIVE] = "archive",
        [WH_METHOD_GZIP] = "gzip",
        [WH_METHOD_BZIP2] = "bzip2",
        [WH_METHOD_ZSTD] = "zstd",
        [WH_METHOD_XZ] = "xz",
    };
    return (uint32_t)method < WH_METHOD_COUNT ? names[method] : NULL;
}

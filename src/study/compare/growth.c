/* Compares ever longer prefixes, to find where a vocabulary starts to pay for itself. */
#include "base/error.h"
#include "study/compare/corpus.h"

enum {
    FIRST_PREFIX_BYTES = 128,
    CROSSOVER_PARTS = 50 /* a crossover is narrowed to this fraction of its size */
};

static bool words_beat(const wh_comparison *point, wh_method rival)
{
    const wh_measure *words = &point->methods[WH_METHOD_WORD_HUFFMAN];
    const wh_measure *other = &point->methods[rival];
    return words->measured && other->measured && words->bytes < other->bytes;
}

/* Bisects between the last point where words lose and the one after it. */
static wh_status find_crossover(const wh_corpus *corpus, const wh_growth *growth, wh_method rival,
                                uint64_t *size)
{
    size_t first_win = growth->count;
    while (first_win > 0 && words_beat(&growth->points[first_win - 1], rival)) first_win--;
    if (first_win == growth->count) return WH_OK;

    uint64_t losing = first_win > 0 ? growth->points[first_win - 1].original_bytes : 0;
    uint64_t winning = growth->points[first_win].original_bytes;
    const uint32_t pair = 1U << WH_METHOD_WORD_HUFFMAN | 1U << rival;
    while (winning - losing > 1 + winning / CROSSOVER_PARTS) {
        const uint64_t middle = losing + (winning - losing) / 2;
        wh_comparison point;
        WH_TRY(wh_compare_part(corpus, NULL, middle, pair, &point));
        *(words_beat(&point, rival) ? &winning : &losing) = middle;
    }
    *size = winning;
    return WH_OK;
}

static wh_status measure_growth(wh_corpus *corpus, wh_growth *growth)
{
    /* A prefix that is nearly the whole would cost as much again and show nothing new. */
    const uint64_t total = corpus->whole.info.original_bytes, longest = total - total / 4;
    for (uint64_t size = FIRST_PREFIX_BYTES; size < longest && size > 0; size *= 2)
        WH_TRY(wh_compare_part(corpus, NULL, size, corpus->options.methods,
                               &growth->points[growth->count++]));
    WH_TRY(wh_compare(corpus, &growth->points[growth->count++]));
    WH_TRY(find_crossover(corpus, growth, WH_METHOD_CHAR_HUFFMAN, &growth->words_beat_characters));
    return find_crossover(corpus, growth, WH_METHOD_GZIP, &growth->words_beat_gzip);
}

wh_status wh_compare_growth(wh_corpus *corpus, wh_growth *out)
{
    wh_growth growth = {0};
    WH_TRY(measure_growth(corpus, &growth));
    *out = growth;
    return WH_OK;
}

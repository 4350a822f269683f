#include "pack/settings.h"

#include "input/input.h"

#include <inttypes.h>
#include <stdlib.h>

#define MIB (1ULL << 20)

#define MAX_MEMORY (8192 * MIB)                   /* counts in a segment are 32-bit */
#define FIXED_MEMORY (WH_INPUT_MEMORY + 12 * MIB) /* with the program, ICU and SQLite */
#define MEMORY_A_THREAD (40 * MIB) /* caps the threads, since each has tallies of its own */

enum {
    MIN_BLOCK_BYTES = 4,
    CONTEXT_SPAN_LOG = 8,
    BLOCK_STRETCH = 2,

    MAX_WAVE_BLOCKS = 2048
};

static wh_settings settings_of_level(wh_level level)
{
    if (level == WH_LEVEL_FAST)
        return (wh_settings){.block_bytes = 128 << 10,
                             .span_log = 8,
                             .chunk_tokens = 512,
                             .listed_share = 8,
                             .zstd_level = 3};
    /* Ultra departs from best where it has measured a gain. It also stops at fewer phrases, since
     * every search reads all of them for their contexts. */
    if (level == WH_LEVEL_BEST || level == WH_LEVEL_ULTRA)
        return (wh_settings){
            .block_bytes = 500 << 10, /* two can be joined */
            .span_log = 10,
            .chunk_tokens = 4096,
            .listed_share = 16,
            .zstd_level = 19,
            .context_rounds = level == WH_LEVEL_ULTRA ? 8 : 0,
            .rounds_beside_repeats = 60,
            .repeats = {.trials = 3,
                        .trial_symbols = 4 << 20,
                        .worthwhile = 400,
                        .sparseness = 1,
                        .parse = WH_THOROUGH_PARSE},
            .phrases = {.rounds = 60,
                        .opening_rounds = 8,
                        .worthwhile = 5000,
                        .cost_bits = 25,
                        .max_phrases = level == WH_LEVEL_ULTRA ? 400 << 10 : 1000 << 10,
                        .max_bytes = 4096,
                        .max_total_bytes = 24 * MIB}};
    return (wh_settings){.block_bytes = 128 << 10,
                         .span_log = 8,
                         .chunk_tokens = 512,
                         .listed_share = 9,
                         .zstd_level = 6,
                         .rounds_beside_repeats = 4,
                         .repeats = {.trials = 2,
                                     .trial_symbols = 512 << 10,
                                     .worthwhile = 40,
                                     .sparseness = 2,
                                     .parse = {.tries = 0, .long_enough = 10}},
                         .phrases = {.rounds = 12,
                                     .opening_rounds = 2,
                                     .worthwhile = 60,
                                     .cost_bits = 30,
                                     .max_phrases = 160 << 10,
                                     .max_bytes = 255,
                                     .max_total_bytes = 8 * MIB}};
}

static wh_status apply_tuning(const wh_pack_options *options, wh_settings *settings)
{
    const uint32_t span = options->span_symbols, block = options->block_bytes;
    if (span && (span < 2 || span > 1U << WH_MAX_SPAN_LOG || (span & (span - 1))))
        return wh_fail(WH_ERR_ARGUMENT, "the symbols in a span must be a power of two from 2 to %u",
                       1U << WH_MAX_SPAN_LOG);
    if (block > WH_MAX_BLOCK_BYTES)
        return wh_fail(WH_ERR_ARGUMENT, "a block can hold at most %u bytes", WH_MAX_BLOCK_BYTES);
    if (span) settings->span_log = wh_bit_width(span) - 1;
    settings->context_span_log =
        span ? settings->span_log : WH_MIN(settings->span_log, CONTEXT_SPAN_LOG);
    if (block) settings->block_bytes = WH_MAX(block, MIN_BLOCK_BYTES);
    /* Chunks shrink with blocks, so that small tests have many of both. */
    settings->chunk_tokens = WH_MIN(settings->chunk_tokens, WH_MAX(settings->block_bytes / 8, 2));
    settings->max_block_bytes = WH_MIN(settings->block_bytes * BLOCK_STRETCH, WH_MAX_BLOCK_BYTES);
    settings->segment_bytes = options->segment_bytes ? options->segment_bytes : UINT64_MAX;
    return WH_OK;
}

/* How memory is shared out. A segment ends at whichever limit it reaches first, and the worst text
 * reaches all at once, so their costs are added up. In parts of the free memory:
 *
 *     the draft's symbols, at 4 bytes each                                   1/2
 *     a token for each 1,024 bytes, at about 130 bytes in all its tables     1/8
 *     the tokens' text, once in the lexicon and once in their chunks         2/80
 *     a phrase for each 1,024 bytes, at about 60 bytes                       1/17
 *     a sampled symbol for each 48 or 24 bytes, whose successor takes 4      1/12 or 1/6
 *     the rows of the segment's documents                                    1/32
 *     two waves, and the last one's overshoot of the draft at 24 a byte      26/240
 *
 * That is just over 1. It holds because the lexicon's table and the workers' tallies, half of the
 * tokens' cost, are freed before phrases are learnt. What comes later takes their place, or that of
 * the sample's successors: the residue, the table of landmarks, the anthology, a byte for each code
 * when contexts are learnt, and the sixth by which cutting compounds may grow the draft.
 *
 * A thread also needs tens of bytes for each byte of the block that it has in hand. So little
 * memory means shorter blocks, and only as many threads parse as fit in a sixth of it. The table of
 * landmarks gets as much. */
enum {
    DRAFT_SHARE = 2,
    MEMORY_A_TOKEN = 1024,
    TOKEN_TEXT_SHARE = 80,
    MEMORY_A_PHRASE = 1024,
    MEMORY_A_SAMPLED_SYMBOL = 48,
    MEMORY_A_SAMPLED_SYMBOL_AT_BEST = 24,
    DOCUMENTS_SHARE = 32,
    WAVE_SHARE = 240,
    REPEATS_SHARE = 6,
    MEMORY_A_BLOCK_BYTE = 168, /* so that one parse fits in that share */
    ALWAYS_ALLOWED_BLOCK = 256 << 10,
    DECODERS_SHARE = 4 /* of all the memory, set aside first when containers are expanded */
};

_Static_assert(WH_DEFAULT_MEMORY / MEMORY_A_TOKEN + WH_DEFAULT_MEMORY / MEMORY_A_PHRASE <
                   WH_MAX_SYMBOLS,
               "the last wave may add tokens past the limit, so there must be symbols to spare");
_Static_assert(MAX_MEMORY / DRAFT_SHARE / sizeof(uint32_t) < UINT32_MAX / 2,
               "a segment's symbols are counted in 32 bits");

static void share_memory(uint64_t memory, bool expands, wh_settings *settings)
{
    const uint64_t free_memory = memory - FIXED_MEMORY - (expands ? memory / DECODERS_SHARE : 0);
    settings->threads =
        (uint32_t)WH_MIN(settings->threads, WH_MAX(free_memory / MEMORY_A_THREAD, 2));
    settings->draft_bytes = (size_t)(free_memory / DRAFT_SHARE);

    settings->repeats.work_bytes = (size_t)(free_memory / REPEATS_SHARE);
    const uint64_t longest =
        WH_MAX((memory - FIXED_MEMORY) / MEMORY_A_BLOCK_BYTE, ALWAYS_ALLOWED_BLOCK);
    settings->max_joined_bytes = (uint32_t)WH_MIN(longest, WH_MAX_BLOCK_BYTES);
    settings->max_block_bytes = WH_MIN(settings->max_block_bytes, settings->max_joined_bytes);
    settings->block_bytes = WH_MIN(settings->block_bytes, settings->max_block_bytes);

    /* Only the draft grows past the default, since a search must hold a vocabulary too. */
    const uint64_t capped = WH_MIN(free_memory, WH_DEFAULT_MEMORY - FIXED_MEMORY);
    settings->document_bytes = (size_t)(capped / DOCUMENTS_SHARE);
    settings->tokens = (uint32_t)(capped / MEMORY_A_TOKEN);
    settings->token_bytes = (uint32_t)(capped / TOKEN_TEXT_SHARE);

    wh_phrase_effort *const phrases = &settings->phrases;
    phrases->max_sampled_symbols =
        capped / (settings->level >= WH_LEVEL_BEST ? MEMORY_A_SAMPLED_SYMBOL_AT_BEST
                                                   : MEMORY_A_SAMPLED_SYMBOL);
    phrases->max_phrases = (uint32_t)WH_MIN(phrases->max_phrases, capped / MEMORY_A_PHRASE);

    const uint64_t wave_bytes =
        WH_MIN(capped / WAVE_SHARE, (uint64_t)settings->block_bytes * MAX_WAVE_BLOCKS);
    settings->wave_bytes = (size_t)WH_MIN(wave_bytes, settings->segment_bytes);
    settings->wave_documents = MAX_WAVE_BLOCKS;
}

wh_status wh_settings_from(const wh_pack_options *options, wh_settings *settings)
{
    const char *const locale = options->locale ? options->locale : "";
    if (options->level > WH_LEVEL_ULTRA)
        return wh_fail(WH_ERR_ARGUMENT, "no such level: %d", (int)options->level);
    if (strlen(locale) >= WH_LOCALE_BYTES)
        return wh_fail(WH_ERR_ARGUMENT, "the locale's name is too long");
    *settings = settings_of_level(options->level);
    settings->level = options->level;
    settings->threads = wh_thread_count(options->threads);
    memcpy(settings->locale, locale, strlen(locale) + 1);
    WH_TRY(apply_tuning(options, settings));

    const uint64_t memory = wh_memory_bound(options);
    if (memory < WH_MIN_MEMORY)
        wh_report(&options->observer, WH_NOTICE,
                  "packing may need up to %u MiB, so that is the memory bound",
                  (unsigned)(WH_MIN_MEMORY / MIB));
    share_memory(WH_MIN(WH_MAX(memory, WH_MIN_MEMORY), MAX_MEMORY), options->expand, settings);
    return WH_OK;
}

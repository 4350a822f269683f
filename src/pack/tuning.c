#include "pack/tuning.h"

/* The figures are measured on logs, source, markup and documentation. */
enum {
    /* From here on, a text's lines mostly resemble each other, as in a log. */
    UNIFORM_PERCENT = 65,
    UNIFORM_TRIES = 4,
    UNIFORM_LONG_ENOUGH = 24,
    JOINED_BLOCKS = 4,
    JOINED_UNIFORM_BLOCKS = 7,
    /* Repetitive text packs so small that a full index would be a large part of it. */
    REPETITIVE_LISTED_SHARE = 12,
    /* So would its vocabulary. A small one is soon read, even in large chunks. */
    SMALL_VOCABULARY = 64 << 10,
    SMALL_VOCABULARY_CHUNK_FACTOR = 4,
    SMALL_VOCABULARY_ZSTD_LEVEL = 15
};

wh_repeat_effort wh_repeat_effort_for(const wh_settings *settings, const wh_draft *draft)
{
    wh_repeat_effort effort = settings->repeats;
    /* Among lines that all resemble each other, the latest is seldom the best to copy. */
    if (draft->repeated_percent >= UNIFORM_PERCENT && effort.parse.tries < UNIFORM_TRIES)
        effort.parse = (wh_parse_effort){UNIFORM_TRIES, UNIFORM_LONG_ENOUGH};
    return effort;
}

uint32_t wh_joined_bytes_for(const wh_settings *settings, const wh_draft *draft)
{
    if (!draft->is_repetitive) return 0;
    const uint32_t blocks =
        draft->repeated_percent >= UNIFORM_PERCENT ? JOINED_UNIFORM_BLOCKS : JOINED_BLOCKS;
    return WH_MIN(settings->block_bytes * blocks + settings->block_bytes / 2, WH_MAX_BLOCK_BYTES);
}

wh_table_options wh_table_options_for(const wh_settings *settings, const wh_draft *draft)
{
    wh_table_options options = {settings->chunk_tokens, settings->listed_share,
                                settings->zstd_level};
    if (!draft->is_repetitive) return options;
    options.listed_share = WH_MAX(options.listed_share, REPETITIVE_LISTED_SHARE);
    if (draft->repeated_percent >= UNIFORM_PERCENT && draft->token_count <= SMALL_VOCABULARY) {
        options.chunk_tokens =
            WH_MIN(options.chunk_tokens * SMALL_VOCABULARY_CHUNK_FACTOR, WH_MAX_CHUNK_TOKENS);
        options.zstd_level = WH_MAX(options.zstd_level, SMALL_VOCABULARY_ZSTD_LEVEL);
    } else if (draft->phrases.count == 0 && settings->level == WH_LEVEL_DEFAULT) {
        /* Identifiers are spread over all the chunks, and a search reads one for each that it
         * shows. */
        options.chunk_tokens = WH_MAX(options.chunk_tokens / 2, 2);
    }
    return options;
}

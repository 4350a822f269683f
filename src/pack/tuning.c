#include "pack/tuning.h"

/* The figures are measured on logs, source, markup and documentation. */
enum {
    /* From here on, a text's lines mostly resemble each other, as in a log. */
    UNIFORM_PERCENT = 65,
    UNIFORM_TRIES = 4,
    UNIFORM_LONG_ENOUGH = 24,
    UNIFORM_TRIAL_SYMBOLS = 128 << 10,
    /* A large draft that is repetitive gets a greedy parse, and fewer rounds of phrases. One
     * of many gets that parse from half the size on. */
    LARGE_DRAFT_SYMBOLS = 8 << 20,
    HASTY_ROUNDS = 2,
    HASTY_SPARSENESS = 4,
    HASTY_SPARSENESS_OF_TOKENS = 6,
    HASTY_ZSTD_LEVEL = 3,
    MOSTLY_COPIES_PERCENT = 18,
    /* In bits. */
    LEAST_PHRASE_COST = 40,
    PHRASE_COST_A_PERCENT = 3,
    MOST_PHRASE_COST = 110,
    JOINED_BLOCKS = 4,
    JOINED_UNIFORM_BLOCKS = 7,
    /* Repetitive text packs so small that a full index would be a large part of it. */
    REPETITIVE_LISTED_SHARE = 12,
    /* So would its vocabulary. A small one is soon read, even in large chunks. */
    SMALL_VOCABULARY = 64 << 10,
    SMALL_VOCABULARY_CHUNK_FACTOR = 4,
    SMALL_VOCABULARY_ZSTD_LEVEL = 15
};

static bool is_large(const wh_settings *settings, const wh_draft *draft, uint64_t symbols)
{
    return settings->level == WH_LEVEL_DEFAULT && draft->is_repetitive &&
           wh_count_symbols(&draft->blocks) > symbols;
}

static bool is_in_haste(const wh_settings *settings, const wh_draft *draft)
{
    return is_large(settings, draft, LARGE_DRAFT_SYMBOLS);
}

/* There phrases would save 3% of the archive, for a third of the time. */
bool wh_forgoes_phrases(const wh_settings *settings, const wh_draft *draft)
{
    return is_in_haste(settings, draft) && draft->repeated_percent >= MOSTLY_COPIES_PERCENT;
}

/* The more of a text that repeats cover, the more of a phrase's uses they take from it. */
wh_phrase_effort wh_phrase_effort_beside_repeats(const wh_settings *settings, const wh_draft *draft,
                                                 uint32_t percent_left)
{
    wh_phrase_effort effort = settings->phrases;
    effort.cost_bits =
        WH_MIN(LEAST_PHRASE_COST + PHRASE_COST_A_PERCENT * (100 - percent_left), MOST_PHRASE_COST);
    effort.rounds = is_in_haste(settings, draft) ? HASTY_ROUNDS : settings->rounds_beside_repeats;
    return effort;
}

wh_repeat_effort wh_repeat_effort_for(const wh_settings *settings, const wh_draft *draft)
{
    wh_repeat_effort effort = settings->repeats;
    if (is_large(settings, draft,
                 draft->is_one_of_many ? LARGE_DRAFT_SYMBOLS / 2 : LARGE_DRAFT_SYMBOLS)) {
        effort.is_greedy = draft->repeated_percent < UNIFORM_PERCENT;
        if (effort.is_greedy) effort.trials = 1; /* it makes little use of prices */
        effort.sparseness = effort.is_greedy && wh_forgoes_phrases(settings, draft)
                                ? HASTY_SPARSENESS_OF_TOKENS
                                : HASTY_SPARSENESS;
    }
    /* Among lines that all resemble each other, the latest is seldom the best to copy, and a few
     * tell the prices for all. */
    if (draft->repeated_percent >= UNIFORM_PERCENT && effort.parse.tries < UNIFORM_TRIES) {
        effort.parse = (wh_parse_effort){UNIFORM_TRIES, UNIFORM_LONG_ENOUGH};
        effort.trial_symbols = UNIFORM_TRIAL_SYMBOLS;
    }
    return effort;
}

uint32_t wh_joined_bytes_for(const wh_settings *settings, const wh_draft *draft)
{
    if (!draft->is_repetitive) return 0;
    const uint32_t blocks =
        draft->repeated_percent >= UNIFORM_PERCENT ? JOINED_UNIFORM_BLOCKS : JOINED_BLOCKS;
    return WH_MIN(settings->block_bytes * blocks + settings->block_bytes / 2,
                  settings->max_joined_bytes);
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
        options.zstd_level = HASTY_ZSTD_LEVEL;
    }
    return options;
}

#include "pack/compounds.h"

#include "base/region.h"
#include "format/readings.h"
#include "format/tails.h"
#include "pack/fixed_log.h"

#include <stdlib.h>

enum {
    /* A word is rare if it occurs less often than this, or in so few blocks that copies will stand
     * for most of its uses. */
    RARE_COUNT = 16,
    RARE_BLOCKS = 3,
    /* About what a token takes in the vocabulary and the index. */
    ENTRY_BITS = 28,
    ENTRY_BITS_A_BYTE = 2,
    PART_PERCENT =
        60, /* of a part's code that phrases and copies leave, measured on source and logs */
    WORTHWHILE = 200 /* each kind of cut must save one part in so many, as it slows some searches */
};

enum {
    /* Words are cut in rounds, before each of which the lexicon gets room for all their parts. */
    JOBS_A_ROUND = 32,
    BYTES_A_JOB = 8 << 10,
    COPY_BYTES = 16,     /* at a time, into the slack after a part */
    MARKED_BYTES = 2048, /* of the parts that are numbered at once */
    MARKED_A_BYTE = 2    /* of a word, at most */
};

/* Parts on their way to the lexicon, in which a tail has WH_TAIL_MARK before it, to tell it from a
 * word of the same bytes. */
typedef struct worker_state {
    wh_token_cache *cache;
    uint32_t used, count;
    uint8_t marked[MARKED_BYTES + WH_MAX_CUT_WORD + WH_MAX_PARTS + WH_SLACK];
    wh_token tokens[MARKED_BYTES + WH_MAX_PARTS];
} worker_state;

typedef struct job_output {
    uint32_t first_token, end_token;
    wh_numbers parts;
    WH_PADDING;
} job_output;

/* What a part costs a word for each use, in WH_ONE_BIT. */
typedef struct part_weight {
    uint32_t bits : 31, continues_number : 1;
} part_weight;

typedef struct cutter {
    wh_lexicon *lexicon;
    const wh_token_list *tokens;
    wh_tally *tallies;
    wh_cut_limits limits;
    wh_pool *pool;
    wh_cuts *cuts;
    uint32_t rare_blocks;
    part_weight *weights;  /* by token */
    wh_cuts *with_numbers; /* if set, numbers stay whole, and the other words keep these parts */
    worker_state *workers;
    job_output outputs[JOBS_A_ROUND];
} cutter;

static wh_status number_parts(const cutter *work, worker_state *state, wh_numbers *parts)
{
    const size_t count = state->count;
    state->used = state->count = 0;
    WH_TRY(WH_RESERVE(*parts, parts->count + count));
    if (!wh_lexicon_number(work->lexicon, state->cache, state->marked, state->tokens, count,
                           parts->items + parts->count))
        return wh_fail_nomem();
    parts->count += count;
    return WH_OK;
}

/* Gives the number of parts, or 0. */
static uint32_t cut_word(const cutter *work, worker_state *state, uint32_t token)
{
    const wh_spelling spelling = work->tokens->spellings[token];
    uint32_t ends[WH_MAX_PARTS];
    const size_t count =
        wh_find_cuts(work->tokens->text + spelling.offset, spelling.len, !work->with_numbers, ends);
    if (count < 2) return 0;
    uint8_t word[WH_MAX_CUT_WORD + COPY_BYTES]; /* other threads write after the lexicon's own */
    memcpy(word, work->tokens->text + spelling.offset, spelling.len);
    uint32_t used = state->used;
    wh_token *const tokens = state->tokens + state->count;
    for (uint32_t i = 0, start = 0; i < count; start = ends[i++]) {
        tokens[i] = (wh_token){used, (i > 0) + ends[i] - start};
        state->marked[used] = WH_TAIL_MARK;
        used += i > 0;
        for (uint32_t at = start; at < ends[i]; at += COPY_BYTES)
            memcpy(state->marked + used + (at - start), word + at, COPY_BYTES);
        used += ends[i] - start;
    }
    state->used = used;
    state->count += (uint32_t)count;
    return (uint32_t)count;
}

static bool is_rare_word(const cutter *work, uint32_t token)
{
    const wh_tally tally = work->tallies[token];
    return (work->tokens->flags[token] & (WH_TOKEN_WORD | WH_TOKEN_ESCAPED)) == WH_TOKEN_WORD &&
           (tally.count < RARE_COUNT || tally.blocks <= work->rare_blocks);
}

static bool has_cut_number(const cutter *work, const wh_cuts *cuts, uint32_t token)
{
    bool has = false;
    for (uint32_t at = cuts->first_part[token]; at < cuts->first_part[token + 1]; at++)
        has |= work->weights[cuts->parts.items[at]].continues_number;
    return has;
}

/* Leaves the number of each token's parts in `first_part`, after its own place. */
static wh_status cut_words(void *context, size_t job, uint32_t worker)
{
    cutter *const work = context;
    worker_state *const state = &work->workers[worker];
    job_output *const out = &work->outputs[job];
    const wh_cuts *const earlier = work->with_numbers;
    if (!state->cache) state->cache = wh_region_new(sizeof *state->cache, WH_REGION_DENSE);
    if (!state->cache) return wh_fail_nomem();
    out->parts.count = 0;
    for (uint32_t token = out->first_token; token < out->end_token; token++) {
        uint32_t count = 0;
        if (earlier ? has_cut_number(work, earlier, token) : is_rare_word(work, token)) {
            count = cut_word(work, state, token);
            if (earlier || state->used >= MARKED_BYTES)
                WH_TRY(number_parts(work, state, &out->parts));
        } else if (earlier) {
            const uint32_t first = earlier->first_part[token];
            count = earlier->first_part[token + 1] - first;
            WH_TRY(wh_numbers_append(&out->parts, earlier->parts.items + first, count));
        }
        work->cuts->first_part[token + 1] = count;
    }
    return number_parts(work, state, &out->parts);
}

/* The bytes of words whose parts are sure to fit. */
static size_t room_for_words(const cutter *work)
{
    const wh_cut_limits limits = work->limits;
    const size_t tokens = limits.tokens - WH_MIN(limits.tokens, work->tokens->count),
                 bytes = limits.text_bytes - WH_MIN(limits.text_bytes, work->tokens->text_bytes);
    return WH_MIN(tokens, bytes / MARKED_A_BYTE);
}

/* Shares out the tokens from `*next` on, and gives the number of jobs. */
static size_t plan_round(cutter *work, uint32_t *next, size_t *round_bytes)
{
    const size_t room = room_for_words(work) - WH_MAX_CUT_WORD;
    size_t jobs = 0, bytes = 0;
    uint32_t token = *next;
    for (; jobs < JOBS_A_ROUND && token < work->cuts->whole_count && bytes <= room; jobs++) {
        work->outputs[jobs].first_token = token;
        for (const size_t end = WH_MIN(bytes + BYTES_A_JOB, room);
             token < work->cuts->whole_count && bytes <= end; token++)
            bytes += WH_MIN(work->tokens->spellings[token].len, WH_MAX_CUT_WORD);
        work->outputs[jobs].end_token = token;
    }
    *next = token;
    *round_bytes = bytes;
    return jobs;
}

/* WH_DONE if the parts would not fit. That does not depend on the order of the tokens. */
static wh_status list_parts(cutter *work)
{
    wh_cuts *const cuts = work->cuts;
    cuts->growth = cuts->parts.count = 0;
    for (uint32_t next = 0; room_for_words(work) >= WH_MAX_CUT_WORD;) {
        if (next == cuts->whole_count) return WH_OK;
        const uint32_t first = next;
        size_t bytes = 0;
        const size_t jobs = plan_round(work, &next, &bytes);
        /* Three bytes make two parts at most. */
        WH_TRY(wh_lexicon_make_room(work->lexicon, bytes / 2 + 1));
        WH_TRY(wh_pool_run(work->pool, cut_words, work, jobs));
        for (size_t job = 0; job < jobs; job++) {
            const wh_numbers *const parts = &work->outputs[job].parts;
            WH_TRY(wh_numbers_append(&cuts->parts, parts->items, parts->count));
        }
        for (uint32_t token = first; token < next; token++) {
            const size_t count = cuts->first_part[token + 1];
            cuts->growth += (count - (count > 0)) * work->tallies[token].count;
            cuts->first_part[token + 1] += cuts->first_part[token];
        }
    }
    return WH_DONE;
}

/* In bits. Only a word's first use in a block is counted, since copies can stand for the rest. */
typedef struct estimate {
    int64_t whole;        /* the segment, with nothing cut */
    int64_t saved;        /* by all cuts */
    int64_t with_numbers; /* by those of words in which a number is cut */
} estimate;

static int64_t entry_bits(const cutter *work, uint32_t token)
{
    return ENTRY_BITS + ENTRY_BITS_A_BYTE * (int64_t)work->tokens->spellings[token].len;
}

static int64_t code_bits(uint64_t uses, uint64_t count, int64_t log_total)
{
    return (int64_t)uses * (log_total - wh_log2_fixed(count)) / WH_ONE_BIT;
}

static part_weight weight_of_part(const cutter *work, uint32_t part, uint32_t gained,
                                  int64_t log_total)
{
    const uint32_t known = work->tallies[part].count;
    const int64_t code =
        WH_MAX(log_total - wh_log2_fixed((uint64_t)known + gained), 0) * PART_PERCENT / 100;
    const int64_t entry = known ? 0 : entry_bits(work, part) * WH_ONE_BIT / gained;
    const uint8_t *const text = work->tokens->text + work->tokens->spellings[part].offset;
    return (part_weight){(uint32_t)(code + entry) & INT32_MAX,
                         wh_continues_number(work->tokens->flags[part], text + 1)};
}

static void weigh_word(const cutter *work, uint32_t token, int64_t log_total, estimate *sums)
{
    const wh_cuts *const cuts = work->cuts;
    const uint32_t uses = work->tallies[token].blocks;
    int64_t bits = 0;
    bool has_number = false;
    for (uint32_t at = cuts->first_part[token]; at < cuts->first_part[token + 1]; at++) {
        const part_weight weight = work->weights[cuts->parts.items[at]];
        bits += weight.bits;
        has_number |= weight.continues_number;
    }
    const int64_t saved =
        entry_bits(work, token) + code_bits(uses, uses, log_total) - bits * uses / WH_ONE_BIT;
    sums->saved += saved;
    sums->with_numbers += has_number ? saved : 0;
}

static wh_status weigh_cuts(cutter *work, estimate *sums)
{
    const wh_cuts *const cuts = work->cuts;
    const uint32_t count = work->tokens->count;
    work->weights = wh_region_new(count * sizeof *work->weights, WH_REGION_DENSE);
    uint32_t *const gained =
        work->weights ? wh_region_new(count * sizeof *gained, WH_REGION_DENSE) : NULL;
    if (!gained) return wh_fail_nomem();
    uint64_t total = 1;
    for (uint32_t token = 0; token < cuts->whole_count; token++) {
        const wh_tally tally = work->tallies[token];
        total += tally.count;
        for (uint32_t at = cuts->first_part[token], end = cuts->first_part[token + 1]; at < end;
             at++)
            gained[cuts->parts.items[at]] += tally.blocks;
    }
    const int64_t log_total = wh_log2_fixed(total);
    for (uint32_t part = 0; part < count; part++) {
        if (gained[part]) work->weights[part] = weight_of_part(work, part, gained[part], log_total);
    }
    wh_region_free(gained);
    *sums = (estimate){0};
    for (uint32_t token = 0; token < cuts->whole_count; token++) {
        const uint32_t uses = work->tallies[token].count;
        sums->whole += entry_bits(work, token) + code_bits(uses, uses, log_total);
        if (cuts->first_part[token] < cuts->first_part[token + 1])
            weigh_word(work, token, log_total, sums);
    }
    return WH_OK;
}

static wh_status begin_cuts(wh_cuts *cuts, uint32_t whole_count)
{
    *cuts = (wh_cuts){
        .whole_count = whole_count,
        .first_part = wh_region_new(((size_t)whole_count + 1) * sizeof(uint32_t), WH_REGION_DENSE)};
    return cuts->first_part ? WH_OK : wh_fail_nomem();
}

/* WH_DONE if the cuts do not fit, or do not pay. */
static wh_status try_cuts(cutter *work, estimate *sums)
{
    WH_TRY(begin_cuts(work->cuts, work->tokens->count));
    WH_TRY(list_parts(work));
    if (work->cuts->growth > work->limits.growth) {
        work->rare_blocks = 0;
        WH_TRY(list_parts(work));
    }
    if (work->cuts->growth > work->limits.growth || work->cuts->growth == 0) return WH_DONE;
    WH_TRY(weigh_cuts(work, sums));
    return sums->saved > sums->whole / WORTHWHILE ? WH_OK : WH_DONE;
}

/* Lists the parts again for just those words in which a number was cut. They get no more parts. */
static wh_status keep_numbers_whole(cutter *work)
{
    wh_cuts earlier = *work->cuts;
    work->with_numbers = &earlier;
    wh_status status = begin_cuts(work->cuts, earlier.whole_count);
    if (status == WH_OK) status = list_parts(work);
    work->with_numbers = NULL;
    wh_cuts_clear(&earlier);
    return status == WH_OK && work->cuts->growth == 0 ? WH_DONE : status;
}

static wh_status choose(cutter *work)
{
    wh_cuts *const cuts = work->cuts;
    estimate sums;
    WH_TRY(try_cuts(work, &sums));
    const bool numbers_pay = sums.with_numbers > sums.whole / WORTHWHILE;
    if (!numbers_pay && sums.saved - sums.with_numbers <= sums.whole / WORTHWHILE) return WH_DONE;
    if (!numbers_pay) WH_TRY(keep_numbers_whole(work));
    cuts->features = WH_FEATURE_COMPOUNDS | (numbers_pay ? WH_FEATURE_NUMBERS : 0U);

    for (uint32_t token = 0; token < cuts->whole_count; token++) {
        const uint32_t first = cuts->first_part[token], end = cuts->first_part[token + 1];
        const uint32_t uses = work->tallies[token].count;
        for (uint32_t at = first; at < end; at++)
            work->tallies[cuts->parts.items[at]].count += uses;
        if (first < end) work->tallies[token].count = 0;
    }
    return WH_OK;
}

wh_status wh_choose_cuts(wh_lexicon *lexicon, wh_tally *tallies, wh_cut_limits limits,
                         wh_pool *pool, wh_cuts *cuts)
{
    cutter work = {.lexicon = lexicon,
                   .tokens = wh_lexicon_tokens(lexicon),
                   .tallies = tallies,
                   .limits = limits,
                   .pool = pool,
                   .cuts = cuts,
                   .rare_blocks = RARE_BLOCKS,
                   .workers = calloc(wh_pool_size(pool), sizeof(worker_state))};
    if (!work.workers) return wh_fail_nomem();
    const wh_status status = choose(&work);
    for (uint32_t i = 0; i < wh_pool_size(pool); i++) wh_region_free(work.workers[i].cache);
    for (size_t i = 0; i < JOBS_A_ROUND; i++) free(work.outputs[i].parts.items);
    free(work.workers);
    wh_region_free(work.weights);
    if (status == WH_DONE) wh_cuts_clear(cuts);
    return status == WH_DONE ? WH_OK : status;
}

void wh_cuts_clear(wh_cuts *cuts)
{
    wh_region_free(cuts->first_part);
    free(cuts->parts.items);
    *cuts = (wh_cuts){0};
}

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

typedef struct cutter {
    wh_lexicon *lexicon;
    const wh_token_list *tokens;
    wh_tally *tallies;
    wh_cut_limits limits;
    wh_cuts *cuts;
    uint8_t marked[WH_MAX_CUT_WORD + WH_MAX_PARTS + WH_SLACK];
} cutter;

/* In the lexicon a tail has WH_TAIL_MARK before it, to tell it from a word of the same bytes. */
static wh_status number_parts(cutter *work, const uint8_t *word, const uint32_t *ends, size_t count)
{
    uint8_t *const marked = work->marked;
    wh_token tokens[WH_MAX_PARTS];
    for (uint32_t i = 0, start = 0, used = 0; i < count; start = ends[i++]) {
        tokens[i] = (wh_token){used, (i > 0) + ends[i] - start};
        if (i > 0) marked[used++] = WH_TAIL_MARK;
        memcpy(marked + used, word + start, ends[i] - start);
        used += ends[i] - start;
    }
    WH_TRY(WH_RESERVE(work->cuts->parts, work->cuts->parts.count + count));
    while (!wh_lexicon_number(work->lexicon, marked, tokens, count,
                              work->cuts->parts.items + work->cuts->parts.count))
        WH_TRY(wh_lexicon_make_room(work->lexicon, count));
    work->cuts->parts.count += count;
    return WH_OK;
}

/* WH_DONE if the parts would not fit. That does not depend on the order of the tokens. */
static wh_status cut_word(cutter *work, uint32_t token, bool cuts_numbers)
{
    const wh_token_list *const tokens = work->tokens;
    const uint8_t *const word = tokens->text + tokens->spellings[token].offset;
    uint32_t ends[WH_MAX_PARTS];
    const size_t count = wh_find_cuts(word, tokens->spellings[token].len, cuts_numbers, ends);
    if (count < 2) return WH_OK;
    WH_TRY(number_parts(work, word, ends, count));
    const bool has_room =
        tokens->count + WH_MAX_PARTS <= work->limits.tokens &&
        tokens->text_bytes + WH_MAX_CUT_WORD + WH_MAX_PARTS <= work->limits.text_bytes;
    return has_room ? WH_OK : WH_DONE;
}

static wh_status list_parts(cutter *work, uint32_t rare_blocks)
{
    wh_cuts *const cuts = work->cuts;
    cuts->growth = cuts->parts.count = 0;
    for (uint32_t token = 0; token < cuts->whole_count; token++) {
        const wh_tally tally = work->tallies[token];
        const size_t before = cuts->parts.count;
        if ((work->tokens->flags[token] & (WH_TOKEN_WORD | WH_TOKEN_ESCAPED)) == WH_TOKEN_WORD &&
            (tally.count < RARE_COUNT || tally.blocks <= rare_blocks))
            WH_TRY(cut_word(work, token, true));
        if (cuts->parts.count > before)
            cuts->growth += (cuts->parts.count - before - 1) * tally.count;
        cuts->first_part[token + 1] = (uint32_t)cuts->parts.count;
    }
    return WH_OK;
}

static bool continues_number(const cutter *work, uint32_t part)
{
    return wh_continues_number(work->tokens->flags[part],
                               work->tokens->text + work->tokens->spellings[part].offset + 1);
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

static void weigh_word(const cutter *work, uint32_t token, const uint32_t *gained,
                       int64_t log_total, estimate *sums)
{
    const wh_cuts *const cuts = work->cuts;
    const uint32_t uses = work->tallies[token].blocks;
    int64_t saved = entry_bits(work, token) + code_bits(uses, uses, log_total);
    bool has_number = false;
    for (uint32_t at = cuts->first_part[token]; at < cuts->first_part[token + 1]; at++) {
        const uint32_t part = cuts->parts.items[at], known = work->tallies[part].count;
        saved -= code_bits(uses, (uint64_t)known + gained[part], log_total) * PART_PERCENT / 100;
        if (known == 0) saved -= entry_bits(work, part) * uses / gained[part];
        has_number |= continues_number(work, part);
    }
    sums->saved += saved;
    sums->with_numbers += has_number ? saved : 0;
}

static wh_status weigh_cuts(const cutter *work, estimate *sums)
{
    const wh_cuts *const cuts = work->cuts;
    uint32_t *const gained = wh_region_new(work->tokens->count * sizeof *gained, WH_REGION_DENSE);
    if (!gained) return wh_fail_nomem();
    uint64_t total = 1;
    for (uint32_t token = 0; token < cuts->whole_count; token++) {
        total += work->tallies[token].count;
        for (uint32_t at = cuts->first_part[token]; at < cuts->first_part[token + 1]; at++)
            gained[cuts->parts.items[at]] += work->tallies[token].blocks;
    }
    const int64_t log_total = wh_log2_fixed(total);
    *sums = (estimate){0};
    for (uint32_t token = 0; token < cuts->whole_count; token++) {
        const uint32_t count = work->tallies[token].count;
        sums->whole += entry_bits(work, token) + code_bits(count, count, log_total);
        if (cuts->first_part[token] < cuts->first_part[token + 1])
            weigh_word(work, token, gained, log_total, sums);
    }
    wh_region_free(gained);
    return WH_OK;
}

/* WH_DONE if the cuts do not fit, or do not pay. */
static wh_status try_cuts(cutter *work, estimate *sums)
{
    WH_TRY(list_parts(work, RARE_BLOCKS));
    if (work->cuts->growth > work->limits.growth) WH_TRY(list_parts(work, 0));
    if (work->cuts->growth > work->limits.growth || work->cuts->growth == 0) return WH_DONE;
    WH_TRY(weigh_cuts(work, sums));
    return sums->saved > sums->whole / WORTHWHILE ? WH_OK : WH_DONE;
}

/* Lists the parts again for just those words in which a number was cut. They get no more parts. */
static wh_status keep_numbers_whole(cutter *work)
{
    wh_cuts *const cuts = work->cuts;
    cuts->parts.count = cuts->growth = 0;
    for (uint32_t token = 0, first = 0; token < cuts->whole_count; token++) {
        const uint32_t end = cuts->first_part[token + 1];
        const size_t before = cuts->parts.count;
        bool has_number = false;
        for (uint32_t at = first; at < end; at++)
            has_number |= continues_number(work, cuts->parts.items[at]);
        if (has_number) {
            WH_TRY(cut_word(work, token, false));
        } else {
            while (first < end) cuts->parts.items[cuts->parts.count++] = cuts->parts.items[first++];
        }
        if (cuts->parts.count > before)
            cuts->growth += (cuts->parts.count - before - 1) * work->tallies[token].count;
        cuts->first_part[token + 1] = (uint32_t)cuts->parts.count;
        first = end;
    }
    return cuts->growth ? WH_OK : WH_DONE;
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
        for (uint32_t at = first; at < end; at++)
            work->tallies[cuts->parts.items[at]].count += work->tallies[token].count;
        if (first < end) work->tallies[token].count = 0;
    }
    return WH_OK;
}

wh_status wh_choose_cuts(wh_lexicon *lexicon, wh_tally *tallies, wh_cut_limits limits,
                         wh_cuts *cuts)
{
    cutter work = {lexicon, wh_lexicon_tokens(lexicon), tallies, limits, cuts, {0}};
    cuts->whole_count = work.tokens->count;
    cuts->first_part =
        wh_region_new(((size_t)cuts->whole_count + 1) * sizeof(uint32_t), WH_REGION_DENSE);
    if (!cuts->first_part) return wh_fail_nomem();
    const wh_status status = choose(&work);
    if (status == WH_DONE) wh_cuts_clear(cuts);
    return status == WH_DONE ? WH_OK : status;
}

void wh_cuts_clear(wh_cuts *cuts)
{
    wh_region_free(cuts->first_part);
    free(cuts->parts.items);
    *cuts = (wh_cuts){0};
}

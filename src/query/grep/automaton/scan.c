#include "query/grep/automaton/scan.h"

#include <stdlib.h>

#define MIN_BYTES_FOR_LANES 512
#define CHECKPOINT_BYTES 64
#define SAMPLES 32

/* Each lane has whole lines, and has got to `at`. */
typedef struct lanes {
    const uint8_t *text;
    size_t count;
    wh_range lines[GREP_LANES];
    size_t at[GREP_LANES];
    uint32_t state[GREP_LANES];
} lanes;

void wh_grep_scanner_free(grep_scanner *scanner)
{
    wh_grep_dfa_free(&scanner->dfa);
    for (size_t i = 0; i < GREP_LANES; i++) free(scanner->found[i].items);
    free(scanner->dead_ends.items);
}

/* Takes one lane over a character for which the table alone is not enough. */
static wh_status step_slowly(grep_scanner *scanner, lanes *all, size_t lane)
{
    const size_t at = all->at[lane];
    uint32_t move;
    WH_TRY(wh_grep_dfa_move(&scanner->dfa, all->state, all->count, lane, all->text,
                            all->lines[lane].end, &all->at[lane], &move));
    if (!(move & GREP_MOVE_MATCHED)) {
        all->state[lane] = move;
        return WH_OK;
    }
    const wh_match line = grep_line_at(all->text, all->lines[lane], at);
    all->at[lane] = line.end + 1;
    all->state[lane] = GREP_FIRST_STATE;
    return WH_PUSH(scanner->found[lane], line);
}

/* Takes all lanes over at most `most` bytes, and returns a bit for each that cannot go on.
 * Inlined, its loop would run short of registers. */
__attribute__((noinline)) static uint32_t step_together(const grep_dfa *dfa, lanes *all,
                                                        size_t most)
{

    const uint8_t *text[GREP_LANES];
    uint32_t state[GREP_LANES];
    for (size_t lane = 0; lane < GREP_LANES; lane++) {
        text[lane] = all->text + all->at[lane];
        state[lane] = all->state[lane];
    }
    uint32_t stuck = 0;
    size_t done = 0;
    for (; done < most; done++) {
        uint32_t move[GREP_LANES];
        uint32_t flags = 0;
#pragma GCC unroll 4
        for (size_t lane = 0; lane < GREP_LANES; lane++) {
            move[lane] = dfa->moves_on[text[lane][done]][state[lane]];
            flags |= move[lane];
        }
        if (flags & GREP_MOVE_MATCHED) {
            for (size_t lane = 0; lane < GREP_LANES; lane++) stuck |= (move[lane] >> 31) << lane;
            break;
        }
        for (size_t lane = 0; lane < GREP_LANES; lane++) state[lane] = move[lane];
    }
    for (size_t lane = 0; lane < GREP_LANES; lane++) {
        all->at[lane] += done;
        all->state[lane] = state[lane];
    }
    return stuck;
}

/* As step_together(), but by whole characters, for scripts in which the table would fail on nearly
 * every one. Bytes need no checking, since only those of a valid character can be in a tag. */
__attribute__((noinline)) static uint32_t step_together_widely(const grep_dfa *dfa, lanes *all,
                                                               size_t most)
{
    static const uint8_t lengths[16] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 3, 4};
    lanes local = *all;
    uint32_t stuck = 0;
    for (size_t left = most / WH_MAX_CHAR_BYTES; left && !stuck; left--) {
#pragma GCC unroll 4
        for (size_t lane = 0; lane < GREP_LANES; lane++) {
            const uint64_t ahead = wh_load_le64(local.text + local.at[lane]);
            const uint32_t len = lengths[(uint8_t)ahead >> 4];
            const uint32_t bytes = (uint32_t)(ahead & ((UINT64_C(1) << 8 * len) - 1));
            const uint64_t tag = grep_wide_tag(local.state[lane], bytes);
            const grep_wide_move *known = grep_wide_move_for(dfa, tag);
            if (WH_UNLIKELY(known->tag != tag || (known->move & GREP_MOVE_MATCHED))) {
                stuck |= 1U << lane;
                continue;
            }
            local.state[lane] = known->move;
            local.at[lane] += len;
        }
    }
    *all = local;
    return stuck;
}

static bool has_many_wide_characters(const uint8_t *text, wh_range lines)
{
    size_t wide = 0;
    for (size_t i = 0; i < SAMPLES; i++)
        wide += text[lines.start + (lines.end - lines.start) / SAMPLES * i] >= GREP_ASCII_END;
    return wide > SAMPLES / 5;
}

/* Until one of them is near its end. */
static wh_status run_together(grep_scanner *scanner, lanes *all)
{
    for (;;) {
        size_t most = SIZE_MAX;
        for (size_t lane = 0; lane < GREP_LANES; lane++)
            most = WH_MIN(most, all->lines[lane].end - all->at[lane]);
        if (most < WH_MAX_CHAR_BYTES) return WH_OK;
        uint32_t stuck = scanner->dfa.caches_ascii ? step_together_widely(&scanner->dfa, all, most)
                                                   : step_together(&scanner->dfa, all, most);
        for (; stuck; stuck &= stuck - 1)
            WH_TRY(step_slowly(scanner, all, (size_t)__builtin_ctz(stuck)));
    }
}

static wh_status run_alone(grep_scanner *scanner, lanes *all, size_t lane)
{

    const size_t end = all->lines[lane].end;
    for (;;) {

        uint32_t state = all->state[lane];
        size_t at = all->at[lane];
        for (; at < end; at++) {
            const uint32_t move = scanner->dfa.moves_on[all->text[at]][state];
            if (move & GREP_MOVE_MATCHED) break;
            state = move;
        }
        if (at == end) return WH_OK;
        all->state[lane] = state;
        all->at[lane] = at;
        WH_TRY(step_slowly(scanner, all, lane));
    }
}

static lanes share_out(const uint8_t *text, wh_range lines)
{
    const size_t len = lines.end - lines.start;
    lanes all = {.text = text, .count = len < MIN_BYTES_FOR_LANES ? 1 : GREP_LANES};
    size_t start = lines.start;
    for (size_t lane = 0; lane < all.count; lane++) {
        const size_t cut = WH_MAX(start, lines.start + len / all.count * (lane + 1));
        size_t end = lines.end;
        if (lane + 1 < all.count && cut < end)
            end = grep_line_at(text, (wh_range){cut, end}, cut).end + 1;
        all.lines[lane] = (wh_range){start, end};
        all.at[lane] = start;
        all.state[lane] = GREP_FIRST_STATE;
        start = end;
    }
    return all;
}

wh_status wh_grep_scan_lines(grep_scanner *scanner, const uint8_t *text, wh_range lines,
                             wh_match_list *out)
{
    WH_TRY(wh_grep_dfa_prepare(&scanner->dfa));
    lanes all = share_out(text, lines);
    for (size_t lane = 0; lane < all.count; lane++) scanner->found[lane].count = 0;
    if (all.count == GREP_LANES) {
        scanner->dfa.caches_ascii = has_many_wide_characters(text, lines);
        WH_TRY(run_together(scanner, &all));
    }
    for (size_t lane = 0; lane < all.count; lane++) {
        WH_TRY(run_alone(scanner, &all, lane));
        const wh_match_list *found = &scanner->found[lane];
        for (size_t i = 0; i < found->count; i++) WH_TRY(WH_PUSH(*out, found->items[i]));
    }
    return WH_OK;
}

static void forget_dead_ends(grep_scanner *scanner)
{
    memset(scanner->dead_ends.items, 0, scanner->dead_ends.count * sizeof(uint32_t));
}

/* Sets `*end` to that of the longest match from `start`, if there is one.
 *
 * Trying every start would take quadratic time where tries run far and fail, as a.*b can. So each
 * leaves its state at the checkpoints past its match. If a later try comes to one of those in the
 * same state, it has nothing more to find. */
static wh_status match_from(grep_scanner *scanner, const uint8_t *line, size_t len, size_t start,
                            size_t *end)
{
    grep_dfa *dfa = &scanner->dfa;
    const grep_side before = wh_grep_side_before(dfa->program->tree->chars, line, start);
    uint32_t state;
    WH_TRY(wh_grep_dfa_anchored_start(dfa, before, &state));
    for (size_t at = start;;) {
        const size_t here = at;
        uint32_t move = dfa->moves_on[line[at]][state];
        if (move == GREP_MOVE_UNKNOWN) {
            const size_t restarts = dfa->restarts;
            WH_TRY(wh_grep_dfa_move(dfa, &state, 1, 0, line, len + 1, &at, &move));
            if (dfa->restarts != restarts) forget_dead_ends(scanner);
        } else {
            at++;
        }
        if (move & GREP_MOVE_MATCHED) *end = here;
        if (move & GREP_MOVE_DEAD) return WH_OK;
        state = move & ~GREP_MOVE_FLAGS;
        if (at / CHECKPOINT_BYTES == here / CHECKPOINT_BYTES) continue;
        uint32_t *dead_end = &scanner->dead_ends.items[at / CHECKPOINT_BYTES];
        if (*dead_end == state) return WH_OK;
        *dead_end = state;
    }
}

wh_status wh_grep_scan_longest(grep_scanner *scanner, const uint8_t *line, size_t len, size_t from,
                               wh_range *where)
{
    WH_TRY(wh_grep_dfa_prepare(&scanner->dfa));
    if (from == 0) {
        WH_TRY(WH_RESERVE(scanner->dead_ends, len / CHECKPOINT_BYTES + 1));
        scanner->dead_ends.count = len / CHECKPOINT_BYTES + 1;
        forget_dead_ends(scanner);
    }
    for (; from < len; wh_decode_char(line, len, &from)) {
        *where = (wh_range){from, from};
        WH_TRY(match_from(scanner, line, len, from, &where->end));
        if (where->end == from) continue;
        /* Another pattern's match may win, and the next try then starts inside this one. */
        for (size_t i = from / CHECKPOINT_BYTES + 1; i <= where->end / CHECKPOINT_BYTES; i++)
            scanner->dead_ends.items[i] = 0;
        return WH_OK;
    }
    *where = (wh_range){len, len};
    return WH_OK;
}

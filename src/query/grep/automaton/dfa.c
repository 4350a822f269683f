#include "query/grep/automaton/dfa.h"

#include "base/hash.h"

#include <stdlib.h>
#include <string.h>

#define MAX_BYTES ((size_t)48 << 20)
#define FIRST_BUCKETS 256

#define WIDE_MOVES ((size_t)1 << GREP_WIDE_MOVE_BITS)

/* A *symbol* is a character, or this: a CR that ends its line. */
#define FINAL_CR GREP_ASSERTIONS

static const uint32_t *threads_of(const grep_dfa *dfa, const grep_state *state)
{
    return dfa->threads.items + state->threads.first;
}

static const grep_state *state_at(const grep_dfa *dfa, uint32_t row)
{
    return &dfa->states.items[row / dfa->program->column_count];
}

/* The bucket that holds the state like `wanted`, or else the empty one where it belongs. */
static uint32_t *find_bucket(const grep_dfa *dfa, const uint32_t *threads, const grep_state *wanted)
{
    const size_t bytes = wanted->threads.count * sizeof *threads;
    for (uint64_t i = wh_hash(threads, bytes, 2U * wanted->before + wanted->anchored);; i++) {
        uint32_t *bucket = &dfa->buckets[i & (dfa->bucket_count - 1)];
        if (!*bucket) return bucket;
        const grep_state *state = &dfa->states.items[*bucket - 1];
        if (state->threads.count == wanted->threads.count && state->before == wanted->before &&
            state->anchored == wanted->anchored &&
            memcmp(threads_of(dfa, state), threads, bytes) == 0)
            return bucket;
    }
}

static wh_status grow_buckets(grep_dfa *dfa)
{
    const size_t count = WH_MAX(FIRST_BUCKETS, 4 * dfa->bucket_count);
    uint32_t *buckets = calloc(count, sizeof *buckets);
    if (!buckets) return wh_fail_nomem();
    free(dfa->buckets);
    dfa->buckets = buckets;
    dfa->bucket_count = count;
    for (uint32_t i = 0; i < dfa->states.count; i++) {
        const grep_state *state = &dfa->states.items[i];
        *find_bucket(dfa, threads_of(dfa, state), state) = i + 1;
    }
    return WH_OK;
}

static wh_status make_room_for_row(grep_dfa *dfa)
{
    const size_t old_capacity = dfa->table.capacity;
    WH_TRY(WH_RESERVE(dfa->table, dfa->table.count + dfa->program->column_count));
    if (dfa->table.capacity == old_capacity) return WH_OK;
    for (size_t byte = 0; byte < WH_COUNT(dfa->moves_on); byte++)
        dfa->moves_on[byte] = dfa->table.items + dfa->program->column_of[byte];
    return WH_OK;
}

/* Finds or adds the state like `wanted` that has `threads`, which lie outside `dfa->threads`. */
static wh_status intern(grep_dfa *dfa, const uint32_t *threads, grep_state wanted, uint32_t *row)
{
    const uint32_t columns = dfa->program->column_count;
    if (2 * dfa->states.count >= dfa->bucket_count) WH_TRY(grow_buckets(dfa));
    uint32_t *bucket = find_bucket(dfa, threads, &wanted);
    if (!*bucket) {
        wanted.threads.first = (uint32_t)dfa->threads.count;
        WH_TRY(WH_RESERVE(dfa->threads, dfa->threads.count + wanted.threads.count));
        WH_TRY(make_room_for_row(dfa));
        WH_TRY(WH_PUSH(dfa->states, wanted));
        memcpy(dfa->threads.items + dfa->threads.count, threads,
               wanted.threads.count * sizeof *threads);
        dfa->threads.count += wanted.threads.count;
        memset(dfa->table.items + dfa->table.count, 0xff, columns * sizeof *dfa->table.items);
        dfa->table.count += columns;
        *bucket = (uint32_t)dfa->states.count;
    }
    *row = (*bucket - 1) * columns;
    return WH_OK;
}

static wh_status add_first_state(grep_dfa *dfa)
{
    uint32_t row;
    return intern(dfa, &dfa->program->start, (grep_state){.before = GREP_SIDE_EDGE}, &row);
}

wh_status wh_grep_dfa_prepare(grep_dfa *dfa)
{
    if (dfa->states.count) return WH_OK;
    if (!dfa->visited_in) dfa->visited_in = calloc(dfa->program->code.count, sizeof(uint32_t));
    if (!dfa->wide_moves) dfa->wide_moves = calloc(WIDE_MOVES, sizeof *dfa->wide_moves);
    if (!dfa->visited_in || !dfa->wide_moves) return wh_fail_nomem();
    WH_TRY(WH_RESERVE(dfa->reached, 1));
    return add_first_state(dfa);
}

void wh_grep_dfa_free(grep_dfa *dfa)
{
    free(dfa->table.items);
    free(dfa->states.items);
    free(dfa->threads.items);
    free(dfa->buckets);
    free(dfa->wide_moves);
    free(dfa->visited_in);
    free(dfa->to_visit.items);
    free(dfa->reached.items);
}

static bool is_full(const grep_dfa *dfa)
{
    const size_t numbers = dfa->table.count + dfa->threads.count + dfa->bucket_count;
    return numbers * sizeof(uint32_t) + dfa->states.count * sizeof(grep_state) > MAX_BYTES;
}

/* Forgets every state but the first and the live ones. */
static wh_status restart(grep_dfa *dfa, uint32_t *live, size_t live_count)
{
    const grep_dfa old = *dfa;
    memset(&dfa->states, 0, sizeof dfa->states);
    dfa->threads = (grep_numbers){0};
    dfa->table.count = 0;
    dfa->restarts++;
    memset(dfa->buckets, 0, dfa->bucket_count * sizeof *dfa->buckets);
    memset(dfa->wide_moves, 0, WIDE_MOVES * sizeof *dfa->wide_moves);
    memset(dfa->anchored_starts, 0, sizeof dfa->anchored_starts);

    wh_status status = add_first_state(dfa);
    for (size_t i = 0; i < live_count && status == WH_OK; i++) {
        const grep_state *state = state_at(&old, live[i]);
        status = intern(dfa, threads_of(&old, state), *state, &live[i]);
    }
    free(old.states.items);
    free(old.threads.items);
    return status;
}

/* Sides that the program cannot tell apart must not make more states. */
static grep_side side_that_matters(const grep_dfa *dfa, grep_side side)
{
    return dfa->program->tests_words || side == GREP_SIDE_EDGE ? side : GREP_SIDE_OTHER;
}

wh_status wh_grep_dfa_anchored_start(grep_dfa *dfa, grep_side before, uint32_t *state)
{
    if (!dfa->anchored_starts[before]) {
        const grep_state wanted = {{0, 1}, side_that_matters(dfa, before), true};
        WH_TRY(intern(dfa, &dfa->program->start, wanted, &dfa->anchored_starts[before]));
    }
    *state = dfa->anchored_starts[before];
    return WH_OK;
}

static wh_status visit(grep_dfa *dfa, uint32_t instruction)
{
    if (dfa->visited_in[instruction] == dfa->round) return WH_OK;
    dfa->visited_in[instruction] = dfa->round;
    return WH_PUSH(dfa->to_visit, instruction);
}

static wh_status start_round(grep_dfa *dfa, const grep_state *state)
{
    if (++dfa->round == 0) {
        memset(dfa->visited_in, 0, dfa->program->code.count * sizeof *dfa->visited_in);
        dfa->round = 1;
    }
    dfa->to_visit.count = dfa->reached.count = 0;
    for (uint32_t i = 0; i < state->threads.count; i++)
        WH_TRY(visit(dfa, threads_of(dfa, state)[i]));
    return state->anchored ? WH_OK : visit(dfa, dfa->program->start);
}

/* Runs every thread up to and over `c`, and leaves in `reached` where they get to. */
static wh_status advance(grep_dfa *dfa, grep_side before, grep_side after, int32_t c, bool *matched)
{
    const grep_program *program = dfa->program;
    const int32_t canonical = grep_canonical(program->tree->chars, c);
    for (size_t i = 0; i < dfa->to_visit.count; i++) {
        const uint32_t number = dfa->to_visit.items[i];
        const grep_instruction *at = &program->code.items[number];
        uint32_t next;
        switch ((grep_op)at->op) {
        case GREP_OP_MATCH: *matched = true; continue;
        case GREP_OP_CHAR:
        case GREP_OP_SWITCH:
        case GREP_OP_SET:
            if (grep_takes_char(program, at, c, canonical, &next))
                WH_TRY(WH_PUSH(dfa->reached, next));
            continue;
        case GREP_OP_ASSERT:
            if (!wh_grep_holds((grep_assertion)at->arg, before, after)) continue;
            break;
        case GREP_OP_FORK: WH_TRY(visit(dfa, (uint32_t)at->arg)); break;
        case GREP_OP_BACKREF: WH_TRY(WH_PUSH(dfa->reached, number)); break;
        case GREP_OP_SAVE:
        case GREP_OP_AGAIN: break;
        }
        WH_TRY(visit(dfa, at->next));
    }
    return WH_OK;
}

static int compare_numbers(const void *left, const void *right)
{
    const uint32_t a = *(const uint32_t *)left;
    const uint32_t b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

/* Without this, a.{0,80}b would have a state for each way to place the letter a in 80 characters.
 */
static void drop_covered_threads(const grep_program *program, grep_numbers *threads)
{
    qsort(threads->items, threads->count, sizeof *threads->items, compare_numbers);
    size_t kept = 0;
    for (size_t i = 0; i < threads->count; i++)
        if (i + 1 == threads->count ||
            !grep_covers(program, threads->items[i + 1], threads->items[i]))
            threads->items[kept++] = threads->items[i];
    threads->count = kept;
}

static wh_status work_out_move(grep_dfa *dfa, uint32_t row, int32_t symbol, uint32_t *move)
{
    const grep_state state = *state_at(dfa, row);
    const int32_t c = symbol == FINAL_CR ? '\r' : symbol;
    const grep_side side = wh_grep_side_of(dfa->program->tree->chars, c);
    const bool at_edge = symbol == '\n' || symbol == FINAL_CR;
    bool matched = false;
    WH_TRY(start_round(dfa, &state));
    WH_TRY(advance(dfa, state.before, at_edge ? GREP_SIDE_EDGE : side, c, &matched));

    uint32_t next = GREP_FIRST_STATE;
    if (state.anchored && (symbol == '\n' || !dfa->reached.count)) {
        next = GREP_MOVE_DEAD;
    } else if (state.anchored || (symbol != '\n' && !matched)) {
        drop_covered_threads(dfa->program, &dfa->reached);
        const grep_state wanted = {
            {0, (uint32_t)dfa->reached.count}, side_that_matters(dfa, side), state.anchored};
        WH_TRY(intern(dfa, dfa->reached.items, wanted, &next));
    }
    *move = next | (matched ? GREP_MOVE_MATCHED : 0);
    return WH_OK;
}

/* The bytes for a symbol's tag. One whose own bytes do not say what it is, a stray byte or a CR,
 * comes after a lone continuation byte. */
static uint32_t tag_bytes(int32_t symbol, uint32_t column, const uint8_t *bytes, size_t len)
{
    if (symbol == FINAL_CR) return 0x80U | '\n' << 8;
    if (len == 1 && !column) return 0x80U | (uint32_t)bytes[0] << 8;
    uint32_t packed = 0;
    while (len--) packed = packed << 8 | bytes[len];
    return packed;
}

wh_status wh_grep_dfa_move(grep_dfa *dfa, uint32_t *live, size_t live_count, size_t which,
                           const uint8_t *text, size_t len, size_t *at, uint32_t *move)
{
    const size_t start = *at;
    const uint32_t column = dfa->program->column_of[text[start]];
    int32_t symbol = wh_decode_char(text, len, at);
    if (symbol == '\r' && !column && text[*at] == '\n') symbol = FINAL_CR;
    const uint32_t bytes = tag_bytes(symbol, column, text + start, *at - start);
    uint64_t tag = grep_wide_tag(live[which], bytes);

    *move = dfa->table.items[live[which] + column];
    if (!column && grep_wide_move_for(dfa, tag)->tag == tag)
        *move = grep_wide_move_for(dfa, tag)->move;
    if (*move == GREP_MOVE_UNKNOWN) {
        if (is_full(dfa)) WH_TRY(restart(dfa, live, live_count));
        WH_TRY(work_out_move(dfa, live[which], symbol, move));
        if (column) dfa->table.items[live[which] + column] = *move;
        tag = grep_wide_tag(live[which], bytes);
    }
    if (!column || dfa->caches_ascii) *grep_wide_move_for(dfa, tag) = (grep_wide_move){tag, *move};
    return WH_OK;
}

#include "query/grep/automaton/backtrack.h"

#include <stdlib.h>

#define MAX_RETREATS ((size_t)1 << 24)
#define UNSET SIZE_MAX

typedef struct attempt {
    grep_backtracker *owner;
    const grep_chars *chars;
    const uint8_t *line;
    size_t len;
    bool longest;
    uint64_t steps, budget;
    uint32_t next; /* the instruction */
    size_t at;
} attempt;

void wh_grep_backtracker_free(grep_backtracker *backtracker)
{
    free(backtracker->slots.items);
    free(backtracker->retreats.items);
}

static WH_ALWAYS_INLINE bool take_char(attempt *a, const grep_instruction *instruction)
{
    if (a->at == a->len) return false;
    const int32_t c = wh_decode_char(a->line, a->len, &a->at);
    return grep_takes_char(a->owner->program, instruction, c, grep_canonical(a->chars, c),
                           &a->next);
}

static bool take_again(attempt *a, size_t from, size_t to)
{
    if (from == UNSET || to == UNSET) return false;
    for (; from < to; a->steps++) {
        if (a->at == a->len) return false;
        const int32_t wanted = wh_decode_char(a->line, a->len, &from);
        const int32_t c = wh_decode_char(a->line, a->len, &a->at);
        if (c != wanted && grep_canonical(a->chars, c) != grep_canonical(a->chars, wanted))
            return false;
    }
    return true;
}

/* Runs any instruction but GREP_OP_MATCH. There is room for one more retreat. */
static bool step(attempt *a, const grep_instruction *instruction)
{
    grep_backtracker *owner = a->owner;
    size_t *slots = owner->slots.items;
    const uint32_t arg = (uint32_t)instruction->arg;
    a->next = instruction->next;
    switch (instruction->op) {
    case GREP_OP_ASSERT:
        return wh_grep_holds((grep_assertion)arg, wh_grep_side_before(a->chars, a->line, a->at),
                             wh_grep_side_after(a->chars, a->line, a->len, a->at));
    case GREP_OP_FORK:
        owner->retreats.items[owner->retreats.count++] = (grep_retreat){a->at, arg, false};
        return true;
    case GREP_OP_SAVE:
        owner->retreats.items[owner->retreats.count++] = (grep_retreat){slots[arg], arg, true};
        slots[arg] = a->at;
        return true;
    case GREP_OP_AGAIN:
        if (slots[arg] == a->at) a->next = (uint32_t)owner->program->code.items[a->next].arg;
        return true;
    case GREP_OP_BACKREF: return take_again(a, slots[arg], slots[arg + 1]);
    default: return take_char(a, instruction);
    }
}

/* Goes back to the last way not taken, if there is one. */
static bool retreat(attempt *a)
{
    grep_backtracker *owner = a->owner;
    while (owner->retreats.count) {
        const grep_retreat last = owner->retreats.items[--owner->retreats.count];
        if (!last.is_slot) {
            a->next = last.number;
            a->at = last.place;
            return true;
        }
        owner->slots.items[last.number] = last.place;
    }
    return false;
}

/* Most starts fail at once, and are not worth the set-up. */
static bool fails_at_first_char(attempt *a, size_t start)
{
    const grep_program *program = a->owner->program;
    const grep_instruction *first = &program->code.items[program->start];
    a->at = start;
    return first->op >= GREP_OP_CHAR && first->op <= GREP_OP_SET && !take_char(a, first);
}

static wh_status match_from(attempt *a, size_t start, bool *found, size_t *end)
{
    grep_backtracker *owner = a->owner;
    a->next = owner->program->start;
    a->at = start;
    for (;;) {
        if (++a->steps > a->budget || owner->retreats.count > MAX_RETREATS)
            return wh_fail(WH_ERR_LIMIT, "the regular expression ran out of its backtracking "
                                         "budget; simplify the repeats around its back-references");
        WH_TRY(WH_RESERVE(owner->retreats, owner->retreats.count + 1));
        const grep_instruction *instruction = &owner->program->code.items[a->next];
        if (instruction->op != GREP_OP_MATCH) {
            if (step(a, instruction)) continue;
        } else if (!a->longest || a->at > *end) {
            *found = true;
            *end = a->at;
            if (!a->longest || a->at == a->len) return WH_OK;
        }
        if (!retreat(a)) return WH_OK;
    }
}

wh_status wh_grep_backtrack(grep_backtracker *backtracker, const uint8_t *line, size_t len,
                            size_t from, bool longest, bool *found, wh_range *where)
{
    const grep_program *program = backtracker->program;
    WH_TRY(WH_RESERVE(backtracker->slots, program->slot_count));
    for (size_t i = 0; i < program->slot_count; i++) backtracker->slots.items[i] = UNSET;
    backtracker->retreats.count = 0;

    attempt a = {.owner = backtracker,
                 .chars = program->tree->chars,
                 .line = line,
                 .len = len,
                 .longest = longest,
                 .budget = backtracker->base_steps + (uint64_t)len * backtracker->steps_per_byte};
    *found = false;
    for (; from <= len && !*found; wh_decode_char(line, len + 1, &from)) {
        if (fails_at_first_char(&a, from)) continue;
        *where = (wh_range){from, from};
        WH_TRY(match_from(&a, from, found, &where->end));
    }
    return WH_OK;
}

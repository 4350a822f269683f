#include "base/interrupt.h"

#include "base/error.h"

#include <stdatomic.h>

static atomic_int changes_under_way;
static atomic_bool is_interrupted, has_made_change;

bool wh_interrupt_changes(void)
{
    is_interrupted = true;
    return changes_under_way > 0;
}

void wh_begin_change(void)
{
    changes_under_way++;
}

void wh_end_change(void)
{
    changes_under_way--;
}

bool wh_is_interrupted(void)
{
    return is_interrupted;
}

void wh_note_change_made(void)
{
    has_made_change = true;
}

bool wh_has_made_change(void)
{
    return has_made_change;
}

wh_status wh_fail_interrupted(const char *name)
{
    /* The tidying that follows a change must not seem to deny that change. */
    return wh_fail(WH_ERR_CANCELLED, "%.1000s: interrupted%s", name,
                   has_made_change ? "" : ", and left as it was");
}

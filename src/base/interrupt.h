/* What a signal handler and the writers of archives know of each other. */
#ifndef WH_BASE_INTERRUPT_H
#define WH_BASE_INTERRUPT_H

#include "wordhuff.h"

/* Between these two, wh_interrupt_changes() asks that the process be left to go on. Look at
 * wh_is_interrupted() after the first: then the writer or the handler is sure to see the other. */
void wh_begin_change(void);
void wh_end_change(void);
bool wh_is_interrupted(void);

/* Call it before wh_end_change(), so that a handler never finds a change both over and unmade. */
void wh_note_change_made(void);

/* WH_ERR_CANCELLED, with a message about the archive of that name. */
wh_status wh_fail_interrupted(const char *name);

#endif

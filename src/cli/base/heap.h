/* Tunes malloc for a short-lived process. A library must leave that to its program. */
#ifndef WH_CLI_BASE_HEAP_H
#define WH_CLI_BASE_HEAP_H

/* Puts the heap on huge pages, where the system has them. A search for a rare word otherwise spends
 * most of its time on the page faults of fresh buffers, above all in a virtual machine. */
void heap_prepare(void);

#endif

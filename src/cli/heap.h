/* Tunes malloc for a short-lived process. A library must leave that to its program. */
#ifndef CLI_HEAP_H
#define CLI_HEAP_H

/* Puts the heap on huge pages, where the system has them. A search for a rare word otherwise spends
 * most of its time on the page faults of fresh buffers, above all in a virtual machine. */
void heap_prepare(void);

#endif

/* A command that runs in a process of its own, and what it has printed. So a query can be stopped
 * anywhere, gives back all its memory, and leaves no archive open. The server has one thread, which
 * makes it safe for the child to go on without an exec. */
#ifndef WH_CLI_SERVE_JOB_H
#define WH_CLI_SERVE_JOB_H

#include <sys/types.h>

#include "cli/args/options.h"
#include "cli/base/memory.h"

#define JOB_MOST_OUTPUT ((size_t)256 << 20)

typedef enum job_state {
    JOB_WAITING,
    JOB_RUNNING,
    JOB_DONE,
    JOB_REFUSED, /* the command failed, and `messages` says why */
    JOB_BROKEN,  /* it could not start, or died */
    JOB_TOO_LARGE,
    JOB_TOO_SLOW,
    JOB_ABANDONED
} job_state;

/* Set the first fields and leave the rest zero. */
typedef struct job {
    const cli_command *command;
    byte_buffer arguments; /* each ends with NUL */
    uint64_t skip, take;   /* which lines of the output to keep; a `take` of 0 is all the rest */

    job_state state;
    pid_t process;
    int output_fd, message_fd; /* while it runs; -1 after their end */
    byte_buffer output, messages;
} job;

void job_start(job *work);

/* Takes what has been printed without waiting, and moves `state` on if that is all. */
void job_read(job *work);

/* Ends a job that waits or runs, and leaves any other as it is. */
void job_stop(job *work, job_state reason);

/* Stops it too. */
void job_free(job *work);

#endif

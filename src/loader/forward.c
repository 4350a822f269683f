#include "loader/forward.h"

#include "base/dynamic.h"

#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

enum {
    EXIT_ERROR = 2
};

void end_program(const char *cause)
{
    /* Never unlocked, so that only one thread speaks. */
    static pthread_mutex_t ending = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&ending);
    wh_remove_temporary_files();
    dprintf(STDERR_FILENO, "wordhuff: %s; this command cannot run without it\n", cause);
    _exit(EXIT_ERROR);
}

any_function load_function(const char *file, const char *name)
{
    any_function function = NULL;
    if (wh_import_library(file, &(wh_import){name, 0}, 1, (void *)&function) != WH_OK)
        end_program(wh_last_error());
    return function;
}

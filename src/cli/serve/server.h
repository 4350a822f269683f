/* One loop that serves the connections and watches their jobs. */
#ifndef WH_CLI_SERVE_SERVER_H
#define WH_CLI_SERVE_SERVER_H

#include "cli/args/options.h"

typedef struct server_settings {
    string_list archives;
    int listener; /* a socket */
    uint16_t port;
    uint64_t time_limit; /* seconds for a request, its wait for a turn included */
} server_settings;

/* Prints the address, and serves until a signal ends the process. Returns only after an error, with
 * the exit status. */
int serve(const server_settings *given);

#endif

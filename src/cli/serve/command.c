#include <errno.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include "cli/base/messages.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/serve/server.h"

enum {
    USUAL_PORT = 8952,
    USUAL_TIME_LIMIT = 120,
    LONGEST_TIME_LIMIT = 86400
};

static uint64_t port = USUAL_PORT;
static bool has_port;
static server_settings settings = {.time_limit = USUAL_TIME_LIMIT};

static const cli_option serve_options[] = {
    {"port", 0, "listen on this port (default 8952 if it is free); 0 takes any free one",
     .value = "N", .max = UINT16_MAX, .number = &port, .flag = &has_port},
    {"time-limit", 0, "stop a query after this long (default 120)", .value = "SECONDS", .min = 1,
     .max = LONGEST_TIME_LIMIT, .number = &settings.time_limit},
    {0},
};

/* Returns 0, or the number of the error. */
static int listen_on(uint16_t wanted)
{
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons(wanted), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t len = sizeof address;
    const int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0) return errno;
    if (setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(fd, (struct sockaddr *)&address, len) != 0 || listen(fd, SOMAXCONN) != 0 ||
        getsockname(fd, (struct sockaddr *)&address, &len) != 0) {
        const int error = errno;
        (void)close(fd);
        return error;
    }
    settings.listener = fd;
    settings.port = ntohs(address.sin_port);
    return 0;
}

static wh_status only_open(wh_archive *archive, string_list rest)
{
    (void)archive, (void)rest;
    return WH_OK;
}

static int run_serve(string_list archives)
{
    for (size_t i = 0; i < archives.count; i++)
        if (with_archive((string_list){archives.items + i, 1}, only_open) != EXIT_DONE)
            return EXIT_ERROR;
    int error = listen_on((uint16_t)port);
    if (error == EADDRINUSE && !has_port) error = listen_on(0);
    if (error)
        return fail("cannot listen on port %u: %s; --port 0 takes a free one", (unsigned)port,
                    strerror(error));
    settings.archives = archives;
    return serve(&settings);
}

const cli_command serve_command = {
    .name = "serve",
    .operands = "ARCHIVE...",
    .summary = "explore archives in a web browser",
    .description = "Prints the address of a page with a concordance, the documents, a dispersion "
                   "plot, collocates, n-grams, a word list, and the codes behind them. It serves "
                   "until it is interrupted.\n"
                   "It listens only on 127.0.0.1, where every user of this machine can reach it. "
                   "It changes nothing, and has an archive open only while it answers a query.",
    .examples = "wordhuff serve novels.whf\n"
                "wordhuff serve --port 0 novels.whf letters.whf",
    .min_operands = 1,
    .options = {serve_options, wait_options},
    .run = run_serve,
};

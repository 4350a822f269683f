#include "cli/serve/server.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>

#include "cli/base/messages.h"
#include "cli/serve/replies.h"
#include "cli/serve/routes.h"

#define COMMAND_PATH "/api/"

enum {
    MOST_CONNECTIONS = 128,
    MOST_RUNNING = 6, /* as many as a browser asks for at once */
    IDLE_SECONDS = 30,
    WATCHED_FDS = 3 /* for each request: its socket and its job's two pipes */
};

/* While its job waits or runs, the connection is suspended and the request is in `pending`. */
typedef struct request {
    connection *client;
    job work;
    const char *type;
    double deadline;
} request;

static server_settings settings;
static request *pending[MOST_CONNECTIONS]; /* the oldest first */
static size_t pending_count;

static reply_result take_parameter(void *asked, enum MHD_ValueKind kind, const char *name,
                                   size_t name_len, const char *value, size_t value_len)
{
    (void)kind;
    question_add(asked, (wh_text){name, name_len}, (wh_text){value, value_len});
    return MHD_YES;
}

static reply_result queue_command(request *taken, const char *name)
{
    question asked = {
        .route = find_route(name), .archives = settings.archives, .work = &taken->work};
    if (!asked.route)
        return reply_with_refusal(taken->client, (refusal){MHD_HTTP_NOT_FOUND, "no such command"});
    http.get_connection_values_n(taken->client, MHD_GET_ARGUMENT_KIND, take_parameter, &asked);
    taken->type = question_finish(&asked);
    if (!taken->type)
        return reply_with_refusal(taken->client, (refusal){MHD_HTTP_BAD_REQUEST, asked.mistake});
    if (pending_count == MOST_CONNECTIONS) return MHD_NO;
    taken->deadline = seconds_now() + (double)settings.time_limit;
    pending[pending_count++] = taken;
    http.suspend_connection(taken->client);
    return MHD_YES;
}

/* Is called after the headers, then at the end of the request, and again when it is resumed. A
 * reply to the first call closes the connection. */
static reply_result handle(void *context, connection *client, const char *path, const char *method,
                           const char *version, const char *body,
                           size_t *body_len, /* NOLINT(readability-non-const-parameter) */
                           void **kept)
{
    (void)context, (void)version, (void)body, (void)body_len;
    const bool runs_command = strncmp(path, COMMAND_PATH, strlen(COMMAND_PATH)) == 0;
    request *taken = *kept;
    if (!taken) {
        const refusal refused = check_request(client, method, runs_command, settings.port);
        if (refused.status) return reply_with_refusal(client, refused);
        *kept = taken = calloc(1, sizeof *taken);
        if (taken) taken->client = client;
        return taken ? MHD_YES : MHD_NO;
    }
    if (!runs_command) return reply_with_file(client, path);
    if (!taken->type) return queue_command(taken, path + strlen(COMMAND_PATH));
    return reply_with_job(client, &taken->work, taken->type);
}

static void forget(void *context, connection *client, void **kept,
                   enum MHD_RequestTerminationCode why)
{
    (void)context, (void)client, (void)why;
    request *taken = *kept;
    if (taken) job_free(&taken->work);
    free(taken);
    *kept = NULL;
}

static void start_waiting_jobs(void)
{
    /* Jobs start in order, so those that run are the first. */
    for (size_t i = 0; i < pending_count && i < MOST_RUNNING; i++)
        if (pending[i]->work.state == JOB_WAITING) job_start(&pending[i]->work);
}

/* Fills `watched` after its first entry, and returns the milliseconds to the next deadline. */
static int watch_requests(struct pollfd *watched, int timeout)
{
    for (size_t i = 0; i < pending_count; i++) {
        const job *work = &pending[i]->work;
        const bool runs = work->state == JOB_RUNNING;
        const int socket =
            http.get_connection_info(pending[i]->client, MHD_CONNECTION_INFO_CONNECTION_FD)
                ->connect_fd;
        *watched++ = (struct pollfd){.fd = socket, .events = POLLRDHUP};
        *watched++ = (struct pollfd){.fd = runs ? work->output_fd : -1, .events = POLLIN};
        *watched++ = (struct pollfd){.fd = runs ? work->message_fd : -1, .events = POLLIN};
        const double left = (pending[i]->deadline - seconds_now()) * 1000 + 1;
        if (left < timeout) timeout = (int)left;
        if (left < 0 || work->state > JOB_RUNNING) timeout = 0;
    }
    return timeout;
}

static void advance_requests(const struct pollfd *watched)
{
    size_t kept = 0;
    for (size_t i = 0; i < pending_count; i++, watched += WATCHED_FDS) {
        request *taken = pending[i];
        if (watched[0].revents) job_stop(&taken->work, JOB_ABANDONED);
        if (watched[1].revents || watched[2].revents) job_read(&taken->work);
        if (seconds_now() > taken->deadline) job_stop(&taken->work, JOB_TOO_SLOW);
        if (taken->work.state > JOB_RUNNING)
            http.resume_connection(taken->client);
        else
            pending[kept++] = taken;
    }
    pending_count = kept;
}

static int run_loop(struct MHD_Daemon *daemon)
{
    const int events = http.get_daemon_info(daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
    while (http.run(daemon) == MHD_YES) {
        start_waiting_jobs();
        MHD_UNSIGNED_LONG_LONG timeout = 0;
        if (!http.get_timeout(daemon, &timeout)) timeout = INT32_MAX;
        struct pollfd watched[1 + WATCHED_FDS * MOST_CONNECTIONS];
        watched[0] = (struct pollfd){.fd = events, .events = POLLIN};
        const int milliseconds = watch_requests(watched + 1, (int)timeout);
        if (poll(watched, 1 + WATCHED_FDS * pending_count, milliseconds) < 0 && errno != EINTR)
            break;
        advance_requests(watched + 1);
    }
    return fail("cannot go on serving: %s", strerror(errno));
}

/* Jobs are stopped by SIGTERM and waited for, whatever our own parent chose to ignore. */
static void prepare_signals(void)
{
    struct sigaction inherited;
    if (sigaction(SIGTERM, NULL, &inherited) == 0 && inherited.sa_handler == SIG_IGN)
        (void)signal(SIGTERM, SIG_DFL);
    sigset_t none;
    (void)sigemptyset(&none);
    (void)sigprocmask(SIG_SETMASK, &none, NULL);
    (void)signal(SIGCHLD, SIG_DFL);
    (void)signal(SIGPIPE, SIG_IGN);
}

int serve(const server_settings *given)
{
    settings = *given;
    if (http_load() != EXIT_DONE) return EXIT_ERROR;
    prepare_signals();
    /* A connection's memory also holds the parsed parameters and the headers of the reply. */
    struct MHD_Daemon *daemon = http.start_daemon(
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, handle, NULL,
        MHD_OPTION_LISTEN_SOCKET, settings.listener, MHD_OPTION_NOTIFY_COMPLETED, forget, NULL,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)MOST_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT,
        (unsigned)IDLE_SECONDS, MHD_OPTION_CONNECTION_MEMORY_LIMIT, 8 * MOST_REQUEST_BYTES,
        MHD_OPTION_END);
    if (!daemon) return fail("cannot start the server: %s", strerror(errno));
    out_format(&standard_output, "http://127.0.0.1:%u/\n", settings.port);
    out_flush(&standard_output);
    hint("open that address in a browser; Ctrl-C stops the server");
    return run_loop(daemon);
}

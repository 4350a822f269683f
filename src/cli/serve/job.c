#include "cli/serve/job.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/base/messages.h"

enum {
    READ_BYTES = 256 << 10,
    MOST_MESSAGE_BYTES = 8 << 10,
    HIGHEST_FD = 1023 /* the server's limits keep its descriptors far below this */
};

static string_list split_arguments(const byte_buffer *text)
{
    string_list list = {0};
    size_t capacity = 0;
    for (size_t at = 0; at < text->len; at += strlen(text->bytes + at) + 1) {
        list.items = make_room(list.items, &capacity, list.count + 1, sizeof *list.items);
        list.items[list.count++] = text->bytes + at;
    }
    return list;
}

static _Noreturn void run_in_child(const job *work, pid_t server, int output_fd, int message_fd)
{
    if (prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 || getppid() != server ||
        dup2(output_fd, STDOUT_FILENO) < 0 || dup2(message_fd, STDERR_FILENO) < 0 ||
        dup2(open("/dev/null", O_RDONLY), STDIN_FILENO) < 0)
        _exit(EXIT_ERROR);
    /* A copy of a socket here would keep another request's connection open. */
    for (int fd = STDERR_FILENO + 1; fd <= HIGHEST_FD; fd++) (void)close(fd);
    out_start();
    standard_output.colored = false;
    usage_set_command(work->command->name);
    string_list arguments = split_arguments(&work->arguments);
    const int status =
        options_parse(work->command, &arguments) ? work->command->run(arguments) : EXIT_ERROR;
    out_flush(&standard_output);
    out_flush(&standard_error);
    end_process(status);
}

static void close_fd(int *fd)
{
    if (*fd >= 0) (void)close(*fd);
    *fd = -1;
}

static bool open_pipe(int *reader, int *writer)
{
    int ends[2];
    if (pipe(ends) != 0) return false;
    *reader = ends[0];
    *writer = ends[1];
    return fcntl(*reader, F_SETFL, O_NONBLOCK) == 0;
}

void job_start(job *work)
{
    const pid_t server = getpid();
    int output_fd = -1, message_fd = -1;
    work->output_fd = work->message_fd = -1;
    const bool has_pipes =
        open_pipe(&work->output_fd, &output_fd) && open_pipe(&work->message_fd, &message_fd);
    work->process = has_pipes ? fork() : -1;
    if (work->process == 0) run_in_child(work, server, output_fd, message_fd);
    work->state = work->process > 0 ? JOB_RUNNING : JOB_BROKEN;
    if (work->state == JOB_BROKEN) {
        warning("cannot start a query: %s", strerror(errno));
        close_fd(&work->output_fd);
        close_fd(&work->message_fd);
    }
    close_fd(&output_fd);
    close_fd(&message_fd);
}

static job_state wait_for_end(job *work)
{
    close_fd(&work->output_fd);
    close_fd(&work->message_fd);
    int status = 0;
    while (waitpid(work->process, &status, 0) < 0)
        if (errno != EINTR) return JOB_BROKEN;
    if (!WIFEXITED(status) || WEXITSTATUS(status) > EXIT_ERROR) return JOB_BROKEN;
    return WEXITSTATUS(status) == EXIT_ERROR ? JOB_REFUSED : JOB_DONE;
}

void job_stop(job *work, job_state reason)
{
    if (work->state > JOB_RUNNING) return;
    if (work->state == JOB_RUNNING) {
        (void)kill(work->process, SIGTERM); /* not SIGKILL: it may have temporary files to remove */
        (void)wait_for_end(work);
    }
    work->state = reason;
}

/* Steps over up to *count lines, and counts them down. */
static const char *pass_lines(const char *at, const char *end, uint64_t *count)
{
    for (; *count > 0; --*count) {
        const char *newline = memchr(at, '\n', (size_t)(end - at));
        if (!newline) return end;
        at = newline + 1;
    }
    return at;
}

static void keep_output(job *work, const char *at, const char *end)
{
    const bool is_limited = work->take > 0;
    at = pass_lines(at, end, &work->skip);
    if (is_limited) end = pass_lines(at, end, &work->take);
    if ((size_t)(end - at) > JOB_MOST_OUTPUT - work->output.len) {
        job_stop(work, JOB_TOO_LARGE);
        return;
    }
    buffer_append(&work->output, at, (size_t)(end - at));
    if (is_limited && work->take == 0) job_stop(work, JOB_DONE);
}

/* Closes the pipe at its end. */
static size_t read_some(int *fd, char *bytes)
{
    if (*fd < 0) return 0;
    const ssize_t len = read(*fd, bytes, READ_BYTES);
    if (len == 0 || (len < 0 && errno != EAGAIN && errno != EINTR)) close_fd(fd);
    return len > 0 ? (size_t)len : 0;
}

void job_read(job *work)
{
    static char bytes[READ_BYTES];
    if (work->state != JOB_RUNNING) return;
    size_t len = read_some(&work->message_fd, bytes);
    const size_t room = MOST_MESSAGE_BYTES - work->messages.len;
    buffer_append(&work->messages, bytes, len < room ? len : room);
    len = read_some(&work->output_fd, bytes);
    keep_output(work, bytes, bytes + len);
    if (work->state == JOB_RUNNING && work->output_fd < 0 && work->message_fd < 0)
        work->state = wait_for_end(work);
}

void job_free(job *work)
{
    job_stop(work, JOB_ABANDONED);
    free(work->arguments.bytes);
    free(work->output.bytes);
    free(work->messages.bytes);
}

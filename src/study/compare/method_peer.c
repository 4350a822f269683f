/* The installed compressors. Each turns the sample into a temporary file, and then that file back
 * into text, so only one pipe is ever in use and neither side can wait for the other for good. */
#include "base/buffer.h"
#include "study/compare/methods.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* xz -9 takes 674 MiB, and xz -6 takes 94. */
#define XZ_BEST_MEMORY (UINT64_C(768) << 20)
#define EXIT_NOT_FOUND 127

typedef struct peer {
    const char *name;
    pid_t pid;
    int channel; /* a socket, as writing to a pipe whose reader has died would raise SIGPIPE */
} peer;

static const char *level_of(wh_method method, uint64_t memory)
{
    if (method == WH_METHOD_GZIP) return "-6";
    if (method == WH_METHOD_ZSTD) return "-3";
    return method == WH_METHOD_XZ && memory != 0 && memory < XZ_BEST_MEMORY ? "-6" : "-9";
}

static bool changes_settings(const char *variable)
{
    static const char *const prefixes[] = {"GZIP=", "BZIP=", "BZIP2=", "ZSTD_", "XZ_"};
    for (size_t i = 0; i < WH_COUNT(prefixes); i++)
        if (strncmp(variable, prefixes[i], strlen(prefixes[i])) == 0) return true;
    return false;
}

/* Ours, less what would make the level that the table names untrue. NULL when out of memory. */
static char **peer_environment(void)
{
    size_t count = 0, kept = 0;
    while (environ && environ[count]) count++;
    char **variables = calloc(count + 1, sizeof *variables);
    for (size_t i = 0; variables && i < count; i++)
        if (!changes_settings(environ[i])) variables[kept++] = environ[i];
    return variables;
}

/* Returns an errno. */
static int spawn(peer *program, const char *option, int input, int output)
{
    posix_spawn_file_actions_t files;
    int error = posix_spawn_file_actions_init(&files);
    if (error) return error;
    char **variables = peer_environment();
    const char *const arguments[] = {program->name, "-c", option, NULL};
    error = variables ? posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO) : ENOMEM;
    if (!error) error = posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
    if (!error)
        error = posix_spawn_file_actions_addopen(&files, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    if (!error)
        error = posix_spawnp(&program->pid, program->name, &files, NULL, (char *const *)arguments,
                             variables);
    free(variables);
    posix_spawn_file_actions_destroy(&files);
    return error;
}

static wh_status fail_missing(const peer *program)
{
    return wh_fail(WH_ERR_UNAVAILABLE, "%s: not installed", program->name);
}

/* Starts the program with `file` at one end and the channel at the other. */
static wh_status start(peer *program, const char *option, int file, bool reads_file)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return wh_fail_system(program->name, "run", errno);
    const int error =
        spawn(program, option, reads_file ? file : ends[1], reads_file ? ends[1] : file);
    close(ends[1]);
    program->channel = ends[0];
    if (!error) return WH_OK;
    close(ends[0]);
    if (error == ENOENT || error == EACCES) return fail_missing(program);
    return wh_fail_system(program->name, "run", error);
}

/* Waits for the program. Its failure explains a broken channel, but no other `status`. */
static wh_status finish(const peer *program, wh_status status)
{
    close(program->channel);
    int outcome = 0;
    while (waitpid(program->pid, &outcome, 0) < 0 && errno == EINTR) continue;
    if (outcome == 0 || (status != WH_OK && status != WH_ERR_IO)) return status;
    const bool exited = WIFEXITED(outcome);
    /* Where posix_spawn cannot report a failed exec, as under an emulator, this is how it shows. */
    if (exited && WEXITSTATUS(outcome) == EXIT_NOT_FOUND) return fail_missing(program);
    return wh_fail(WH_ERR_IO,
                   "%s: ended with %s %d; check memory and the space in $TMPDIR, or leave it out "
                   "%s",
                   program->name, exited ? "status" : "signal",
                   exited ? WEXITSTATUS(outcome) : WTERMSIG(outcome),
                   wh_wording("of the methods", "with --methods"));
}

static wh_status feed(void *context, const void *bytes, size_t len)
{
    const peer *program = context;
    for (size_t done = 0; done < len;) {
        const ssize_t sent =
            send(program->channel, (const char *)bytes + done, len - done, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR) return wh_fail_system(program->name, "feed it", errno);
        if (sent > 0) done += (size_t)sent;
    }
    return WH_OK;
}

static wh_status drain(const peer *program, wh_round_trip *trip)
{
    for (uint8_t slice[WH_SLICE_BYTES];;) {
        const ssize_t got = read(program->channel, slice, sizeof slice);
        if (got == 0) return WH_OK;
        if (got > 0) WH_TRY(wh_round_trip_write(trip, slice, (size_t)got));
        if (got < 0 && errno != EINTR) return wh_fail_system(program->name, "read from it", errno);
    }
}

static wh_status compress_and_restore(const wh_sample *sample, wh_method method,
                                      const wh_temporary *scratch, wh_measure *out)
{
    peer program = {.name = wh_method_name(method)};
    const int file = wh_temporary_fd(scratch);
    const double began = wh_seconds_now();
    WH_TRY(start(&program, out->setting, file, false));
    WH_TRY(finish(&program, wh_sample_read(sample, false, feed, &program)));
    const double compressed = wh_seconds_now();
    out->encode_seconds = compressed - began;

    struct stat written;
    if (fstat(file, &written) != 0 || lseek(file, 0, SEEK_SET) != 0)
        return wh_fail_system(wh_temporary_path(scratch), "read", errno);
    out->bytes = (uint64_t)written.st_size;

    wh_round_trip trip;
    WH_TRY(wh_round_trip_start(&trip, sample));
    wh_status status = start(&program, "-d", file, true);
    if (status == WH_OK) status = finish(&program, drain(&program, &trip));
    out->decode_seconds = wh_seconds_now() - compressed;
    return wh_round_trip_end(&trip, method, status);
}

wh_status wh_measure_peer(const wh_sample *sample, wh_method method, wh_measure *out)
{
    out->setting = level_of(method, sample->options->pack.memory);
    wh_temporary *scratch;
    WH_TRY(wh_scratch_new(&scratch));
    const wh_status status = compress_and_restore(sample, method, scratch, out);
    wh_temporary_free(scratch);
    return status;
}

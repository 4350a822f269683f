#include "cli/base/output.h"

#include "cli/base/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define BUFFER_BYTES ((size_t)128 << 10)
#define DIRECT_BYTES ((size_t)32 << 10)
#define FORMAT_BYTES 4096
#define USUAL_PIPE_BYTES ((uint64_t)64 << 10)
#define LARGE_PIPE_BYTES (1 << 20)

static char output_buffer[BUFFER_BYTES];
static char error_buffer[FORMAT_BYTES];

output standard_output = {.buffer = output_buffer,
                          .capacity = sizeof output_buffer,
                          .name = "standard output",
                          .fd = STDOUT_FILENO};
output standard_error = {.buffer = error_buffer,
                         .capacity = sizeof error_buffer,
                         .name = "standard error",
                         .fd = STDERR_FILENO};

void out_start(void)
{
    standard_output.is_terminal = isatty(STDOUT_FILENO);
    standard_error.is_terminal = isatty(STDERR_FILENO);
}

/* A file's name is the user's own argument here, and only its printable ASCII is shown: escaping
 * would write through the code that has just failed. */
static void report_file_error(const output *out, const char *action, int error_number)
{
    char name[FORMAT_BYTES / 2];
    size_t len = 0;
    for (const char *c = out->name; *c && len + 1 < sizeof name; c++) {
        const bool is_safe = !standard_error.is_terminal || (*c >= ' ' && *c <= '~');
        name[len++] = (char)(is_safe ? *c : '?');
    }
    name[len] = '\0';
    const bool is_full = error_number == ENOSPC || error_number == EDQUOT || error_number == EFBIG;
    (void)dprintf(STDERR_FILENO, "wordhuff: %s: cannot %s: %s%s\n", name, action,
                  strerror(error_number), is_full ? "; make room, or write somewhere else" : "");
}

_Noreturn void end_process(int exit_status)
{
    wh_remove_temporary_files();
    _exit(exit_status);
}

static _Noreturn void end_after_failed_write(const output *out, int error_number)
{
    if (error_number != EPIPE) report_file_error(out, "write", error_number);
    end_process(error_number == EPIPE ? EXIT_DONE : EXIT_ERROR);
}

static void write_all(output *out, const char *bytes, size_t len)
{
    /* A larger pipe means fewer switches to the reader. On anything else this fails harmlessly. */
    if (out->written <= USUAL_PIPE_BYTES && out->written + len > USUAL_PIPE_BYTES)
        (void)fcntl(out->fd, F_SETPIPE_SZ, LARGE_PIPE_BYTES);
    out->written += len;
    while (len > 0) {
        const ssize_t done = write(out->fd, bytes, len);
        if (done >= 0) {
            bytes += done;
            len -= (size_t)done;
        } else if (errno == EAGAIN) {
            (void)poll(&(struct pollfd){.fd = out->fd, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            if (out == &standard_error) return; /* there is nowhere left to complain */
            end_after_failed_write(out, errno);
        }
    }
}

void out_flush(output *out)
{
    write_all(out, out->buffer, out->used);
    out->used = 0;
    /* Batches start small, for `| head`, and grow with the output. */
    const size_t most = out->capacity / 2;
    if (!out->is_terminal)
        out->flush_at = out->written < most / 4 ? (size_t)out->written * 4 : most;
}

void out_large(output *out, const void *bytes, size_t len)
{
    const bool is_direct = len >= DIRECT_BYTES || len > out->capacity;
    if (is_direct || len > out->capacity - out->used) out_flush(out);
    if (is_direct) {
        write_all(out, bytes, len);
    } else if (len > 0) {
        memcpy(out->buffer + out->used, bytes, len);
        out->used += len;
    }
}

/* Takes `fd`, which is negative if the file could not be made. */
static output *out_of_file(int fd, const char *name)
{
    output *out = fd < 0 ? NULL : malloc(sizeof *out + BUFFER_BYTES);
    if (!out) {
        report_file_error(&(output){.name = name}, "create", errno);
        if (fd >= 0) (void)close(fd);
        return NULL;
    }
    *out = (output){.buffer = (char *)(out + 1),
                    .capacity = BUFFER_BYTES,
                    .name = name,
                    .fd = fd,
                    .is_terminal = isatty(fd)};
    return out;
}

output *out_open(const char *path)
{
    return out_of_file(open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666), path);
}

output *out_open_scratch(void)
{
    static char name[PATH_MAX];
    (void)snprintf(name, sizeof name, "a temporary file in %s ($TMPDIR)", scratch_folder());
    /* Where the file system allows, it never has a name for a signal to leave behind. */
    const int nameless = open(scratch_folder(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (nameless >= 0) return out_of_file(nameless, name);
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/wordhuff-XXXXXX", scratch_folder());
    const int fd = mkostemp(path, O_CLOEXEC);
    if (fd >= 0) (void)unlink(path);
    return out_of_file(fd, name);
}

size_t out_columns(const output *out)
{
    struct winsize window = {0};
    if (out->is_terminal) (void)ioctl(out->fd, TIOCGWINSZ, &window);
    return window.ws_col;
}

void out_close(output *out)
{
    out_flush(out);
    if (close(out->fd) != 0 && errno != EINTR) end_after_failed_write(out, errno);
    free(out);
}

void out_number(output *out, uint64_t number)
{
    enum {
        MAX_DIGITS = 20
    };
    /* Copying a fixed width from the first digit is cheaper than copying the exact length. */
    char digits[2 * MAX_DIGITS] = {0};
    size_t first = MAX_DIGITS;
    do {
        digits[--first] = (char)('0' + number % 10);
        number /= 10;
    } while (number > 0);
    if (out->capacity - out->used < MAX_DIGITS) out_flush(out);
    memcpy(out->buffer + out->used, digits + first, MAX_DIGITS);
    out->used += MAX_DIGITS - first;
}

void out_spaces(output *out, size_t count)
{
    for (; count > 0; count--) out_char(out, ' ');
}

void out_format(output *out, const char *format, ...)
{
    char text[FORMAT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    const int len = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (len > 0) out_bytes(out, text, (size_t)len < sizeof text ? (size_t)len : sizeof text - 1);
}

style_palette palette = {.codes = {[STYLE_PLAIN] = "",
                                   [STYLE_MATCH] = "01;31",
                                   [STYLE_CONTEXT_MATCH] = "01;31",
                                   [STYLE_LINE] = "",
                                   [STYLE_CONTEXT_LINE] = "",
                                   [STYLE_NAME] = "35",
                                   [STYLE_NUMBER] = "32",
                                   [STYLE_OFFSET] = "32",
                                   [STYLE_SEPARATOR] = "36",
                                   [STYLE_HEADING] = "01",
                                   [STYLE_DIM] = "02"},
                         .erases = true};

void out_style_sequence(output *out, out_style style)
{
    const char *code = palette.codes[style];
    if (style == STYLE_PLAIN ? !out->is_styled : !*code) return;
    out->is_styled = style != STYLE_PLAIN;
    out_string(out, "\033[");
    out_string(out, code);
    out_string(out, palette.erases ? "m\033[K" : "m");
}

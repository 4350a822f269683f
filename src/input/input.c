#include "input/intake.h"

#include "base/names.h"
#include "base/temporary.h"
#include "input/expand/decoders.h"
#include "input/expand/expand.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    NOTICES_OF_A_KIND = 50,
    FULL_HEADS = 3, /* as deep as the members of a compressed tar */
    SMALL_HEAD_BYTES = WH_HEAD_BYTES / 4,
    CONVERSION_BYTES = 20 * WH_CHUNK_BYTES /* a chunk as text and restored, at their largest */
};

_Static_assert(FULL_HEADS *WH_HEAD_BYTES + (WH_MAX_NESTING + 1 - FULL_HEADS) * SMALL_HEAD_BYTES +
                       (WH_MAX_NESTING + 1) * WH_CHUNK_BYTES + CONVERSION_BYTES <=
                   WH_INPUT_MEMORY,
               "the buffers of every depth must fit together");

wh_status wh_input_new(const wh_pack_options *options, const char *spool_directory,
                       const wh_document_sink *sink, wh_input **out)
{
    static const wh_pack_options defaults;
    wh_input *const input = calloc(1, sizeof *input);
    if (!input) return wh_fail_nomem();
    input->options = options ? options : &defaults;
    input->sink = sink;
    input->cpu = wh_cpu_level();
    for (size_t i = 0; i < WH_COUNT(input->tapes); i++)
        input->tapes[i] =
            (wh_tape){.spool_directory = spool_directory,
                      .head_limit = i < FULL_HEADS ? WH_HEAD_BYTES : SMALL_HEAD_BYTES};

    const char *const encoding = input->options->encoding;
    wh_status status = encoding ? wh_encoding_resolve(encoding, input->named_encoding) : WH_OK;
    if (status == WH_OK) status = wh_guesser_new(&input->options->observer, &input->guesser);
    if (status == WH_OK) status = wh_digest_new(&input->digest);
    if (status == WH_OK) status = wh_digest_new(&input->restored_digest);
    if (status == WH_OK)
        *out = input;
    else
        wh_input_free(input);
    return status;
}

void wh_input_free(wh_input *input)
{
    if (!input) return;
    for (size_t i = 0; i < WH_COUNT(input->tapes); i++) wh_tape_free(&input->tapes[i]);
    wh_guesser_free(input->guesser);
    wh_decoders_free(input->decoders);
    wh_digest_free(input->digest);
    wh_digest_free(input->restored_digest);
    wh_buffer_free(&input->text);
    wh_buffer_free(&input->restored);
    free(input);
}

uint64_t wh_input_problems(const wh_input *input)
{
    return input->problems;
}

bool wh_input_can_excuse(const wh_input *input, wh_status status)
{
    return input->options->keep_going && !input->must_stop && status != WH_ERR_NOMEM &&
           status != WH_ERR_CANCELLED;
}

wh_status wh_input_excuse(wh_input *input, wh_status status)
{
    if (status == WH_OK || !wh_input_can_excuse(input, status)) return status;
    input->problems++;
    wh_report(&input->options->observer, WH_PROBLEM, "%s", wh_last_error());
    return WH_OK;
}

void wh_input_notice(wh_input *input, wh_notice_kind kind, const char *label, const char *format,
                     ...)
{
    const char *const enough[WH_NOTICE_KINDS] = {
        wh_wording("more encodings were guessed; each document records its own",
                   "more encodings were guessed; list shows that of each document"),
        wh_wording("more files look like UTF-8, but are read as the encoding option says",
                   "more files look like UTF-8, but are read as --encoding says"),
        "more files have stray bytes, and are kept as UTF-8 too",
        wh_wording("more compressed files, tar or zip are stored as they are",
                   "more compressed files, tar or zip are stored as they are; --expand reads "
                   "through them")};
    const wh_observer *const observer = &input->options->observer;
    const uint64_t earlier = input->notices[kind]++;
    if (earlier == NOTICES_OF_A_KIND) wh_report(observer, WH_NOTICE, "%s", enough[kind]);
    if (earlier >= NOTICES_OF_A_KIND) return;
    char message[WH_MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    wh_report(observer, WH_NOTICE, "%.1000s: %s", label, message);
}

void wh_input_skip_special(const wh_input *input, const char *label, mode_t mode)
{
    const char *const what = S_ISLNK(mode)    ? "a symbolic link"
                             : S_ISREG(mode)  ? "a hard link"
                             : S_ISFIFO(mode) ? "a named pipe"
                             : S_ISSOCK(mode) ? "a socket"
                                              : "a special file";
    wh_report(&input->options->observer, WH_NOTICE, "%.1000s: skipped, since it is %s", label,
              what);
}

bool wh_input_skips_output(const wh_input *input, const char *path, const struct stat *status)
{
    const wh_document_sink *const sink = input->sink;
    if (!sink->is_output || !sink->is_output(sink->context, status->st_dev, status->st_ino))
        return false;
    if (wh_is_temporary_path(path)) return true; /* not a file of the user's */
    wh_report(&input->options->observer, WH_NOTICE,
              "%.1000s: skipped, since it is the archive being written", path);
    return true;
}

bool wh_input_wants(const wh_input *input, const char *name)
{
    const wh_name_filter *const filter = &input->options->filter;
    return input->options->expand ? !wh_name_filter_excludes(filter, name)
                                  : wh_name_filter_accepts(filter, name);
}

/* Progress counts bytes of the outermost item, on their way to the sink. */
static wh_status report_progress(wh_input *input, uint64_t done)
{
    input->done_bytes = WH_MAX(input->done_bytes, done);
    const uint64_t total = input->total_bytes ? WH_MAX(input->total_bytes, input->done_bytes) : 0;
    return wh_report_progress(&input->options->observer, input->done_bytes, total);
}

wh_status wh_item_next(wh_input *input, const wh_item *item, wh_chunk *chunk)
{
    WH_TRY(wh_tape_next(item->tape, chunk));
    const bool counts = item->depth == 0 && item->tape->now.is_last_pass;
    if (chunk->len == 0) return WH_OK;
    if (counts) input->item_bytes += chunk->len;
    return report_progress(input, input->bytes_before_item + input->item_bytes);
}

static wh_status route_item(wh_input *input, const wh_item *item)
{
    const char *const label = item->tape->now.label;
    wh_chunk start;
    WH_TRY(wh_tape_peek(item->tape, &start));
    const wh_container container = wh_container_of(start);
    if (container && input->options->expand && item->depth < WH_MAX_NESTING)
        return wh_expand(input, item, container);
    if (!item->is_included && !item->is_unfiltered) return WH_OK;
    if (!*item->source.name)
        return wh_fail(WH_ERR_ARGUMENT, "'%.1000s' cannot name a document; give it a file name",
                       label);
    if (strlen(item->source.name) > WH_MAX_NAME_BYTES)
        return wh_fail(WH_ERR_LIMIT, "%.200s...: the name is longer than %d bytes; shorten it",
                       label, WH_MAX_NAME_BYTES);
    WH_TRY(wh_store_document(input, item));
    if (container && input->options->expand)
        wh_report(&input->options->observer, WH_NOTICE,
                  "%.1000s: stored as it is, since %s opens only %d layers", label,
                  wh_wording("the expand option", "--expand"), WH_MAX_NESTING);
    else if (container)
        wh_input_notice(input, WH_NOTICE_UNEXPANDED, label,
                        "a %s file, stored as it is; use %s to store what it holds",
                        wh_container_name(container), wh_wording("the expand option", "--expand"));
    return WH_OK;
}

wh_status wh_take_item(wh_input *input, const wh_item *item)
{
    const wh_status status = route_item(input, item);
    wh_tape_close(item->tape);
    return status;
}

/* Takes an item that is in no container. `size` is what the total counted for it. */
static wh_status take_outermost(wh_input *input, const wh_item *item, uint64_t size)
{
    input->bytes_before_item = input->done_bytes;
    input->item_bytes = 0;
    WH_TRY(wh_take_item(input, item));
    const uint64_t end = input->bytes_before_item + size;
    return end > input->done_bytes ? report_progress(input, end) : WH_OK;
}

/* `status` is NULL for memory. */
static wh_source stream_source(const char *name, const struct stat *status)
{
    wh_source source = {.name = name, .mode = 0644, .readable_by = 0444, .group = getegid()};
    if (status && (S_ISREG(status->st_mode) || S_ISBLK(status->st_mode))) {
        source.readable_by = status->st_mode & 0444;
        source.group = status->st_gid;
    }
    return source;
}

static void notice_change(const wh_input *input, const char *path, int fd,
                          const struct stat *before)
{
    struct stat after;
    if (fstat(fd, &after) != 0) return;
    if (after.st_size != before->st_size || after.st_mtim.tv_sec != before->st_mtim.tv_sec ||
        after.st_mtim.tv_nsec != before->st_mtim.tv_nsec)
        wh_report(&input->options->observer, WH_NOTICE,
                  "%.1000s: changed while it was read, and is stored as it was seen; add it again "
                  "when it is at rest",
                  path);
}

wh_status wh_take_file(wh_input *input, const char *path, const char *name, int fd,
                       const struct stat *status)
{
    wh_item item = {.tape = input->tapes,
                    .is_included = !input->options->expand ||
                                   wh_name_filter_accepts(&input->options->filter, name)};
    wh_tape_open_fd(item.tape, path, fd, status, 0);
    if (!S_ISREG(status->st_mode)) {
        item.source = stream_source(name, status);
        return take_outermost(input, &item, 0);
    }
    item.source = (wh_source){.name = name,
                              .mode = status->st_mode & 0777,
                              .mtime_seconds = status->st_mtim.tv_sec,
                              .mtime_nanoseconds = (uint32_t)status->st_mtim.tv_nsec,
                              .readable_by = status->st_mode & 0444,
                              .group = status->st_gid};
    const uint64_t size = (uint64_t)status->st_size;
    WH_TRY(take_outermost(input, &item, size));
    /* One read that gave the size expected is as good as a snapshot. */
    if (size >= WH_CHUNK_BYTES || input->item_bytes != size) notice_change(input, path, fd, status);
    return WH_OK;
}

/* A total is given only while it can be most of the work. Among many paths it would always be
 * nearly reached, which says less than no total. */
static void expect_bytes(wh_input *input, uint64_t bytes)
{
    input->total_bytes = bytes && bytes >= input->done_bytes ? input->done_bytes + bytes : 0;
}

static wh_status take_open_path(wh_input *input, const char *path, int fd)
{
    struct stat status;
    if (fstat(fd, &status) != 0) return wh_fail_system(path, "examine", errno);
    uint64_t bytes = S_ISREG(status.st_mode) ? (uint64_t)status.st_size : 0;
    if (S_ISDIR(status.st_mode) && input->options->observer.progress)
        WH_TRY(wh_measure_folder(input, path, fd, &bytes));
    expect_bytes(input, bytes);
    if (S_ISDIR(status.st_mode)) return wh_walk_folder(input, path, fd);
    return wh_take_file(input, path, wh_name_of_path(path), fd, &status);
}

/* Linux opens /dev/stdin and /dev/fd/N anew, which fails for a socket or another user's pipe. */
static int open_path(const char *path)
{
    const int fd = open(path, O_RDONLY | O_NOCTTY | O_CLOEXEC);
    if (fd >= 0 || (errno != ENXIO && errno != EACCES)) return fd;
    static const char prefix[] = "/dev/fd/";
    if (strcmp(path, "/dev/stdin") == 0) return fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
    if (strncmp(path, prefix, sizeof prefix - 1) != 0) return -1;
    char *end;
    const long number = strtol(path + sizeof prefix - 1, &end, 10);
    return *end ? -1 : fcntl((int)number, F_DUPFD_CLOEXEC, 0);
}

static wh_status take_path(wh_input *input, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0) return wh_fail_system(path, "open", errno);
    if (!S_ISDIR(status.st_mode) && !wh_input_wants(input, wh_name_of_path(path))) return WH_OK;
    if (wh_input_skips_output(input, path, &status)) return WH_OK;
    const int fd = open_path(path);
    if (fd < 0) return wh_fail_system(path, "open", errno);
    const wh_status taken = take_open_path(input, path, fd);
    close(fd);
    return taken;
}

wh_status wh_input_add_path(wh_input *input, const char *path)
{
    return wh_input_excuse(input, take_path(input, path));
}

static wh_status take_fd(wh_input *input, const char *name, int fd)
{
    struct stat status;
    if (fstat(fd, &status) != 0) return wh_fail_system(name, "read", errno);
    if (wh_input_skips_output(input, name, &status)) return WH_OK;
    const off_t origin = S_ISREG(status.st_mode) ? lseek(fd, 0, SEEK_CUR) : 0;
    const wh_item item = {.source = stream_source(wh_name_of_path(name), &status),
                          .tape = input->tapes,
                          .is_unfiltered = true};
    wh_tape_open_fd(item.tape, name, fd, &status, (uint64_t)WH_MAX(origin, 0));
    const uint64_t size = item.tape->now.claimed;
    expect_bytes(input, size);
    WH_TRY(take_outermost(input, &item, size));
    if (size == 0) return WH_OK;
    notice_change(input, name, fd, &status);
    (void)lseek(fd, 0, SEEK_END); /* where plain reads would have left it */
    return WH_OK;
}

wh_status wh_input_add_fd(wh_input *input, const char *name, int fd)
{
    return wh_input_excuse(input, take_fd(input, name, fd));
}

wh_status wh_input_add_memory(wh_input *input, const char *name, const void *bytes, size_t len)
{
    const wh_item item = {.source = stream_source(wh_name_of_path(name), NULL),
                          .tape = input->tapes,
                          .is_unfiltered = true};
    wh_tape_open_memory(item.tape, name, bytes, len);
    expect_bytes(input, len);
    return wh_input_excuse(input, take_outermost(input, &item, len));
}

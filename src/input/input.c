#include "input/intake.h"

#include "base/name_path.h"
#include "base/temporary.h"
#include "input/expand/decoders.h"
#include "input/item.h"
#include "input/walk.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    FULL_HEADS = 3, /* as deep as the members of a compressed tar */
    SMALL_HEAD_BYTES = WH_HEAD_BYTES / 4,
    CONVERSION_BYTES = 20 * WH_CHUNK_BYTES /* a chunk as text and restored, at their largest */
};

_Static_assert(FULL_HEADS *WH_HEAD_BYTES + (WH_MAX_NESTING + 1 - FULL_HEADS) * SMALL_HEAD_BYTES +
                       (WH_MAX_NESTING + 1) * WH_CHUNK_BYTES + CONVERSION_BYTES <=
                   WH_INPUT_MEMORY,
               "the buffers of every depth must fit together");

static const wh_access everyone = {.readable_by = 0444};

uint64_t wh_memory_bound(const wh_pack_options *options)
{
    if (options->memory) return options->memory;
    const uint64_t spare = wh_usable_memory() / 2; /* the rest is for files and other programs */
    return WH_MIN(WH_DEFAULT_MEMORY, WH_MAX(spare, WH_MIN_MEMORY));
}

wh_status wh_input_new(const wh_pack_options *options, const char *spool_directory,
                       const wh_document_sink *sink, wh_input **out)
{
    static const wh_pack_options defaults;
    wh_input *const input = calloc(1, sizeof *input);
    if (!input) return wh_fail_nomem();
    input->options = options ? options : &defaults;
    input->sink = sink;
    input->memory = wh_memory_bound(input->options);
    input->way_access = everyone;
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
    wh_buffer_free(&input->way);
    wh_buffer_free(&input->text);
    wh_buffer_free(&input->restored);
    free(input);
}

uint64_t wh_input_problems(const wh_input *input)
{
    return input->problems;
}

/* Looks at the folders that a path leads through. Paths in a row mostly share them. */
static wh_status follow_way(wh_input *input, const char *path)
{
    size_t len = strlen(path);
    while (len > 0 && path[len - 1] == '/') len--;
    while (len > 0 && path[len - 1] != '/') len--;
    if (len == input->way.len && strncmp(path, wh_string_in(&input->way), len) == 0) return WH_OK;
    input->way.len = 0;
    input->way_access = everyone;
    WH_TRY(wh_buffer_printf(&input->way, "%.*s", (int)len, path));
    char *const way = (char *)input->way.bytes;
    const size_t name_start = (size_t)(wh_name_of_path(path) - path);
    wh_status status = WH_OK;
    for (size_t end = 1; status == WH_OK && end < len; end++) {
        if (way[end] != '/') continue;
        way[end] = '\0';
        struct stat folder;
        if (stat(way, &folder) == 0) {
            input->way_access = wh_access_through(input->way_access, &folder);
            if (end > name_start)
                status = wh_input_note_folder(
                    input, &(wh_met_folder){.source = wh_source_on_disk(way, way + name_start,
                                                                        &folder, everyone)});
        }
        way[end] = '/';
    }
    return status;
}

/* An archive that was named as an input is never replaced by what was made of it. */
static wh_status refuse_output(wh_input *input, const struct stat *status)
{
    const wh_document_sink *const sink = input->sink;
    if (!sink->refuse_output || !sink->is_output(sink->context, status->st_dev, status->st_ino))
        return WH_OK;
    input->must_stop = true;
    return sink->refuse_output(sink->context);
}

static wh_status take_open_path(wh_input *input, const char *path, int fd)
{
    struct stat status;
    if (fstat(fd, &status) != 0) return wh_fail_system(path, "examine", errno);
    if (S_ISREG(status.st_mode) || S_ISDIR(status.st_mode)) WH_TRY(follow_way(input, path));
    uint64_t bytes = S_ISREG(status.st_mode) ? (uint64_t)status.st_size : 0;
    if (S_ISDIR(status.st_mode) && input->options->observer.progress)
        WH_TRY(wh_measure_folder(input, path, fd, &bytes));
    wh_input_expect(input, bytes);
    if (S_ISDIR(status.st_mode)) return wh_walk_folder(input, path, fd);
    return wh_take_file(input, path, wh_name_of_path(path), fd, &status, input->way_access);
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
    if (!wh_is_temporary_path(path)) WH_TRY(refuse_output(input, &status));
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
    WH_TRY(refuse_output(input, &status));
    if (wh_input_skips_output(input, name, &status)) return WH_OK;
    return wh_take_descriptor(input, name, fd, &status);
}

wh_status wh_input_add_fd(wh_input *input, const char *name, int fd)
{
    return wh_input_excuse(input, take_fd(input, name, fd));
}

wh_status wh_input_add_memory(wh_input *input, const char *name, const void *bytes, size_t len)
{
    return wh_input_excuse(input, wh_take_memory(input, name, bytes, len));
}

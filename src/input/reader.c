#include "input/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

void wh_reader_close(wh_reader *reader)
{
    if (reader->now.has_spool) close(reader->now.spool);
    reader->now = (struct wh_reading){0};
}

void wh_reader_free(wh_reader *reader)
{
    wh_reader_close(reader);
    wh_buffer_free(&reader->head_buffer);
    wh_buffer_free(&reader->chunk_buffer);
}

void wh_reader_open_memory(wh_reader *reader, const char *label, const uint8_t *bytes, size_t len)
{
    reader->now =
        (struct wh_reading){.label = label, .head = {bytes, len}, .size = len, .has_size = true};
}

void wh_reader_open_stream(wh_reader *reader, const char *label, wh_pull_fn pull, void *context)
{
    reader->now =
        (struct wh_reading){.label = label, .pull = pull, .context = context, .must_spool = true};
}

void wh_reader_open_fd(wh_reader *reader, const char *label, int fd, const struct stat *status,
                       uint64_t origin)
{
    const uint64_t size = (uint64_t)status->st_size;
    /* Files that claim to be empty include those of /proc, which differ at each reading. */
    const bool is_file = S_ISREG(status->st_mode) && size > origin;
    reader->now = (struct wh_reading){.label = label,
                                      .fd = fd,
                                      .is_file = is_file,
                                      .origin = origin,
                                      .claimed = is_file ? size - origin : 0,
                                      .must_spool = !is_file};
}

void wh_reader_snapshot(wh_reader *reader)
{
    const struct wh_reading *const old = &reader->now;
    reader->now = (struct wh_reading){.label = old->label,
                                      .fd = old->fd,
                                      .is_file = true,
                                      .origin = old->origin,
                                      .claimed = old->claimed,
                                      .must_spool = true};
}

static wh_status pull_once(const struct wh_reading *now, uint64_t position, uint8_t *bytes,
                           size_t room, size_t *got)
{
    if (now->pull) return now->pull(now->context, bytes, room, got);
    for (;;) {
        const ssize_t count = now->is_file
                                  ? pread(now->fd, bytes, room, (off_t)(now->origin + position))
                                  : read(now->fd, bytes, room);
        if (count >= 0) {
            *got = (size_t)count;
            return WH_OK;
        }
        if (errno == EAGAIN) /* we were handed a pipe that does not block */
            (void)poll(&(struct pollfd){.fd = now->fd, .events = POLLIN}, 1, -1);
        else if (errno != EINTR)
            return wh_fail_system(now->label, "read", errno);
    }
}

/* Reads a whole chunk from the source, or what is left of it. */
static wh_status pull_chunk(struct wh_reading *now, uint8_t *bytes, size_t *len)
{
    const size_t room =
        now->has_size ? (size_t)WH_MIN(WH_CHUNK_BYTES, now->size - now->position) : WH_CHUNK_BYTES;
    bool ended = false;
    for (*len = 0; *len < room && !ended;) {
        size_t got = 0;
        WH_TRY(pull_once(now, now->position + *len, bytes + *len, room - *len, &got));
        *len += got;
        /* A short read that reaches the claimed size is the end, which saves a call a file. */
        ended = got == 0 || (now->is_file && *len < room && now->position + *len == now->claimed);
    }
    if (ended || !now->has_size) now->size = now->position + *len;
    now->has_size |= ended;
    return WH_OK;
}

static wh_status fail_spool(const wh_reader *reader, int error_number)
{
    (void)wh_fail_system(reader->spool_directory, "keep a temporary copy there", error_number);
    return wh_fail(WH_ERR_IO, "%.500s: %s", reader->now.label, wh_last_error());
}

static int open_nameless_file(const char *directory)
{
    int fd = open(directory, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (fd >= 0) return fd;
    char path[PATH_MAX]; /* not every file system has O_TMPFILE */
    snprintf(path, sizeof path, "%s/.wordhuff-XXXXXX", directory);
    fd = mkostemp(path, O_CLOEXEC);
    if (fd >= 0) unlink(path);
    return fd;
}

static wh_status spool_chunk(wh_reader *reader, const wh_chunk *chunk)
{
    struct wh_reading *const now = &reader->now;
    if (!now->has_spool) now->spool = open_nameless_file(reader->spool_directory);
    if (now->spool < 0) return fail_spool(reader, errno);
    now->has_spool = true;
    for (size_t done = 0; done < chunk->len;) {
        const ssize_t count = write(now->spool, chunk->bytes + done, chunk->len - done);
        if (count < 0 && errno != EINTR) return fail_spool(reader, errno);
        if (count > 0) done += (size_t)count;
    }
    now->spooled += chunk->len;
    return WH_OK;
}

static wh_status read_spool(wh_reader *reader, wh_chunk *chunk)
{
    const struct wh_reading *const now = &reader->now;
    ssize_t count;
    do {
        count = pread(now->spool, reader->chunk_buffer.bytes, WH_CHUNK_BYTES,
                      (off_t)(now->position - now->head.len));
    } while (count < 0 && errno == EINTR);
    if (count <= 0) return fail_spool(reader, count < 0 ? errno : EIO);
    chunk->len = (size_t)count;
    return WH_OK;
}

static wh_status extend_head(wh_reader *reader, wh_chunk *chunk)
{
    struct wh_reading *const now = &reader->now;
    reader->head_buffer.len = now->head.len;
    WH_TRY(wh_buffer_reserve(&reader->head_buffer, WH_CHUNK_BYTES));
    uint8_t *const end = reader->head_buffer.bytes + now->head.len;
    now->head.bytes = reader->head_buffer.bytes;
    chunk->bytes = end;
    WH_TRY(pull_chunk(now, end, &chunk->len));
    now->head.len += chunk->len;
    return WH_OK;
}

static wh_status fetch(wh_reader *reader, wh_chunk *chunk)
{
    struct wh_reading *const now = &reader->now;
    *chunk = (wh_chunk){(const uint8_t *)"", 0};
    if (now->position < now->head.len) {
        chunk->bytes = now->head.bytes + now->position;
        chunk->len = (size_t)WH_MIN(WH_CHUNK_BYTES, now->head.len - now->position);
        return WH_OK;
    }
    if (now->has_size && now->position >= now->size) return WH_OK;
    if (now->position == now->head.len && now->head.len < reader->head_limit && !now->is_last_pass)
        return extend_head(reader, chunk);

    WH_TRY(wh_buffer_reserve(&reader->chunk_buffer, WH_CHUNK_BYTES));
    chunk->bytes = reader->chunk_buffer.bytes;
    if (now->position < now->head.len + now->spooled) return read_spool(reader, chunk);
    WH_TRY(pull_chunk(now, reader->chunk_buffer.bytes, &chunk->len));
    return now->must_spool && !now->is_last_pass && chunk->len ? spool_chunk(reader, chunk) : WH_OK;
}

wh_status wh_reader_next(wh_reader *reader, wh_chunk *chunk)
{
    WH_TRY(fetch(reader, chunk));
    reader->now.position += chunk->len;
    return WH_OK;
}

wh_status wh_reader_peek(wh_reader *reader, wh_chunk *start)
{
    reader->now.position = 0;
    return fetch(reader, start);
}

void wh_reader_seek(wh_reader *reader, uint64_t position)
{
    reader->now.position = position;
}

void wh_reader_begin_last_pass(wh_reader *reader)
{
    reader->now.position = 0;
    reader->now.is_last_pass = true;
}

bool wh_reader_would_spool(const wh_reader *reader)
{
    const struct wh_reading *const now = &reader->now;
    return now->must_spool && !now->has_spool && now->position >= reader->head_limit;
}

bool wh_reader_expected_size(const wh_reader *reader, uint64_t *size)
{
    *size = reader->now.has_size ? reader->now.size : reader->now.claimed;
    return reader->now.has_size || reader->now.is_file;
}

#include "input/tape.h"

#include "base/file_io.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

void wh_tape_close(wh_tape *tape)
{
    if (tape->now.has_spool) close(tape->now.spool);
    tape->now = (struct wh_tape_state){0};
}

void wh_tape_free(wh_tape *tape)
{
    wh_tape_close(tape);
    wh_buffer_free(&tape->head_buffer);
    wh_buffer_free(&tape->chunk_buffer);
}

void wh_tape_open_memory(wh_tape *tape, const char *label, const uint8_t *bytes, size_t len)
{
    tape->now =
        (struct wh_tape_state){.label = label, .head = {bytes, len}, .size = len, .has_size = true};
}

void wh_tape_open_pulled(wh_tape *tape, const char *label, wh_pull_fn pull, wh_rewind_fn rewind,
                         void *context)
{
    tape->now = (struct wh_tape_state){
        .label = label, .pull = pull, .rewind = rewind, .context = context, .must_spool = true};
}

void wh_tape_open_fd(wh_tape *tape, const char *label, int fd, const struct stat *status,
                     uint64_t origin)
{
    const uint64_t size = (uint64_t)status->st_size;
    /* Files that claim to be empty include those of /proc, which differ at each reading. */
    const bool is_file = S_ISREG(status->st_mode) && size > origin;
    tape->now = (struct wh_tape_state){.label = label,
                                       .fd = fd,
                                       .is_file = is_file,
                                       .origin = origin,
                                       .claimed = is_file ? size - origin : 0,
                                       .must_spool = !is_file};
}

void wh_tape_snapshot(wh_tape *tape)
{
    const struct wh_tape_state *const old = &tape->now;
    tape->now = (struct wh_tape_state){.label = old->label,
                                       .fd = old->fd,
                                       .is_file = true,
                                       .origin = old->origin,
                                       .claimed = old->claimed,
                                       .must_spool = true};
}

static wh_status pull_once(const struct wh_tape_state *now, uint64_t position, uint8_t *bytes,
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
static wh_status pull_chunk(struct wh_tape_state *now, uint8_t *bytes, size_t *len)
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

static wh_status fail_spool(const wh_tape *tape, int error_number)
{
    (void)wh_fail_system(tape->spool_directory, "keep a temporary copy there", error_number);
    return wh_fail(WH_ERR_IO, "%.500s: %s", tape->now.label, wh_last_error());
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

static wh_status spool_chunk(wh_tape *tape, const wh_chunk *chunk)
{
    struct wh_tape_state *const now = &tape->now;
    if (!now->has_spool) now->spool = open_nameless_file(tape->spool_directory);
    if (now->spool < 0) return fail_spool(tape, errno);
    now->has_spool = true;
    const int error = wh_write_at(now->spool, now->spooled, chunk->bytes, chunk->len);
    if (error) return fail_spool(tape, error);
    now->spooled += chunk->len;
    return WH_OK;
}

static wh_status read_spool(wh_tape *tape, wh_chunk *chunk)
{
    const struct wh_tape_state *const now = &tape->now;
    const uint64_t offset = now->position - now->head.len;
    chunk->len = (size_t)WH_MIN(WH_CHUNK_BYTES, now->spooled - offset);
    const int error = wh_read_at(now->spool, offset, tape->chunk_buffer.bytes, chunk->len);
    return error ? fail_spool(tape, error) : WH_OK;
}

static wh_status extend_head(wh_tape *tape, wh_chunk *chunk)
{
    struct wh_tape_state *const now = &tape->now;
    tape->head_buffer.len = now->head.len;
    WH_TRY(wh_buffer_reserve(&tape->head_buffer, WH_CHUNK_BYTES));
    uint8_t *const end = tape->head_buffer.bytes + now->head.len;
    now->head.bytes = tape->head_buffer.bytes;
    chunk->bytes = end;
    WH_TRY(pull_chunk(now, end, &chunk->len));
    now->head.len += chunk->len;
    return WH_OK;
}

/* Few passes are ever rewound, so a spool that fails or grows long is given up. */
static void keep_if_cheap(wh_tape *tape, const wh_chunk *chunk)
{
    struct wh_tape_state *const now = &tape->now;
    if (now->spooled < WH_REWIND_BYTES && spool_chunk(tape, chunk) == WH_OK) return;
    if (now->has_spool) close(now->spool);
    now->keeps_last_pass = now->has_spool = false;
    now->spooled = 0;
}

static wh_status fetch(wh_tape *tape, wh_chunk *chunk)
{
    struct wh_tape_state *const now = &tape->now;
    *chunk = (wh_chunk){(const uint8_t *)"", 0};
    if (now->position < now->head.len) {
        chunk->bytes = now->head.bytes + now->position;
        chunk->len = (size_t)WH_MIN(WH_CHUNK_BYTES, now->head.len - now->position);
        return WH_OK;
    }
    if (now->has_size && now->position >= now->size) return WH_OK;
    if (now->position == now->head.len && now->head.len < tape->head_limit &&
        (!now->is_last_pass || now->keeps_last_pass))
        return extend_head(tape, chunk);

    WH_TRY(wh_buffer_reserve(&tape->chunk_buffer, WH_CHUNK_BYTES));
    chunk->bytes = tape->chunk_buffer.bytes;
    if (now->position < now->head.len + now->spooled) return read_spool(tape, chunk);
    WH_TRY(pull_chunk(now, tape->chunk_buffer.bytes, &chunk->len));
    if (now->keeps_last_pass && chunk->len) keep_if_cheap(tape, chunk);
    return now->must_spool && !now->is_last_pass && chunk->len ? spool_chunk(tape, chunk) : WH_OK;
}

wh_status wh_tape_next(wh_tape *tape, wh_chunk *chunk)
{
    WH_TRY(fetch(tape, chunk));
    tape->now.position += chunk->len;
    return WH_OK;
}

wh_status wh_tape_peek(wh_tape *tape, wh_chunk *start)
{
    tape->now.position = 0;
    return fetch(tape, start);
}

void wh_tape_seek(wh_tape *tape, uint64_t position)
{
    tape->now.position = position;
}

void wh_tape_begin_last_pass(wh_tape *tape)
{
    tape->now.position = 0;
    tape->now.is_last_pass = true;
}

bool wh_tape_rewinds_freely(const wh_tape *tape)
{
    const struct wh_tape_state *const now = &tape->now;
    return !now->must_spool || now->rewind || (now->has_size && now->size <= now->head.len);
}

void wh_tape_begin_rewindable_pass(wh_tape *tape)
{
    wh_tape_begin_last_pass(tape);
    tape->now.keeps_last_pass = !wh_tape_rewinds_freely(tape);
}

wh_status wh_tape_rewind(wh_tape *tape)
{
    struct wh_tape_state *const now = &tape->now;
    now->position = 0;
    if (!now->must_spool || (now->has_size && now->size <= now->head.len + now->spooled))
        return WH_OK;
    if (!now->rewind) return now->keeps_last_pass ? WH_OK : WH_DONE;
    now->head.len = now->spooled = now->size = 0;
    now->has_size = false;
    return now->rewind(now->context);
}

bool wh_tape_would_spool(const wh_tape *tape)
{
    const struct wh_tape_state *const now = &tape->now;
    return now->must_spool && !now->has_spool && now->position >= tape->head_limit;
}

bool wh_tape_expected_size(const wh_tape *tape, uint64_t *size)
{
    *size = tape->now.has_size ? tape->now.size : tape->now.claimed;
    return tape->now.has_size || tape->now.is_file;
}

/* A document's bytes, which can be read more than once wherever they come from. The start stays in
 * memory. The rest is read again if it lies in a file, and is spooled to one if not. */
#ifndef WH_INPUT_TAPE_H
#define WH_INPUT_TAPE_H

#include "base/buffer.h"

#include <sys/stat.h>

#define WH_CHUNK_BYTES (256U << 10) /* fits a core's cache, with the work done on it */
#define WH_HEAD_BYTES (4U << 20)
#define WH_REWIND_BYTES (1U << 30)

typedef struct wh_chunk {
    const uint8_t *bytes;
    size_t len;
} wh_chunk;

/* Gives the next bytes of a member, at most `room` of them; none at its end. */
typedef wh_status (*wh_pull_fn)(void *context, uint8_t *bytes, size_t room, size_t *got);

/* Has the next pull start the member again. */
typedef wh_status (*wh_rewind_fn)(void *context);

/* Starts as all zeros but for the first two fields, and keeps its buffers from one document to the
 * next. */
typedef struct wh_tape {
    const char *spool_directory;
    size_t head_limit; /* whole chunks */
    wh_buffer head_buffer, chunk_buffer;

    struct wh_tape_state {
        const char *label;   /* for messages */
        wh_pull_fn pull;     /* else `fd`, unless all is in `head` */
        wh_rewind_fn rewind; /* may be NULL */
        void *context;
        int fd;
        bool is_file;     /* `fd` can be read at any offset */
        uint64_t origin;  /* the document's offset in the file */
        uint64_t claimed; /* its size according to the file system, which may be wrong */

        wh_chunk head;
        uint64_t position;
        uint64_t size; /* so far, unless `has_size` */
        bool has_size;
        bool is_last_pass;
        bool keeps_last_pass; /* for as long as that is cheap */
        bool must_spool, has_spool;
        int spool;
        uint64_t spooled;
    } now;
} wh_tape;

/* Each begins a document. The label and the source are borrowed until the next. */
void wh_tape_open_memory(wh_tape *tape, const char *label, const uint8_t *bytes, size_t len);
void wh_tape_open_pulled(wh_tape *tape, const char *label, wh_pull_fn pull, wh_rewind_fn rewind,
                         void *context);
void wh_tape_open_fd(wh_tape *tape, const char *label, int fd, const struct stat *status,
                     uint64_t origin);
/* Ends the document, which gives back the disk space of its spool. */
void wh_tape_close(wh_tape *tape);
void wh_tape_free(wh_tape *tape);

/* The chunk is valid until the next call, and empty at the end. Where the cuts fall does not depend
 * on how the source delivers its bytes. */
wh_status wh_tape_next(wh_tape *tape, wh_chunk *chunk);

/* The first chunk, valid until the next call. Leaves the position at 0. */
wh_status wh_tape_peek(wh_tape *tape, wh_chunk *start);

/* Goes to a position that has been reached before, or to any in a file. */
void wh_tape_seek(wh_tape *tape, uint64_t position);

/* Goes to 0, with the promise not to come back for anything still unread: that is not kept. */
void wh_tape_begin_last_pass(wh_tape *tape);

/* The same, but wh_tape_rewind() may follow. A source that cannot rewind is spooled, for up to
 * WH_REWIND_BYTES and while the disk has room. */
void wh_tape_begin_rewindable_pass(wh_tape *tape);
/* Whether it can rewind without a spool. */
bool wh_tape_rewinds_freely(const wh_tape *tape);
/* Starts the last pass again. WH_DONE if its bytes are gone. */
wh_status wh_tape_rewind(wh_tape *tape);

/* Whether reading on would have to start a spool. */
bool wh_tape_would_spool(const wh_tape *tape);

/* The size, if it is known or claimed without reading further. */
bool wh_tape_expected_size(const wh_tape *tape, uint64_t *size);

/* Starts a file afresh and reads each byte of it only once, so that every pass sees the same. */
void wh_tape_snapshot(wh_tape *tape);

#endif

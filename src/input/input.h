/* Turns paths, pipes and memory into documents of text, within a fixed amount of memory. */
#ifndef WH_INPUT_INPUT_H
#define WH_INPUT_INPUT_H

#include "text/encoding/encoding.h"

#include <sys/types.h>

/* The most that an input holds at once, libarchive's decoders aside. */
#define WH_INPUT_MEMORY (24U << 20)
/* What a `memory` option of 0 stands for. The decoders may ask for a quarter of it. */
#define WH_DEFAULT_MEMORY (UINT64_C(1) << 30)
#define WH_MIN_MEMORY (UINT64_C(64) << 20)

/* The option, or else the default, lowered to fit a small machine. */
uint64_t wh_memory_bound(const wh_pack_options *options);

typedef struct wh_source {
    const char *name;
    uint32_t mode; /* permission bits, within 0777 */
    int64_t mtime_seconds;
    uint32_t mtime_nanoseconds;
    /* Who may read it where it lies: the read bits of the file, or of the file that it came out of,
     * less what the folders on its way forbid, with the group that they mean. 0444 for a pipe or
     * for memory. */
    uint32_t readable_by;
    gid_t group;

    /* A member has an *origin*: the container that it came out of, as a path that may lead through
     * other containers. The last `member_bytes` of its name were its name there. */
    const char *origin;
    size_t member_bytes;
    /* What tells apart inputs of one name. */
    wh_text lead; /* the start of the path given, which is no part of the name */
    uint64_t tar; /* numbers the tar that it lies in, from 1 */
    bool is_in_memory;
} wh_source;

typedef struct wh_met_folder {
    wh_source source; /* its mode may have the sticky bit */
    bool is_wanted;   /* even if it is empty; otherwise only its mode matters */
    bool is_walked;   /* rather than on the way to an input, or in a container */
} wh_met_folder;

/* Sizes and digests (wh_hash, seed 0) are those of the original bytes. */
typedef struct wh_document_sink {
    /* Whether a document is stored with this name, mode, time and size. If so, and a file's digest
     * turns out to be `*digest`, the input calls `unchanged` and skips the file. May be NULL. */
    bool (*looks_stored)(void *context, const wh_source *source, uint64_t size, uint64_t *digest);
    void (*unchanged)(void *context, const wh_source *source);
    /* Whether this file is the archive being written. It is skipped with a notice, unless it was
     * named as an input and `refuse_output` is set: that gives the failure. */
    bool (*is_output)(void *context, dev_t device, ino_t inode);
    wh_status (*refuse_output)(void *context);
    /* Before what it holds. May be NULL. */
    wh_status (*folder)(void *context, const wh_met_folder *folder);

    wh_status (*begin)(void *context, const wh_source *source, const wh_text_form *form);
    wh_status (*text)(void *context, const uint8_t *text, size_t len);
    /* Before `end`, for a document that has any: see wh_document_row. May be NULL. */
    wh_status (*exceptions)(void *context, wh_text exceptions);
    wh_status (*end)(void *context, uint64_t size, uint64_t digest);
    /* In place of `end`, when a document fails part way and the work goes on. */
    wh_status (*abandon)(void *context);
    /* After `end`, under keep_going, if that was only the start of its input. May be NULL. */
    wh_status (*was_cut)(void *context);
    void *context;
} wh_document_sink;

typedef struct wh_input wh_input;

/* Uses the options' encoding, filter, expand, keep_going, memory and observer (progress too). What
 * must be read twice and cannot be is spooled to a nameless file in `spool_directory`. All three
 * are borrowed until the input is freed. keep_going never hides a failure of the sink. */
wh_status wh_input_new(const wh_pack_options *options, const char *spool_directory,
                       const wh_document_sink *sink, wh_input **out);
void wh_input_free(wh_input *input);

wh_status wh_input_add_path(wh_input *input, const char *path);
/* These two give mode 0644 and time 0, so that the same bytes make the same archive. */
wh_status wh_input_add_fd(wh_input *input, const char *name, int fd);
wh_status wh_input_add_memory(wh_input *input, const char *name, const void *bytes, size_t len);

/* The inputs left out under keep_going. */
uint64_t wh_input_problems(const wh_input *input);

#endif

/* What the parts of an input share. The walk finds files; each is an *item*, which is stored as a
 * document, or expanded into more items. */
#ifndef WH_INPUT_INTAKE_H
#define WH_INPUT_INTAKE_H

#include "base/hash.h"
#include "input/input.h"
#include "input/tape.h"
#include "text/encoding/guess.h"
#include "text/encoding/utf8_census.h"

/* Layers of containers that are opened; a .tar.gz has two. */
#define WH_MAX_NESTING 6

/* Each kind is capped on its own, so that a flood of one hides no other. */
typedef enum wh_notice_kind {
    WH_NOTICE_GUESSED,
    WH_NOTICE_UNEXPANDED,
    WH_NOTICE_KINDS
} wh_notice_kind;

/* Who may read something: the read bits of a mode, and the group that they mean. */
typedef struct wh_access {
    uint32_t readable_by;
    gid_t group;
} wh_access;

struct wh_input {
    const wh_pack_options *options;
    const wh_document_sink *sink;
    char named_encoding[WH_ENCODING_NAME_BYTES]; /* empty to detect */
    wh_cpu cpu;
    uint64_t memory; /* of the whole pack */

    wh_tape tapes[WH_MAX_NESTING + 1]; /* by depth */
    wh_guesser *guesser;
    struct wh_decoders *decoders; /* NULL until something is expanded */
    uint64_t decoder_bytes;       /* that the open containers need */
    wh_digest *digest, *restored_digest;
    wh_buffer text, restored;

    uint64_t tars; /* opened so far */
    wh_buffer way; /* the folders of the path that was given last */
    wh_access way_access;

    uint64_t done_bytes, total_bytes;
    uint64_t bytes_before_item, item_bytes;
    uint64_t notices[WH_NOTICE_KINDS];
    uint64_t problems;
    bool must_stop; /* the failure in hand is the sink's, which keep_going does not excuse */
};

typedef struct wh_item {
    wh_source source;
    const char *place; /* its path through the containers around it: its members' origin */
    wh_tape *tape;
    uint32_t depth;     /* the containers around it */
    bool is_included;   /* by its own name, or by that of a container around it */
    bool is_unfiltered; /* a pipe or memory: stored whatever its name, though its members are not */
} wh_item;

/* Progress counts bytes of the outermost items, on their way to the sink. */
wh_status wh_input_progress(wh_input *input, uint64_t done);
/* Says how many more of them there are, or 0 if that is not known. */
void wh_input_expect(wh_input *input, uint64_t bytes);
/* The item's next chunk. Reports progress, so that any pass can be cancelled. */
wh_status wh_item_next(wh_input *input, const wh_item *item, wh_chunk *chunk);
/* Whether a file of this name is worth opening: it is wanted, or may hold something that is. */
bool wh_input_wants(const wh_input *input, const char *name);
/* Whether keep_going applies: it is set, and the failure is that of one input. */
bool wh_input_can_excuse(const wh_input *input, wh_status status);
/* If it does, reports the failure and gives WH_OK. */
wh_status wh_input_excuse(wh_input *input, wh_status status);
void wh_input_notice(wh_input *input, wh_notice_kind kind, const char *label, const char *format,
                     ...) WH_PRINTF(4, 5);
/* Says that something is left out, or stored where searches will miss it. */
void wh_input_warn(const wh_input *input, const char *label, const char *format, ...)
    WH_PRINTF(3, 4);
/* Names a link or special file, by the type bits of its mode. */
void wh_input_skip_special(const wh_input *input, const char *label, mode_t mode);
/* Ask before opening a file: closing the archive would release this process's locks on it. */
bool wh_input_skips_output(const wh_input *input, const char *path, const struct stat *status);

/* Those of `outside` who may also pass through this folder. */
wh_access wh_access_through(wh_access outside, const struct stat *folder);
/* A source for a file or folder on disk. `name` is the end of `path`. */
wh_source wh_source_on_disk(const char *path, const char *name, const struct stat *status,
                            wh_access way);
wh_status wh_input_note_folder(wh_input *input, const wh_met_folder *folder);

/* document.c */
wh_status wh_store_document(wh_input *input, const wh_item *item);

#endif

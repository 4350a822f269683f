/* A loaded segment: its directory and code. Threads share it. */
#ifndef WH_READ_SEGMENT_H
#define WH_READ_SEGMENT_H

#include "format/directory.h"
#include "read/archive.h"

typedef struct wh_spellings wh_spellings;
typedef struct wh_repeat_table wh_repeat_table;
typedef struct wh_context_table wh_context_table;

/* Where a class starts. */
typedef struct wh_class_start {
    uint32_t rank, phrase, repeat, chunk;
} wh_class_start;

struct wh_segment {
    wh_archive *archive;
    const wh_segment_row *row;
    size_t index;
    wh_directory directory;
    wh_classes classes;
    wh_class_start starts[WH_CLASSES + 1];
    uint32_t *chunk_ranks; /* of each chunk's first token */
    uint32_t symbol_count, phrase_count, repeat_count;
    wh_code code;
    wh_spellings *spellings;
    wh_repeat_table *repeats;
    wh_context_table *contexts;
};

wh_status wh_segment_hold(wh_access *access, size_t index, wh_segment **out);
/* Accepts NULL. */
void wh_segment_release(wh_segment *segment);

/* The most memory that a segment's tables will take. A failure to tell is left for holding it. */
size_t wh_segment_bytes(const wh_archive *archive, size_t index);

/* The bytes last until the next such read through `access`. */
wh_status wh_segment_read(wh_access *access, const wh_segment *segment, wh_section section,
                          uint64_t offset, size_t len, const uint8_t **bytes);

/* The reader borrows bytes that last as long as wh_segment_read()'s. */
wh_status wh_segment_open_index(wh_access *access, const wh_segment *segment, uint32_t chunk,
                                wh_index_reader *reader);

static inline uint32_t wh_chunk_size(const wh_segment *segment, uint32_t chunk)
{
    const wh_chunk_entry *const entry = &segment->directory.chunks.items[chunk];
    return entry[1].token - entry->token;
}

static inline uint32_t wh_first_phrase_rank(const wh_segment *segment, uint32_t class_id)
{
    return segment->starts[class_id].rank + segment->classes.tokens[class_id];
}

/* These take a rank below the symbol count. */
uint32_t wh_class_of_rank(const wh_segment *segment, uint32_t rank);
uint32_t wh_chunk_of_token(const wh_segment *segment, uint32_t rank);
bool wh_is_token(const wh_segment *segment, uint32_t rank);
/* True, with its place among the phrases, if the symbol is one. */
bool wh_find_phrase(const wh_segment *segment, uint32_t rank, uint32_t *phrase);

/* The block, or the piece, that holds a byte of the segment's text. */
uint32_t wh_block_at(const wh_segment *segment, uint64_t byte);
uint32_t wh_piece_at(const wh_segment *segment, uint64_t byte);

/* Whether the segment's first document starts in the one before. */
bool wh_segment_continues(const wh_archive *archive, size_t index);

/* The segment that holds a byte of the stream. */
size_t wh_segment_at(const wh_archive *archive, uint64_t byte);

#endif

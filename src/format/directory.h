/* A segment's directory: where its sections, blocks, chunks and documents lie. */
#ifndef WH_FORMAT_DIRECTORY_H
#define WH_FORMAT_DIRECTORY_H

#include "format/index.h"
#include "format/readings.h"

/* In the order in which they are stored if the directory follows them. */
typedef enum wh_section {
    WH_SECTION_BLOCKS,
    WH_SECTION_ANTHOLOGY,
    WH_SECTION_CHUNKS,
    WH_SECTION_INNER_ATOMS,
    WH_SECTION_INDEX,
    WH_SECTION_PHRASES,
    WH_SECTION_SEAMS,
    WH_SECTION_REPEATS,
    WH_SECTION_CONTEXTS,
    WH_SECTIONS
} wh_section;

/* Each of the lists holds running totals, so it has one more entry than it has items. */

typedef struct wh_block_entry {
    uint64_t stored, byte, line;
    /* Of this block alone. Without repeats, it has a code for each symbol, and no side. */
    uint32_t flags, symbols, codes, side_bytes;
} wh_block_entry;

typedef WH_ARRAY(wh_block_entry) wh_block_entries;

typedef struct wh_chunk_entry {
    uint32_t token, text, stored, inner_atoms;
    uint64_t index;
    uint64_t prefix; /* of this chunk's first token */
} wh_chunk_entry;

/* A *piece* is as much of one document as lies in the segment, with an LF if it ends without. */
typedef struct wh_piece_entry {
    uint64_t byte, line;
} wh_piece_entry;

typedef struct wh_directory {
    uint32_t format;   /* that of the archive that the segment was first written to */
    uint32_t features; /* which of that format's optional parts it uses */
    uint32_t span_log, max_listed;
    uint32_t join_plus_one; /* the rank of the join, or 0 if there is none */
    bool cuts_atoms;        /* a block ends inside an atom, which the seams then do not cover */
    uint32_t phrase_text_bytes, phrase_bytes, seam_bytes, repeat_bytes, context_bytes;
    uint64_t payload_bits, sync_bytes;
    wh_piece_entry before; /* how much of the first piece's document is in earlier segments */
    bool has_colours;      /* a separator has a colour sequence */
    wh_numbers glue;       /* the ranks of the glue tokens, which a reader has yet to check */
    wh_block_entries blocks, anthology;
    WH_ARRAY(wh_chunk_entry) chunks;
    WH_ARRAY(wh_piece_entry) pieces;
    wh_readings readings;
    uint64_t places[WH_SECTIONS]; /* not stored: where each section starts in the segment */
} wh_directory;

static inline uint32_t wh_block_count(const wh_directory *directory)
{
    return (uint32_t)directory->blocks.count - 1;
}

static inline uint32_t wh_anthology_blocks(const wh_directory *directory)
{
    return (uint32_t)directory->anthology.count - 1;
}

uint32_t wh_anthology_symbols(const wh_directory *directory);

static inline uint32_t wh_chunk_count(const wh_directory *directory)
{
    return (uint32_t)directory->chunks.count - 1;
}

static inline uint32_t wh_piece_count(const wh_directory *directory)
{
    return (uint32_t)directory->pieces.count - 1;
}

/* The spellings of all tokens and phrases. */
static inline uint32_t wh_symbol_bytes(const wh_directory *directory)
{
    return directory->chunks.items[wh_chunk_count(directory)].text + directory->phrase_text_bytes;
}

static inline wh_index_shape wh_index_shape_of(const wh_directory *directory)
{
    return (wh_index_shape){wh_block_count(directory), directory->max_listed,
                            directory->features & WH_FEATURE_PASSAGES};
}

/* The bytes of the sections that are listed before this one. WH_SECTIONS gives those of all. */
uint64_t wh_section_start(const wh_directory *directory, wh_section section);

static inline uint64_t wh_section_bytes(const wh_directory *directory, wh_section section)
{
    return wh_section_start(directory, (wh_section)(section + 1)) -
           wh_section_start(directory, section);
}

/* Restoring text does without these. */
static inline bool wh_section_serves_search(wh_section section)
{
    return section == WH_SECTION_INNER_ATOMS || section == WH_SECTION_INDEX ||
           section == WH_SECTION_SEAMS;
}

/* A directory that *leads* its segment is followed by the tables that all text needs, then by the
 * text, and last by what only searches need. So any start of the segment gives some text. */
void wh_order_sections(const wh_directory *directory, bool leads, wh_section order[WH_SECTIONS]);
/* Fills in `places`. `lead_bytes` is the size of a directory that leads, or else 0. */
void wh_place_sections(wh_directory *directory, uint64_t lead_bytes);

wh_status wh_directory_write(const wh_directory *directory, wh_buffer *out);

/* `directory` starts as all zeros, and needs clearing also after a failure. A segment of a later
 * format than `newest`, that of its file, is corrupt; one with an unknown feature is
 * WH_ERR_NEWER_FORMAT. Neither comes with a message. */
wh_status wh_directory_read(const uint8_t *bytes, size_t len, uint32_t newest,
                            wh_directory *directory);
void wh_directory_clear(wh_directory *directory);

#endif

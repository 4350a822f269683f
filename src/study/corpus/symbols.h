/* From a block's symbols to the ids of its words. A symbol is opened up and its tokens are looked
 * up only once in a segment; after that it costs one copy. */
#ifndef WH_STUDY_CORPUS_SYMBOLS_H
#define WH_STUDY_CORPUS_SYMBOLS_H

#include "read/reader.h"
#include "study/corpus/word_list.h"

/* Appends the ids of a token, which may be none. They must depend on its text alone. */
typedef wh_status (*wh_number_fn)(void *context, wh_text token, bool is_word, wh_numbers *ids);

typedef struct wh_symbol_ids wh_symbol_ids;

/* One thread's. Set the first three fields and leave the rest zero. */
typedef struct wh_symbol_reader {
    wh_reader *reader;
    wh_number_fn number;
    void *context;

    /* What is known of the symbols of one segment. */
    size_t segment;
    const wh_phrase *phrases;
    wh_symbol_ids *known; /* by rank; NULL if there is no such segment */
    uint8_t *edges;       /* by rank: whether it starts with a tail. NULL if there are no tails. */
    wh_numbers long_lists;

    size_t tokens_left; /* bounds what a lying table of phrases can cost */
    wh_numbers tokens, following;
    wh_buffer compound, unescaped;
} wh_symbol_reader;

void wh_symbol_reader_clear(wh_symbol_reader *symbols);

/* For when the ids that were given no longer hold. */
void wh_symbol_reader_forget(wh_symbol_reader *symbols);

/* The memory that one takes in a segment. */
size_t wh_symbol_reader_bytes(const wh_segment_row *row);

/* A symbol of the block in hand, and where in the stream it starts. */
typedef struct wh_symbol_position {
    uint32_t place;
    uint64_t byte;
    uint32_t flags_before; /* `byte` still counts the space that the symbol before may add */
} wh_symbol_position;

/* Appends the words that start in a range of the reader's block. `at` is all zeros, or where an
 * earlier range of the block left off, which spares walking its span again. */
wh_status wh_symbol_reader_read(wh_symbol_reader *symbols, wh_symbol_position *at,
                                wh_word_place range, wh_word_list *list);

/* Narrows a range that lies in one span and has been read, as far as that is cheap, around the id
 * that has `*ids` before it there. */
wh_status wh_symbol_reader_skip(wh_symbol_reader *symbols, wh_word_place *range, size_t *ids,
                                wh_symbol_position *at);

#endif

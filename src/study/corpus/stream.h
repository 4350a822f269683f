/* One thread's way from an archive's symbols to the ids of its words. A symbol is opened up and
 * its tokens are looked up only once in a segment; after that it costs one copy. */
#ifndef WH_STUDY_CORPUS_STREAM_H
#define WH_STUDY_CORPUS_STREAM_H

#include "read/reader.h"
#include "study/corpus/word_table.h"

/* The text of an archive that a study is about. */
typedef struct wh_study_source {
    wh_archive *archive;
    size_t number; /* of the archive among the study's */
    wh_name_filter filter;
    bool has_selection;
    wh_document_ids selection; /* rising */
} wh_study_source;

bool wh_source_has_piece(const wh_study_source *source, const wh_segment_row *row, uint64_t piece);

/* The length of its stream. */
uint64_t wh_archive_text_bytes(const wh_archive *archive);

/* Bytes of the stream. */
typedef struct wh_word_place {
    uint64_t start, end;
} wh_word_place;

/* The ids from `first` on came from reading `range`. */
typedef struct wh_word_stretch {
    size_t first;
    wh_word_place range;
} wh_word_stretch;

/* Set `has_places` and leave the rest zero. */
typedef struct wh_word_list {
    bool has_places;
    wh_numbers ids;
    WH_ARRAY(wh_word_place) places;      /* of each id's word; a break's is empty */
    WH_ARRAY(wh_word_stretch) stretches; /* without places: enough to find one */
} wh_word_list;

void wh_word_list_clear(wh_word_list *list);

static inline void wh_word_list_restart(wh_word_list *list, bool has_places)
{
    list->has_places = has_places;
    list->ids.count = list->places.count = list->stretches.count = 0;
}

/* Appends the ids of a token, which may be none. They must depend on its text alone. */
typedef wh_status (*wh_number_fn)(void *context, wh_text token, bool is_word, wh_numbers *ids);

typedef struct wh_symbol_ids wh_symbol_ids;

/* Set the first four fields and leave the rest zero. */
typedef struct wh_word_stream {
    const wh_study_source *source;
    wh_reader reader;
    wh_number_fn number;
    void *context;

    /* What is known of the symbols of one segment. */
    size_t segment;
    const wh_phrase *phrases;
    wh_symbol_ids *known; /* by rank; NULL if there is no such segment */
    uint8_t *edges;       /* by rank: whether it starts with a tail. NULL if there are no tails. */
    wh_numbers long_lists;

    size_t tokens_left; /* bounds what a lying table of phrases can cost */
    wh_numbers tokens, following, scratch;
    wh_buffer compound;
    WH_ARRAY(wh_word_place) visible;
    wh_word_list earlier, located;
    wh_word_place located_range;
} wh_word_stream;

void wh_stream_close(wh_word_stream *stream);

/* For when the ids that were given no longer hold. */
void wh_stream_forget(wh_word_stream *stream);

/* The memory that a stream takes in a segment. */
size_t wh_stream_bytes(const wh_segment_row *row);

/* Appends the words that start in a range of the stream, with breaks among them. So reading two
 * ranges that meet gives the same words as reading them as one. */
wh_status wh_stream_read(wh_word_stream *stream, uint64_t from, uint64_t to, wh_word_list *list);

/* The place of a word in a list that was read forwards. */
wh_status wh_stream_locate(wh_word_stream *stream, const wh_word_list *list, size_t index,
                           wh_word_place *place);

/* These add to a list that ends or starts at `byte`, until it has at least `count` more words on
 * that side, or a break. */
wh_status wh_stream_read_on(wh_word_stream *stream, uint64_t byte, size_t count,
                            wh_word_list *list);
wh_status wh_stream_read_back(wh_word_stream *stream, uint64_t byte, size_t count,
                              wh_word_list *list);

#endif

/* One thread's way from any range of an archive's stream to the ids of the words there. */
#ifndef WH_STUDY_CORPUS_STREAM_H
#define WH_STUDY_CORPUS_STREAM_H

#include "study/corpus/readings.h"

/* The text of an archive that a study is about. */
typedef struct wh_study_source {
    wh_archive *archive;
    size_t number; /* of the archive among the study's */
    wh_name_filter filter;
    wh_fields fields;
    bool has_selection;
    wh_document_ids selection; /* rising */
} wh_study_source;

bool wh_source_has_piece(const wh_study_source *source, const wh_segment_row *row, uint64_t piece);

/* The length of its stream. */
uint64_t wh_archive_text_bytes(const wh_archive *archive);

typedef struct wh_word_stream {
    const wh_study_source *source;
    wh_reader reader;
    wh_symbol_reader symbols;
    wh_viewer viewer;
    bool needs_no_breaks; /* so JSON is viewed only to choose fields */
    /* Unless it is 0, this id stands for a block that has no tokens, and comes first in a block
     * that may start inside a line. The text is then read as a search reads it: without breaks
     * between the values of a record, and with the joints in words of markup. */
    uint32_t seam_id;

    size_t surveyed; /* the segment, plus one, of which the next field tells */
    bool cuts_colours;
    wh_word_list earlier, located;
} wh_word_stream;

/* It must stay where it is until it is closed. All zeros is a closed one. */
void wh_stream_open(wh_word_stream *stream, const wh_study_source *source, uint32_t worker,
                    wh_number_fn number, void *context, uint32_t seam_id);
void wh_stream_close(wh_word_stream *stream);

/* Appends the words that start in a range of the stream, with breaks among them. So reading two
 * ranges that meet gives the same words as reading them as one. */
wh_status wh_stream_read(wh_word_stream *stream, uint64_t from, uint64_t to, wh_word_list *list);

/* The place of a word in a list that was read forwards. */
wh_status wh_stream_locate(wh_word_stream *stream, const wh_word_list *list, size_t index,
                           wh_word_place *place);

/* These add to a list that ends or starts at `byte`, until it has at least `count` more words on
 * that side, or a break. Only a list with places can be read back. */
wh_status wh_stream_read_on(wh_word_stream *stream, uint64_t byte, size_t count,
                            wh_word_list *list);
wh_status wh_stream_read_back(wh_word_stream *stream, uint64_t byte, size_t count,
                              wh_word_list *list);

#endif

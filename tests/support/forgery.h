/* Takes an archive apart, lets a test change anything in it, and writes it out again with every
 * checksum right. So what a reader meets is a lie and not mere damage. */
#ifndef WH_TESTS_FORGERY_H
#define WH_TESTS_FORGERY_H

#include "format/directory.h"
#include "huffman/two_step.h"
#include "store/documents.h"

#define FORGED_DIRECTORY WH_SECTIONS

typedef struct forged_segment {
    wh_segment_row row;
    uint8_t removed[8]; /* stands for the row's, in segments of up to 64 pieces */
    wh_classes classes;
    wh_directory directory;
    wh_buffer sections[FORGED_DIRECTORY + 1];
} forged_segment;

typedef struct forgery {
    WH_ARRAY(wh_kept_document) documents;
    WH_ARRAY(forged_segment) segments;
    wh_root root_excess; /* added to the root's true counts */
} forgery;

/* `forged` needs clearing also after a failure. */
wh_status forgery_read(const char *path, forgery *forged);
wh_status forgery_write(const forgery *forged, const char *path);
void forgery_clear(forgery *forged);

/* Stores `directory` in its section, and makes the row agree with it and with the classes. */
wh_status forge_agreement(forged_segment *segment);

/* Both setters keep the directory's sizes true, and need forge_agreement() after them. */
wh_status forge_get_chunk(const forged_segment *segment, uint32_t chunk, wh_buffer *content);
wh_status forge_set_chunk(forged_segment *segment, uint32_t chunk, const wh_buffer *content);

typedef WH_ARRAY(wh_phrase) phrase_list;

wh_status forge_get_phrases(const forged_segment *segment, phrase_list *phrases);
wh_status forge_set_phrases(forged_segment *segment, const phrase_list *phrases);

/* The caller frees `*shape`, also after a failure. */
wh_status forge_get_contexts(const forged_segment *segment, wh_two_step_shape **shape);
wh_status forge_set_contexts(forged_segment *segment, const wh_two_step_shape *shape);

#endif

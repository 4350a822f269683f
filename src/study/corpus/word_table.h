/* Numbers the distinct words of a study, whichever segments and archives they come from, and keeps
 * two counts for each.  */
#ifndef WH_STUDY_CORPUS_WORD_TABLE_H
#define WH_STUDY_CORPUS_WORD_TABLE_H

#include "base/buffer.h"

/* A word's *id* is at least WH_FIRST_ID, and below 2^31. */
enum {
    WH_BREAK = 0,    /* in a list of ids: nothing runs across this place */
    WH_UNLISTED = 1, /* a word that takes its place in the text, but is not wanted */
    WH_FIRST_ID = 64
};

/* Such as in a corpus and in its reference. */
typedef struct wh_count_pair {
    uint64_t of[2];
} wh_count_pair;

/* As the payload of a sorter's record. */
wh_status wh_put_counts(wh_buffer *out, wh_count_pair counts);
wh_count_pair wh_take_counts(wh_text payload);

typedef struct wh_word_table wh_word_table;

wh_status wh_word_table_new(wh_word_table **out);
void wh_word_table_free(wh_word_table *table);
void wh_word_table_empty(wh_word_table *table);

/* Threads may call these three together. */
wh_status wh_word_table_add(wh_word_table *table, wh_text word, uint32_t *id);
void wh_word_table_count(wh_word_table *table, uint32_t id, uint32_t side, uint64_t count);
size_t wh_word_table_bytes(const wh_word_table *table);

/* These need that no word is being added. A word that is not found is WH_UNLISTED. */
uint32_t wh_word_table_find(const wh_word_table *table, wh_text word);
/* Replaces `out` with the words, and a space between each two. */
wh_status wh_word_table_spell(const wh_word_table *table, const uint32_t *ids, size_t count,
                              wh_buffer *out);

typedef wh_status (*wh_counted_fn)(void *context, wh_text text, wh_count_pair counts);

/* Visits the words that have been counted, in no order. */
wh_status wh_word_table_visit(const wh_word_table *table, wh_counted_fn visit, void *context);

#endif

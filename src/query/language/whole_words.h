/* Where ICU's words lie in a text, for WH_QUERY_WHOLE_WORDS. */
#ifndef WH_QUERY_LANGUAGE_WHOLE_WORDS_H
#define WH_QUERY_LANGUAGE_WHOLE_WORDS_H

#include "query/query.h"
#include "text/tokenizer/tokenizer.h"

/* Starts as all zeros. */
typedef struct wh_word_map {
    WH_ARRAY(uint64_t) starts, rests; /* a bit for each byte: the first of a word, and its others */
    wh_tokenizer *tokenizer;
    char *locale; /* the tokenizer's */
} wh_word_map;

void wh_word_map_free(wh_word_map *map);

wh_status wh_map_words(wh_word_map *map, const wh_match_task *task);

/* These take places up to the length of the text. */
bool wh_starts_word(const wh_word_map *map, size_t at);
bool wh_is_inside_word(const wh_word_map *map, size_t at);
size_t wh_word_end(const wh_word_map *map, size_t start);

/* Whether one word has the byte before `from`, and another the one at `to`. */
bool wh_parts_words(const wh_word_map *map, size_t from, size_t to);

#endif

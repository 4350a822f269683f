/* Runs a query over an archive on all threads, and yields its matches in order of the stream. They
 * may overlap, and one may come again after later ones. */
#ifndef WH_SEARCH_SCAN_ENGINE_H
#define WH_SEARCH_SCAN_ENGINE_H

#include "search/scan/excerpts.h"

typedef struct wh_engine wh_engine;

/* A match, with its excerpt and that one's text. They last until the engine's next match. */
typedef struct wh_candidate_hit {
    const wh_found *found;
    const wh_excerpt *excerpt;
    const uint8_t *text;
    const uint8_t *text_as_read; /* NULL if the excerpt has none */
} wh_candidate_hit;

wh_status wh_engine_new(wh_archive *archive, const wh_query *query, wh_engine **out);
void wh_engine_free(wh_engine *engine);

const wh_clues *wh_engine_clues(const wh_engine *engine);
/* The calling thread's reader and matcher, which it may use between calls. */
wh_examiner *wh_engine_examiner(wh_engine *engine);

/* Starts from the beginning, dropping any run under way. What `goal` points to stays borrowed. */
void wh_engine_start(wh_engine *engine, wh_goal goal);
wh_status wh_engine_next(wh_engine *engine, wh_candidate_hit *match);

/* Says that no more matches are wanted up to the end of this document. Some may still come. */
void wh_engine_skip_through(wh_engine *engine, uint64_t document);

/* `hits` has those answered from stored counts, which do not come as matches. */
const wh_search_stats *wh_engine_stats(const wh_engine *engine);

#endif

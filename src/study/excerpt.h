/* Packs an archive's documents again: all of them, one, or those in a prefix. */
#ifndef WH_STUDY_EXCERPT_H
#define WH_STUDY_EXCERPT_H

#include "study/sample.h"

typedef struct wh_excerpt {
    wh_archive *archive;
    const char *name; /* NULL: every document */
    uint64_t limit;   /* the most bytes; a few less where that is inside a character */
} wh_excerpt;

wh_status wh_excerpt_add(const wh_excerpt *excerpt, wh_writer *writer);

/* Makes a sample of part of another. After a failure too, `out` is to be freed. */
wh_status wh_sample_excerpt(const wh_sample *whole, const char *name, uint64_t limit,
                            wh_level level, wh_sample *out);

#endif

/* Packs an archive's documents again: all of them, one, or those in a prefix. */
#ifndef WH_STUDY_COMPARE_REPACK_H
#define WH_STUDY_COMPARE_REPACK_H

#include "study/compare/sample.h"

typedef struct wh_repack {
    wh_archive *archive;
    const char *name; /* NULL: every document */
    uint64_t limit;   /* the most bytes; a few less where that is inside a character */
} wh_repack;

wh_status wh_repack_add(const wh_repack *repack, wh_writer *writer);

/* Makes a sample of part of another. After a failure too, `out` is to be freed. */
wh_status wh_sample_repack(const wh_sample *whole, const char *name, uint64_t limit, wh_level level,
                           wh_sample *out);

#endif

/* What lies behind wh_corpus. */
#ifndef WH_STUDY_COMPARE_CORPUS_H
#define WH_STUDY_COMPARE_CORPUS_H

#include "study/compare/sample.h"

struct wh_corpus {
    wh_compare_options options; /* with `methods` never 0 */
    wh_sample whole;
    uint64_t given_archive_bytes; /* of the one archive that is all of the corpus, or 0 */
};

/* Compares `methods` on the document of this name, or for NULL on all, up to `limit` bytes. */
wh_status wh_compare_part(const wh_corpus *corpus, const char *name, uint64_t limit,
                          uint32_t methods, wh_comparison *out);

#endif

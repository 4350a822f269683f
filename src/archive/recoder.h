/* Packs anew the stored text that an extraction gives. */
#ifndef WH_ARCHIVE_RECODER_H
#define WH_ARCHIVE_RECODER_H

#include "pack/packer.h"
#include "read/extract.h"

/* It starts as all zeros, and needs closing also after a failure. */
typedef struct wh_recoder {
    const wh_archive *source;
    wh_staging *staging;
    wh_pack_options options; /* the packer's */
    wh_meter meter;
    wh_observer metered;
    wh_packer *packer;
    bool keeps_locales, has_documents;
} wh_recoder;

/* Without a locale in the options, each document keeps the one that it has in `source`. Sets
 * `extraction` to feed the recoder. */
wh_status wh_recoder_open(wh_recoder *recoder, const wh_archive *source,
                          const wh_pack_options *options, wh_staging *staging,
                          wh_extraction *extraction);
/* `source` may be closed by then. */
wh_status wh_recoder_finish(wh_recoder *recoder);
void wh_recoder_close(wh_recoder *recoder);

#endif

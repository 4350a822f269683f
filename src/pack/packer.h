/* Takes documents' text, and writes it as segments of a staged archive. While the caller fills one
 * wave, the pool tokenizes the one before. */
#ifndef WH_PACK_PACKER_H
#define WH_PACK_PACKER_H

#include "pack/meter.h"
#include "pack/staging.h"

typedef struct wh_packer wh_packer;

/* The options and `staging` are borrowed until the packer is freed. */
wh_status wh_packer_new(const wh_pack_options *options, wh_staging *staging, wh_meter *meter,
                        wh_packer **out);
void wh_packer_free(wh_packer *packer);

/* Uses the row's name, mode, time, form, reading and details. */
wh_status wh_packer_begin(wh_packer *packer, const wh_document_row *row);
wh_status wh_packer_text(wh_packer *packer, const uint8_t *text, size_t len);
/* For exceptions that are known only once the text has been read. */
wh_status wh_packer_set_exceptions(wh_packer *packer, wh_text exceptions);
wh_status wh_packer_end(wh_packer *packer, uint64_t size, uint64_t digest);
/* Ends the document as one that is already removed. */
wh_status wh_packer_abandon(wh_packer *packer);

/* Stores the rest. Several documents may still have one name. */
wh_status wh_packer_finish(wh_packer *packer);

#endif

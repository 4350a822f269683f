#include "archive/recoder.h"

#include "read/archive.h"

/* A segment has one locale, so another takes a new packer. */
static wh_status use_locale(wh_recoder *recoder, const char *locale)
{
    if (strcmp(locale, recoder->options.locale) == 0) return WH_OK;
    /* The packer would size the pages for its own text alone. */
    if (recoder->has_documents)
        WH_TRY(wh_staging_begin(recoder->staging, wh_db_file_bytes(recoder->source->db)));
    WH_TRY(wh_packer_finish(recoder->packer));
    wh_recoder_close(recoder);
    recoder->options.locale = locale;
    return wh_packer_new(&recoder->options, recoder->staging, &recoder->meter, &recoder->packer);
}

static wh_status begin_document(void *context, const wh_document_row *row)
{
    wh_recoder *const recoder = context;
    const wh_catalog *const catalog = &recoder->source->catalog;
    const size_t segment = wh_catalog_find_document(catalog, row->about.id);
    if (recoder->keeps_locales && segment < catalog->segments.count)
        WH_TRY(use_locale(recoder, catalog->segments.items[segment].locale));
    recoder->has_documents = true;
    return wh_packer_begin(recoder->packer, row);
}

static wh_status take_text(void *context, const void *text, size_t len)
{
    const wh_recoder *const recoder = context;
    return wh_packer_text(recoder->packer, text, len);
}

static wh_status end_document(void *context, const wh_document_row *row)
{
    const wh_recoder *const recoder = context;
    return wh_packer_end(recoder->packer, row->about.size, row->digest);
}

wh_status wh_recoder_open(wh_recoder *recoder, const wh_archive *source,
                          const wh_pack_options *options, wh_staging *staging,
                          wh_extraction *extraction)
{
    *recoder = (wh_recoder){.source = source,
                            .staging = staging,
                            .options = *options,
                            .keeps_locales = !options->locale};
    if (recoder->keeps_locales) recoder->options.locale = "";
    recoder->metered = wh_meter_start(&recoder->meter, options);
    *extraction = (wh_extraction){.form = WH_EXTRACT_STORED,
                                  .observer = &recoder->metered,
                                  .begin = begin_document,
                                  .write = take_text,
                                  .end = end_document,
                                  .context = recoder};
    return wh_packer_new(&recoder->options, staging, &recoder->meter, &recoder->packer);
}

wh_status wh_recoder_finish(wh_recoder *recoder)
{
    return wh_packer_finish(recoder->packer);
}

void wh_recoder_close(wh_recoder *recoder)
{
    wh_packer_free(recoder->packer);
    recoder->packer = NULL;
}

#include "archive/transfer.h"

#include <string.h>

typedef struct transfer {
    wh_db *to;
    wh_catalog *catalog;
    uint64_t id_shift;
} transfer;

static wh_status copy_segment(const transfer *work, wh_data_reader *reader,
                              const wh_segment_row *row)
{
    wh_classes classes;
    WH_TRY(wh_codes_read(reader->db, row->id, row->codes_sum, &classes));
    wh_data_writer writer;
    wh_data_begin(&writer, work->to, &work->catalog->root);
    while (writer.written < row->stored_bytes) {
        const size_t len = (size_t)WH_MIN(row->stored_bytes - writer.written, WH_ROW_BYTES);
        const uint8_t *bytes = NULL;
        WH_TRY(wh_data_read(reader, row, writer.written, len, &bytes));
        WH_TRY(wh_data_write(&writer, bytes, len));
    }
    WH_TRY(wh_data_end(&writer));
    wh_segment_row copy = *row;
    copy.first_document += work->id_shift;
    return wh_catalog_add_segment(work->to, work->catalog, &copy, &classes);
}

static wh_status copy_document(void *context, const wh_document_row *row)
{
    const transfer *const work = context;
    wh_document_row copy = *row;
    copy.about.id += work->id_shift;
    return wh_document_add(work->to, &work->catalog->root, &copy);
}

wh_status wh_transfer(wh_archive *from, wh_db *to, wh_catalog *catalog)
{
    WH_TRY(wh_archive_require_whole(from));
    if (wh_segment_count(from) == 0) return WH_OK;
    WH_TRY(wh_db_raise_format(to, wh_db_format(from->db)));
    transfer work = {to, catalog, catalog->root.next_document - wh_row_of(from, 0)->first_document};
    wh_data_reader reader = {.db = from->db};
    wh_status status = WH_OK;
    for (size_t i = 0; status == WH_OK && i < wh_segment_count(from); i++)
        status = copy_segment(&work, &reader, wh_row_of(from, i));
    wh_data_reader_close(&reader);
    WH_TRY(status);
    return wh_documents_scan(from->db, &from->catalog.root, copy_document, &work);
}

void wh_announce_format(const wh_observer *observer, const char *written, const char *source,
                        uint32_t source_format)
{
    if (source_format == WH_FORMAT_VERSION) return;
    wh_report(
        observer, WH_NOTICE,
        "%s: now in format %d, which older versions of wordhuff cannot open; %s was in format %u",
        written, WH_FORMAT_VERSION, strcmp(written, source) == 0 ? "it" : source, source_format);
}

wh_status wh_open_staged(const wh_staging *staging, wh_archive **out)
{
    return wh_archive_open(wh_temporary_path(staging->file), &(wh_open_options){.threads = 1}, out);
}

#include "archive/transfer.h"

#include <string.h>

/* Far above what real use reaches, and low enough that a document's flags can hold such an id. */
#define MOST_IDS (WH_MAX_STORED_NUMBER >> 10)

typedef struct transfer {
    const wh_archive *from;
    wh_data_reader reader;
    size_t copied; /* segments */
    wh_db *to;
    wh_catalog *catalog;
    uint64_t id_shift;
} transfer;

static wh_status copy_segment(transfer *work, const wh_segment_row *row)
{
    wh_classes classes;
    WH_TRY(wh_codes_read(work->from->db, row->id, row->codes_sum, &classes));
    wh_segment_row copy = *row;
    copy.first_document += work->id_shift;
    WH_TRY(wh_catalog_begin_segment(work->to, work->catalog, &copy, &classes));
    wh_data_writer writer;
    wh_data_begin(&writer, work->to, &work->catalog->root);
    while (writer.written < row->stored_bytes) {
        const size_t len = (size_t)WH_MIN(row->stored_bytes - writer.written, WH_ROW_BYTES);
        const uint8_t *bytes = NULL;
        WH_TRY(wh_data_read(&work->reader, row, writer.written, len, &bytes));
        WH_TRY(wh_data_write(&writer, bytes, len));
    }
    WH_TRY(wh_data_end(&writer));
    return wh_catalog_add_segment(work->to, work->catalog, &copy);
}

/* As in a pack, a document's row comes just before the segment that it ends in. */
static wh_status copy_document(void *context, const wh_document_row *row)
{
    transfer *const work = context;
    while (work->copied + 1 < wh_segment_count(work->from) &&
           wh_row_of(work->from, work->copied + 1)->first_document <= row->about.id)
        WH_TRY(copy_segment(work, wh_row_of(work->from, work->copied++)));
    wh_document_row copy = *row;
    copy.about.id += work->id_shift;
    return wh_document_add(work->to, &work->catalog->root, &copy);
}

bool wh_has_ids_to_spare(const wh_archive *archive)
{
    return archive->catalog.root.next_document < MOST_IDS / 2;
}

/* Ids keep their gaps, so those of a stranger's archive could grow past what a reader accepts. */
static wh_status require_ids(const wh_archive *from, const wh_db *to, const wh_root *root)
{
    if (root->next_document + from->catalog.root.next_document < MOST_IDS &&
        root->next_segment < MOST_IDS && root->next_row < MOST_IDS)
        return WH_OK;

    return wh_fail(WH_ERR_LIMIT, "%s: its ids have run out; %s first",
                   wh_db_name(wh_has_ids_to_spare(from) ? to : from->db),
                   wh_wording("compact it", "run 'wordhuff compact'"));
}

wh_status wh_transfer(wh_archive *from, wh_db *to, wh_catalog *catalog)
{
    WH_TRY(wh_archive_require_whole(from));
    if (wh_segment_count(from) == 0) return WH_OK;
    WH_TRY(require_ids(from, to, &catalog->root));
    WH_TRY(wh_db_raise_format(to, wh_db_format(from->db)));
    transfer work = {.from = from,
                     .reader.db = from->db,
                     .to = to,
                     .catalog = catalog,
                     .id_shift = catalog->root.next_document - wh_row_of(from, 0)->first_document};
    wh_status status = wh_documents_scan(from->db, &from->catalog.root, copy_document, &work);
    while (status == WH_OK && work.copied < wh_segment_count(from))
        status = copy_segment(&work, wh_row_of(from, work.copied++));
    wh_data_reader_close(&work.reader);
    return status;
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

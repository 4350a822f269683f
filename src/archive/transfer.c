#include "archive/transfer.h"

#include <errno.h>
#include <stdlib.h>

typedef struct transfer {
    wh_db *to;
    wh_catalog *catalog;
    uint64_t id_shift;
} transfer;

static wh_status copy_segment(const transfer *work, wh_data_reader *reader,
                              const wh_segment_row *row)
{
    wh_classes classes;
    WH_TRY(wh_codes_read(reader->db, row, &classes));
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
    transfer work = {to, catalog, catalog->root.next_document - wh_row_of(from, 0)->first_document};
    wh_data_reader reader = {.db = from->db};
    wh_status status = WH_OK;
    for (size_t i = 0; status == WH_OK && i < wh_segment_count(from); i++)
        status = copy_segment(&work, &reader, wh_row_of(from, i));
    wh_data_reader_close(&reader);
    WH_TRY(status);
    return wh_documents_scan(from->db, &from->catalog.root, copy_document, &work);
}

wh_status wh_open_staged(const wh_staging *staging, wh_archive **out)
{
    return wh_archive_open(wh_temporary_path(staging->file), &(wh_open_options){.threads = 1}, out);
}

static wh_status refuse_name_clashes(const wh_staging *staging)
{
    wh_document_ids ids = {0};
    wh_kept_document clash = {0};
    wh_status status = wh_documents_find_superseded(staging->db, &ids);
    if (status == WH_OK && ids.count > 0)
        status = wh_document_read(staging->db, ids.items[0], &clash);
    if (status == WH_OK && ids.count > 0)
        status = wh_fail(WH_ERR_EXISTS,
                         "%s: not made, since more than one input has a document named '%s'; "
                         "remove it from all but one",
                         staging->shown, clash.row.about.name);
    wh_document_forget(&clash);
    free(ids.items);
    return status;
}

static wh_status merge_into(wh_staging *staging, const char *const *inputs, size_t count,
                            const wh_pack_options *options)
{
    uint64_t total = 0, done = 0;
    for (size_t i = 0; i < count; i++) {
        struct stat input;
        if (stat(inputs[i], &input) != 0)
            return wh_fail_system(inputs[i], "open the archive", errno);
        wh_staging_note_input(staging, input.st_mode, input.st_gid);
        total += (uint64_t)input.st_size;
    }
    WH_TRY(wh_staging_begin(staging, total));
    for (size_t i = 0; i < count; i++) {
        wh_archive *input = NULL;
        WH_TRY(wh_archive_open(
            inputs[i], &(wh_open_options){.threads = 1, .wait_ms = options->wait_ms}, &input));
        if (i == 0) staging->catalog.root.level = input->catalog.root.level;
        done += wh_db_file_bytes(input->db);
        const wh_status status = wh_transfer(input, staging->db, &staging->catalog);
        wh_archive_close(input);
        WH_TRY(status);
        WH_TRY(wh_report_progress(&options->observer, WH_MIN(done, total), total));
    }
    WH_TRY(refuse_name_clashes(staging));
    WH_TRY(wh_staging_finish(staging));
    return wh_staging_publish(staging, options, NULL);
}

wh_status wh_merge(const char *path, const char *const *inputs, size_t input_count,
                   const wh_pack_options *options, wh_write_summary *summary)
{
    const wh_pack_options given = options ? *options : (wh_pack_options){0};
    WH_TRY(wh_check_replaceable(path, given.force));
    wh_staging staging = {0};
    wh_status status = wh_staging_open(&staging, path, given.level);
    if (status == WH_OK) status = merge_into(&staging, inputs, input_count, &given);
    if (status == WH_OK && summary) {
        const wh_root *const root = &staging.catalog.root;
        *summary =
            (wh_write_summary){.added = root->documents, .input_bytes = root->original_bytes};
        wh_summarize(root, path, summary);
    }
    wh_staging_close(&staging);
    return status;
}

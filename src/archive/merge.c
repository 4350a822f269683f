/* Joins archives into a new one, without recoding. */
#include "archive/transfer.h"

#include <errno.h>
#include <stdlib.h>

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
        wh_announce_format(&options->observer, staging->shown, inputs[i], wh_db_format(input->db));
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
    WH_TRY(wh_check_pack_options(options));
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

/* Joins archives into a new one, without recoding. */
#include "archive/folder_list.h"
#include "archive/transfer.h"
#include "repair/parity.h"

#include <errno.h>

enum {
    SORTING_BYTES = 16 << 20
};

typedef struct merger {
    wh_staging staging;
    const char *const *inputs;
    size_t current;
    wh_sorter *paths; /* of all documents, each with its input */
    wh_roster *roster;
    wh_buffer path;
    wh_buffer outer; /* the latest path that lies in no other */
    size_t outer_input;
    wh_folder_list folders;
    uint32_t parity; /* the highest percent among the inputs */
} merger;

static wh_status note_path(void *context, const wh_document_row *row)
{
    merger *const work = context;
    WH_TRY(wh_set_path(&work->path, row->about.name));
    return wh_sorter_add(work->paths, wh_buffer_text(&work->path),
                         (wh_text){(const char *)&work->current, sizeof work->current});
}

static wh_status fail_clash(const merger *work, size_t input)
{
    const wh_buffer *const outer = &work->outer, *const inner = &work->path;
    const bool is_same = outer->len == inner->len;
    return wh_fail(WH_ERR_EXISTS,
                   "%s: not made, since %s has a document named '%.*s' and %s has %s'%.*s'%s; "
                   "remove one of them",
                   work->staging.shown, work->inputs[work->outer_input],
                   (int)WH_MIN(outer->len - 1, 300), wh_string_in(outer), work->inputs[input],
                   is_same ? "another " : "", (int)WH_MIN(inner->len - 1, 300), wh_string_in(inner),
                   is_same ? "" : ", but a name cannot be a file and a folder");
}

/* In order, a path is followed by all that clash with it. Those of one input were allowed when that
 * was made, and stay. */
static wh_status check_path(void *context, wh_text key, wh_text payload)
{
    merger *const work = context;
    size_t input = 0;
    memcpy(&input, payload.bytes, sizeof input);
    WH_TRY(wh_set_string(&work->path, key));
    const char *const path = wh_string_in(&work->path);
    if (work->outer.len == 0 || !wh_path_is_within(path, wh_string_in(&work->outer))) {
        WH_TRY(wh_set_string(&work->outer, key));
        work->outer_input = input;
    }
    if (input != work->outer_input) return fail_clash(work, input);
    /* Only the folders ask it. */
    return work->folders.folders.count ? wh_roster_put(work->roster, path, (wh_holder){0}) : WH_OK;
}

static wh_status take_archive(merger *work, wh_archive *input)
{
    WH_TRY(wh_archive_require_whole(input));
    work->parity = WH_MAX(work->parity, input->catalog.root.parity);
    WH_TRY(wh_documents_scan(input->db, &input->catalog.root, note_path, work));
    WH_TRY(wh_folders_read(input->db, &work->folders.folders));
    return wh_transfer(input, work->staging.db, &work->staging.catalog);
}

static wh_status merge_into(merger *work, size_t count, const wh_pack_options *options)
{
    wh_staging *const staging = &work->staging;
    const char *const *const inputs = work->inputs;
    uint64_t total = 0, done = 0;
    for (size_t i = 0; i < count; i++) {
        struct stat input;
        if (stat(inputs[i], &input) != 0)
            return wh_fail_system(inputs[i], "open the archive", errno);
        wh_staging_note_input(staging, input.st_mode, input.st_gid);
        total += (uint64_t)input.st_size;
    }
    WH_TRY(wh_staging_begin(staging, total));
    WH_TRY(wh_sorter_new(SORTING_BYTES, &work->paths));
    WH_TRY(wh_roster_new(&work->roster));
    for (size_t i = 0; i < count; i++) {
        wh_archive *input = NULL;
        WH_TRY(wh_archive_open(
            inputs[i], &(wh_open_options){.threads = 1, .wait_ms = options->wait_ms}, &input));
        if (i == 0) staging->catalog.root.level = input->catalog.root.level;
        done += wh_db_file_bytes(input->db);
        wh_announce_format(&options->observer, staging->shown, inputs[i], wh_db_format(input->db));
        work->current = i;
        const wh_status status = take_archive(work, input);
        wh_archive_close(input);
        WH_TRY(status);
        WH_TRY(wh_report_progress(&options->observer, WH_MIN(done, total), total));
    }
    WH_TRY(wh_sorter_visit(work->paths, check_path, work));
    WH_TRY(wh_folder_list_settle(&work->folders, work->roster, options));
    WH_TRY(wh_folders_write(staging->db, &work->folders.folders));
    WH_TRY(wh_staging_finish_with_parity(staging, wh_parity_wanted(options, work->parity)));
    return wh_staging_publish(staging, options, NULL);
}

wh_status wh_merge(const char *path, const char *const *inputs, size_t input_count,
                   const wh_pack_options *options, wh_write_summary *summary)
{
    WH_TRY(wh_check_pack_options(options));
    const wh_pack_options given = options ? *options : (wh_pack_options){0};
    WH_TRY(wh_check_replaceable(path, given.force));
    merger work = {.inputs = inputs};
    wh_status status = wh_staging_open(&work.staging, path, given.level);
    if (status == WH_OK) status = merge_into(&work, input_count, &given);
    if (status == WH_OK && summary) {
        const wh_root *const root = &work.staging.catalog.root;
        *summary =
            (wh_write_summary){.added = root->documents, .input_bytes = root->original_bytes};
        wh_summarize(root, path, summary);
    }
    wh_staging_close(&work.staging);
    wh_roster_free(work.roster);
    wh_sorter_free(work.paths);
    wh_buffer_free(&work.outer);
    wh_buffer_free(&work.path);
    wh_folder_list_clear(&work.folders);
    return status;
}

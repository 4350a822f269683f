/* The public writer: it joins the inputs to the packer, and publishes or merges in the result. */
#include "archive/compact.h"
#include "archive/naming.h"
#include "archive/transfer.h"
#include "pack/packer.h"
#include "repair/parity.h"

#include <stdlib.h>
#include <unistd.h>

struct wh_writer {
    wh_pack_options options;
    wh_meter meter;
    wh_pack_options metered; /* the same, but progress goes to the meter */
    wh_revision revision;    /* its `db` is NULL for a new archive */
    wh_staging staging;
    wh_claims claims;
    wh_replaced_list to_keep;
    wh_packer *packer;
    wh_document_sink sink;
    wh_input *input;
    struct stat outputs[2]; /* the staging, and any archive in its place */
    wh_write_summary summary;
    wh_failure failed_lookup; /* which the sink has no way to return */
    bool has_inputs, is_spent;
};

static bool looks_stored(void *context, const wh_source *source, uint64_t size, uint64_t *digest)
{
    wh_writer *const writer = context;
    const wh_status status = wh_claims_find_stored(&writer->claims, source, size);
    if (status == WH_OK) *digest = writer->claims.found.row.digest;
    if (status != WH_OK && status != WH_DONE) wh_failure_keep(&writer->failed_lookup, status);
    return status == WH_OK;
}

static void count_unchanged(void *context, const wh_source *source)
{
    wh_writer *const writer = context;
    writer->summary.unchanged++;
    wh_staging_note_input(&writer->staging, source->readable_by, source->group);
    const wh_status status = wh_claims_note_unchanged(&writer->claims, source);
    if (status != WH_OK) wh_failure_keep(&writer->failed_lookup, status);
}

static bool is_output(void *context, dev_t device, ino_t inode)
{
    const wh_writer *const writer = context;
    for (size_t i = 0; i < WH_COUNT(writer->outputs); i++) {
        if (writer->outputs[i].st_dev == device && writer->outputs[i].st_ino == inode) return true;
    }
    return false;
}

static wh_status refuse_output(void *context)
{
    const wh_writer *const writer = context;
    return wh_fail(WH_ERR_ARGUMENT, "%s: not replaced, since it is also an input; %s",
                   writer->staging.shown,
                   wh_wording("to recode an archive, compact it",
                              "to recode it, use 'wordhuff compact --best' or another level, and "
                              "to extend it, 'wordhuff add'"));
}

static wh_status take_folder(void *context, const wh_met_folder *met)
{
    wh_writer *const writer = context;
    const wh_source *const source = &met->source;
    if (met->is_wanted) wh_staging_note_input(&writer->staging, source->readable_by, source->group);
    WH_TRY(wh_set_path(&writer->claims.path, source->name));
    const wh_folder folder = {wh_string_in(&writer->claims.path), source->mode, met->is_wanted,
                              source->mtime_seconds, source->mtime_nanoseconds};
    return *folder.path ? wh_folder_list_offer(&writer->claims.folders, &folder, met->is_walked)
                        : WH_OK;
}

static wh_status begin_document(void *context, const wh_source *source, const wh_text_form *form)
{
    wh_writer *const writer = context;
    wh_staging_note_input(&writer->staging, source->readable_by, source->group);
    WH_TRY(wh_claims_note_new(&writer->claims, source));
    wh_document_row row = wh_row_for(source);
    row.about.encoding = form->encoding;
    row.about.has_byte_order_mark = form->has_byte_order_mark;
    row.cr_lines = form->cr_lines;
    if (!writer->options.reading) WH_TRY(wh_claims_inherit_reading(&writer->claims, &row));
    return wh_packer_begin(writer->packer, &row);
}

static wh_status take_text(void *context, const uint8_t *text, size_t len)
{
    const wh_writer *const writer = context;
    return wh_packer_text(writer->packer, text, len);
}

static wh_status take_exceptions(void *context, wh_text exceptions)
{
    const wh_writer *const writer = context;
    return wh_packer_set_exceptions(writer->packer, exceptions);
}

static wh_status end_document(void *context, uint64_t size, uint64_t digest)
{
    const wh_writer *const writer = context;
    return wh_packer_end(writer->packer, size, digest);
}

static wh_status abandon_document(void *context)
{
    const wh_writer *const writer = context;
    return wh_packer_abandon(writer->packer);
}

static wh_status note_cut(void *context)
{
    wh_claims *const claims = &((wh_writer *)context)->claims;
    return WH_PUSH(claims->cut, claims->next_id - 1);
}

/* Whoever adds to a damaged archive may well have all that it held. */
static wh_status offer_remedy(wh_status status)
{
    if (status != WH_ERR_CORRUPT && status != WH_ERR_TRUNCATED) return status;
    return wh_fail(status, "%s; if you have all the originals, %s", wh_last_error(),
                   wh_wording("make the archive anew with the force option",
                              "make it anew with 'wordhuff pack --force'"));
}

static wh_status equip(wh_writer *writer, const char *path, bool updates)
{
    WH_TRY(updates ? wh_revision_open(&writer->revision, path, &writer->options)
                   : wh_check_replaceable(path, writer->options.force));
    if (updates && !writer->options.locale) writer->options.locale = writer->revision.locale;
    WH_TRY(wh_claims_open(&writer->claims, &writer->revision));
    WH_TRY(wh_staging_open(&writer->staging, path, writer->options.level));
    fstat(wh_temporary_fd(writer->staging.file), &writer->outputs[0]);
    if (stat(path, &writer->outputs[1]) != 0) writer->outputs[1] = writer->outputs[0];
    writer->metered = writer->options;
    writer->metered.observer = wh_meter_start(&writer->meter, &writer->options);
    WH_TRY(wh_packer_new(&writer->options, &writer->staging, &writer->meter, &writer->packer));
    /* Naming an encoding or a reading asks for a file to be read anew, though it is unchanged. */
    writer->sink = (wh_document_sink){
        .looks_stored =
            updates && !writer->options.encoding && !writer->options.reading ? looks_stored : NULL,
        .unchanged = count_unchanged,
        .is_output = is_output,
        .refuse_output = updates ? NULL : refuse_output,
        .folder = take_folder,
        .begin = begin_document,
        .text = take_text,
        .exceptions = take_exceptions,
        .end = end_document,
        .abandon = abandon_document,
        .was_cut = note_cut,
        .context = writer};
    return wh_input_new(&writer->metered, writer->staging.directory, &writer->sink, &writer->input);
}

static wh_status start(const char *path, const wh_pack_options *options, bool updates,
                       wh_writer **out)
{
    WH_TRY(wh_check_pack_options(options));
    wh_writer *const writer = calloc(1, sizeof *writer);
    if (!writer) return wh_fail_nomem();
    if (options) writer->options = *options;
    const wh_status status = offer_remedy(equip(writer, path, updates));
    if (status == WH_OK)
        *out = writer;
    else
        wh_writer_free(writer);
    return status;
}

wh_status wh_writer_create(const char *path, const wh_pack_options *options, wh_writer **out)
{
    return start(path, options, false, out);
}

wh_status wh_writer_update(const char *path, const wh_pack_options *options, wh_writer **out)
{
    return start(path, options, true, out);
}

void wh_writer_free(wh_writer *writer)
{
    if (!writer) return;
    wh_input_free(writer->input);
    wh_packer_free(writer->packer);
    wh_staging_close(&writer->staging);
    wh_replaced_clear(&writer->to_keep);
    wh_claims_close(&writer->claims);
    wh_revision_close(&writer->revision);
    free(writer);
}

static wh_status require_usable(const wh_writer *writer)
{
    if (!writer->is_spent) return WH_OK;
    return wh_fail(WH_ERR_ARGUMENT, "this writer has failed or committed, and can only be freed");
}

static wh_status note_outcome(wh_writer *writer, wh_status status)
{
    writer->is_spent = status != WH_OK;
    return status;
}

wh_status wh_writer_add_path(wh_writer *writer, const char *path)
{
    WH_TRY(require_usable(writer));
    writer->has_inputs = true;
    return note_outcome(writer, wh_input_add_path(writer->input, path));
}

wh_status wh_writer_add_fd(wh_writer *writer, const char *name, int fd)
{
    WH_TRY(require_usable(writer));
    writer->has_inputs = true;
    return note_outcome(writer, wh_input_add_fd(writer->input, name, fd));
}

wh_status wh_writer_add_memory(wh_writer *writer, const char *name, const void *bytes, size_t len)
{
    WH_TRY(require_usable(writer));
    writer->has_inputs = true;
    return note_outcome(writer, wh_input_add_memory(writer->input, name, bytes, len));
}

wh_status wh_writer_remove(wh_writer *writer, const char *name)
{
    WH_TRY(require_usable(writer));
    if (!writer->revision.db)
        return note_outcome(writer,
                            wh_fail(WH_ERR_ARGUMENT, "a new archive has no documents to remove"));
    return note_outcome(writer, wh_claims_remove(&writer->claims, name, &writer->summary.removed));
}

static void report_damage(const wh_writer *writer)
{
    const wh_pack_options *const options = &writer->options;
    if (wh_revision_leaves_damage(&writer->revision))
        wh_report(&options->observer, wh_warning(options),
                  "%s: damaged. The documents given are stored anew, but others lie in the damaged "
                  "part; add or remove those too (%s names them)",
                  writer->staging.shown, wh_wording("verifying it", "'wordhuff verify'"));
    else
        wh_report(&options->observer, WH_NOTICE,
                  "%s: a damaged part was replaced by the documents given", writer->staging.shown);
}

static wh_status commit_revision(wh_writer *writer)
{
    const char *const path = writer->staging.shown;
    const uint32_t old_format = wh_db_format(writer->revision.db);
    const wh_folder_list *const folders = &writer->claims.folders;
    WH_TRY(wh_keep_old(&writer->claims, &writer->staging, &writer->to_keep, &writer->options));
    WH_TRY(wh_revision_commit(&writer->revision, &writer->staging,
                              wh_folder_list_differs(folders) ? &folders->folders : NULL));
    wh_claims_close(&writer->claims);
    if (writer->revision.is_damaged) report_damage(writer);
    if (wh_db_format(writer->revision.db) > old_format)
        wh_announce_format(&writer->options.observer, path, path, old_format);
    const wh_root root = writer->revision.catalog.root;
    wh_db_close(writer->revision.db);
    writer->revision.db = NULL;
    /* The change stands whatever happens here, and the next add tries again. */
    if (writer->summary.added > 0 && wh_tidy(path, &writer->options) != WH_OK)
        wh_report(&writer->options.observer, WH_NOTICE,
                  "%s: the documents were added, but the archive was not tidied afterwards: %s",
                  path, wh_last_error());
    wh_summarize(&root, path, &writer->summary);
    return WH_OK;
}

/* Leaves the staging finished, with every name settled. */
static wh_status finish_staging(wh_writer *writer)
{
    wh_staging *const staging = &writer->staging;
    wh_claims *const claims = &writer->claims;
    WH_TRY(wh_failure_raise(&writer->failed_lookup));
    WH_TRY(wh_packer_finish(writer->packer));
    wh_packer_free(writer->packer);
    writer->packer = NULL;
    writer->summary.problems = wh_input_problems(writer->input);
    WH_TRY(wh_staging_begin(staging, 0));
    WH_TRY(wh_settle_names(claims, staging, &writer->options, &writer->to_keep, &writer->summary));
    WH_TRY(wh_folder_list_settle(&claims->folders, claims->roster, &writer->options));
    if (!writer->revision.db) WH_TRY(wh_folders_write(staging->db, &claims->folders.folders));
    writer->summary.added = staging->catalog.root.documents;
    writer->summary.input_bytes = staging->catalog.root.original_bytes;
    return writer->revision.db
               ? wh_staging_finish(staging)
               : wh_staging_finish_with_parity(staging, wh_parity_wanted(&writer->options, 0));
}

static wh_status commit_new(wh_writer *writer)
{
    wh_staging *const staging = &writer->staging;
    if (writer->has_inputs && writer->summary.added == 0 && access(staging->path, F_OK) == 0)
        return wh_fail(WH_ERR_EXISTS,
                       "%s: not replaced, since no file was found to store; check the paths and "
                       "any filters, or delete the archive first",
                       staging->shown);
    WH_TRY(wh_staging_publish(staging, &writer->options, NULL));
    wh_summarize(&staging->catalog.root, staging->shown, &writer->summary);
    return WH_OK;
}

wh_status wh_writer_commit(wh_writer *writer, wh_write_summary *summary)
{
    WH_TRY(require_usable(writer));
    writer->is_spent = true;
    WH_TRY(offer_remedy(finish_staging(writer)));
    WH_TRY(writer->revision.db ? offer_remedy(commit_revision(writer)) : commit_new(writer));
    if (summary) *summary = writer->summary;
    return WH_OK;
}

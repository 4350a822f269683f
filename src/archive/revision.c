#include "archive/revision.h"

#include "archive/transfer.h"
#include "base/hash.h"
#include "base/names.h"
#include "read/selection.h"

#include <errno.h>
#include <stdlib.h>

static uint64_t hash_of(const char *name)
{
    return wh_hash(name, strlen(name), 0) >>
           31; /* few digits sort quickly, and a clash only costs a read */
}

static wh_status note_document(void *context, const wh_document_row *row)
{
    wh_revision *const revision = context;
    WH_TRY(WH_PUSH(revision->names,
                   (wh_keyed){hash_of(row->about.name), (uint32_t)revision->ids.count}));
    WH_TRY(WH_PUSH(revision->ids, row->about.id));
    return wh_buffer_append(&revision->is_gone, "", 1);
}

wh_status wh_revision_open(wh_revision *revision, const char *path, wh_pack_options *options)
{
    WH_TRY(wh_db_open_to_write(path, options->wait_ms, &revision->db));
    const wh_catalog *const catalog = &revision->catalog;
    WH_TRY(wh_catalog_read(revision->db, &revision->catalog));
    WH_TRY(wh_documents_scan(revision->db, &catalog->root, note_document, revision));
    if (catalog->segments.count > 0)
        memcpy(revision->locale, catalog->segments.items[catalog->segments.count - 1].locale,
               WH_LOCALE_BYTES);
    if (options->level == WH_LEVEL_DEFAULT) options->level = catalog->root.level;
    if (!options->locale) options->locale = revision->locale;
    return wh_sort_keyed(revision->names.items, revision->names.count);
}

void wh_revision_close(wh_revision *revision)
{
    wh_db_close(revision->db);
    wh_catalog_clear(&revision->catalog);
    free(revision->ids.items);
    wh_buffer_free(&revision->is_gone);
    free(revision->names.items);
    wh_document_forget(&revision->found);
    *revision = (wh_revision){0};
}

wh_status wh_revision_find(wh_revision *revision, const char *name, const wh_document_row **row)
{
    const wh_keyed *const names = revision->names.items;
    const uint64_t hash = hash_of(name);
    size_t at = 0;
    *row = NULL;
    WH_PARTITION_POINT(at, revision->names.count, names[at].key < hash);
    for (; !*row && at < revision->names.count && names[at].key == hash; at++) {
        if (revision->is_gone.bytes[names[at].value]) continue;
        WH_TRY(
            wh_document_read(revision->db, revision->ids.items[names[at].value], &revision->found));
        if (strcmp(revision->found.row.about.name, name) == 0) *row = &revision->found.row;
    }
    return WH_OK;
}

static wh_status remove_document(wh_revision *revision, uint64_t id, uint64_t *count)
{
    size_t at = 0;
    WH_PARTITION_POINT(at, revision->ids.count, revision->ids.items[at] < id);
    revision->is_gone.bytes[at] = true;
    (*count)++;
    return wh_document_remove(revision->db, &revision->catalog, id);
}

wh_status wh_revision_remove(wh_revision *revision, const char *name, uint64_t *count)
{
    const wh_document_row *row = NULL;
    WH_TRY(wh_revision_find(revision, wh_name_of_path(name), &row));
    if (row) return remove_document(revision, row->about.id, count);
    wh_document_ids ids = {0};
    wh_status status =
        wh_select_documents(revision->db, &revision->catalog.root, &name, 1, false, &ids);
    for (size_t i = 0; status == WH_OK && i < ids.count; i++)
        status = remove_document(revision, ids.items[i], count);
    free(ids.items);
    return status;
}

typedef struct replacing {
    wh_revision *revision;
    uint64_t *count;
} replacing;

static wh_status remove_namesake(void *context, const wh_document_row *added)
{
    const replacing *const work = context;
    const wh_document_row *old = NULL;
    WH_TRY(wh_revision_find(work->revision, added->about.name, &old));
    return old ? remove_document(work->revision, old->about.id, work->count) : WH_OK;
}

/* Before the first write, so that the journal is made as private too. */
static wh_status limit_mode(const wh_staging *staging)
{
    struct stat file;
    if (stat(staging->path, &file) != 0)
        return wh_fail_system(staging->shown, "open the archive", errno);
    const mode_t mode = wh_staging_limit_mode(staging, file.st_mode, file.st_gid);
    if (mode == (file.st_mode & 0777) || chmod(staging->path, mode) == 0) return WH_OK;
    return wh_fail_system(staging->shown, "make the archive as private as the new documents",
                          errno);
}

static wh_status copy_in(wh_revision *revision, const wh_staging *staging, uint64_t *count)
{
    WH_TRY(limit_mode(staging));
    wh_archive *added = NULL;
    WH_TRY(wh_open_staged(staging, &added));
    replacing work = {revision, count};
    wh_status status = wh_documents_scan(added->db, &added->catalog.root, remove_namesake, &work);
    /* First, so that the new rows can have the pages of segments that are gone. */
    if (status == WH_OK) status = wh_catalog_write(revision->db, &revision->catalog);
    if (status == WH_OK) status = wh_transfer(added, revision->db, &revision->catalog);
    wh_archive_close(added);
    return status;
}

wh_status wh_revision_commit(wh_revision *revision, const wh_staging *staging, uint64_t *count)
{
    const bool adds = staging->catalog.root.documents > 0;
    if (!adds && revision->catalog.root.documents == revision->ids.count) return WH_OK;
    if (adds) WH_TRY(copy_in(revision, staging, count));
    WH_TRY(wh_catalog_write(revision->db, &revision->catalog));
    return wh_db_commit(revision->db);
}

#include "archive/revision.h"

#include "archive/transfer.h"
#include "repair/parity.h"
#include "store/soundness.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    UNEXAMINED,
    SOUND,
    DAMAGED
};

wh_status wh_revision_open(wh_revision *revision, const char *path, wh_pack_options *options)
{
    WH_TRY(wh_db_open_to_write(path, options->wait_ms, &revision->db));
    const wh_catalog *const catalog = &revision->catalog;
    WH_TRY(wh_catalog_read(revision->db, &revision->catalog));
    revision->segments = catalog->segments.count;
    if (catalog->segments.count > 0)
        memcpy(revision->locale, catalog->segments.items[catalog->segments.count - 1].locale,
               WH_LOCALE_BYTES);
    if (options->level == WH_LEVEL_DEFAULT) options->level = catalog->root.level;
    revision->parity = wh_parity_wanted(options, catalog->root.parity);
    return WH_OK;
}

void wh_revision_close(wh_revision *revision)
{
    wh_db_close(revision->db);
    wh_catalog_clear(&revision->catalog);
    wh_edits_clear(&revision->edits);
    free(revision->health);
    *revision = (wh_revision){0};
}

wh_status wh_revision_examine(wh_revision *revision, uint64_t id, bool *is_sound)
{
    const wh_segment_row *const rows = revision->catalog.segments.items;
    if (!revision->health) revision->health = calloc(revision->segments + 1, 1);
    if (!revision->health) return wh_fail_nomem();
    *is_sound = true;
    for (size_t i = wh_catalog_find_document(&revision->catalog, id);
         i < revision->segments && rows[i].first_document <= id; i++) {
        if (revision->health[i] == UNEXAMINED) {
            const wh_status status = wh_check_segment_rows(revision->db, &rows[i]);
            if (status != WH_OK && status != WH_ERR_CORRUPT) return status;
            revision->health[i] = status == WH_OK ? SOUND : DAMAGED;
        }
        *is_sound &= revision->health[i] == SOUND;
    }
    revision->is_damaged |= !*is_sound;
    return WH_OK;
}

bool wh_revision_leaves_damage(const wh_revision *revision)
{
    for (size_t i = 0; revision->is_damaged && i < revision->segments; i++) {
        if (revision->health[i] == DAMAGED &&
            !wh_segment_is_all_removed(&revision->catalog.segments.items[i]))
            return true;
    }
    return false;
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

static wh_status copy_in(wh_revision *revision, const wh_staging *staging)
{
    /* First, so that the new rows can have the pages of segments that are gone. */
    WH_TRY(wh_catalog_write(revision->db, &revision->catalog));
    wh_archive *added = NULL;
    WH_TRY(wh_open_staged(staging, &added));
    const wh_status status = wh_transfer(added, revision->db, &revision->catalog);
    wh_archive_close(added);
    return status;
}

/* Parity that is made anew would hold on to damage that the old parity can still mend. */
static wh_status require_sound(const wh_revision *revision)
{
    const wh_catalog *const catalog = &revision->catalog;
    wh_status status = wh_check_document_rows(revision->db, &catalog->root);
    for (size_t i = 0; status == WH_OK && i < catalog->segments.count; i++) {
        if (!wh_segment_is_all_removed(&catalog->segments.items[i]))
            status = wh_check_segment_rows(revision->db, &catalog->segments.items[i]);
    }
    if (status != WH_ERR_CORRUPT) return status;
    return wh_fail(status,
                   "%s: not changed, since it is damaged, and after a change its parity could no "
                   "longer mend that; %s first",
                   wh_db_name(revision->db), wh_wording("repair it", "run 'wordhuff repair'"));
}

wh_status wh_revision_repage(wh_revision *revision)
{
    wh_db *const db = revision->db;
    const uint64_t root_checksum = revision->catalog.root.checksum;
    WH_TRY(wh_db_commit(db));
    WH_TRY(wh_db_repage(db, wh_page_bytes_for(wh_db_file_bytes(db))));
    /* Every page has moved. Another writer that got in first has seen to the parity. */
    wh_root root;
    WH_TRY(wh_db_resume_writing(db));
    WH_TRY(wh_root_read(db, &root));
    if (root.checksum != root_checksum) return WH_OK;
    WH_TRY(wh_parity_renew(db, &revision->catalog));
    return wh_db_commit(db);
}

wh_status wh_revision_commit(wh_revision *revision, const wh_staging *staging,
                             const wh_folders *folders)
{
    wh_db *const db = revision->db;
    const bool adds = staging->catalog.root.documents > 0;
    const bool changes_parity = revision->parity != revision->catalog.root.parity;
    if (!adds && !folders && revision->edits.count == 0 && !changes_parity) return WH_OK;
    wh_parity_state parity = WH_PARITY_CURRENT;
    WH_TRY(wh_parity_glance(db, &revision->catalog.root, &parity));
    revision->catalog.root.parity = revision->parity;
    WH_TRY(limit_mode(staging));
    WH_TRY(wh_edits_apply(&revision->edits, db, &revision->catalog));
    if (folders || changes_parity) WH_TRY(wh_db_raise_format(db, WH_FORMAT_VERSION));
    if (folders) WH_TRY(wh_folders_write(db, folders));
    if (adds) WH_TRY(copy_in(revision, staging));
    WH_TRY(wh_catalog_write(db, &revision->catalog));
    /* Damage that reached SQLite's own structures could spread to the new rows. */
    if (revision->is_damaged) WH_TRY(wh_db_check(db));
    if (parity == WH_PARITY_CAN_MEND) WH_TRY(require_sound(revision));
    WH_TRY(wh_parity_renew(db, &revision->catalog));
    return wh_db_commit(db);
}

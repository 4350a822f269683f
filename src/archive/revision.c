#include "archive/revision.h"

#include "archive/transfer.h"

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
    if (!options->locale) options->locale = revision->locale;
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

static wh_status read_segment(wh_db *db, const wh_segment_row *row)
{
    wh_classes classes;
    wh_status status = wh_codes_read(db, row->id, row->codes_sum, &classes);
    wh_data_reader reader = {.db = db};
    for (uint64_t at = 0; status == WH_OK && at < row->stored_bytes; at += WH_ROW_BYTES) {
        const uint8_t *bytes = NULL;
        status = wh_data_read(&reader, row, at,
                              (size_t)WH_MIN(row->stored_bytes - at, WH_ROW_BYTES), &bytes);
    }
    wh_data_reader_close(&reader);
    return status;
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
            const wh_status status = read_segment(revision->db, &rows[i]);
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

wh_status wh_revision_commit(wh_revision *revision, const wh_staging *staging,
                             const wh_folders *folders)
{
    wh_db *const db = revision->db;
    const bool adds = staging->catalog.root.documents > 0;
    if (!adds && !folders && revision->edits.count == 0) return WH_OK;
    WH_TRY(limit_mode(staging));
    WH_TRY(wh_edits_apply(&revision->edits, db, &revision->catalog));
    if (folders) {
        WH_TRY(wh_db_raise_format(db, WH_FORMAT_VERSION));
        WH_TRY(wh_folders_write(db, folders));
    }
    if (adds) WH_TRY(copy_in(revision, staging));
    WH_TRY(wh_catalog_write(db, &revision->catalog));
    /* Damage that reached SQLite's own structures could spread to the new rows. */
    if (revision->is_damaged) WH_TRY(wh_db_check(db));
    return wh_db_commit(db);
}

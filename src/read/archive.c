#include "read/archive.h"

#include <stdlib.h>

static wh_status load(wh_archive *archive)
{
    const wh_status status = wh_catalog_read(archive->db, &archive->catalog);
    if (status != WH_OK && status != WH_ERR_CORRUPT) return status;
    wh_failure_keep(&archive->catalog_damage, status);
    archive->slots = calloc(wh_segment_count(archive) + 1, sizeof *archive->slots);
    if (!archive->slots) return wh_fail_nomem();
    for (size_t i = 0; i < wh_segment_count(archive); i++)
        pthread_mutex_init(&archive->slots[i].lock, NULL);
    return WH_OK;
}

wh_status wh_archive_over(wh_db *db, uint32_t threads, wh_archive **out)
{
    wh_archive *const archive = calloc(1, sizeof *archive);
    if (!archive) {
        wh_db_close(db);
        return wh_fail_nomem();
    }
    archive->db = db;
    archive->threads = wh_db_allows_threads(db) ? wh_thread_count(threads) : 1;
    archive->cpu = wh_cpu_level();
    const wh_status status = load(archive);
    if (status == WH_OK)
        *out = archive;
    else
        wh_archive_close(archive);
    return status;
}

wh_status wh_archive_open(const char *path, const wh_open_options *options, wh_archive **out)
{
    WH_TRY(WH_CHECK_RESERVED(options));
    const wh_open_options given = options ? *options : (wh_open_options){0};
    wh_db *db = NULL;
    WH_TRY(wh_db_open_to_read(path, given.wait_ms, &db));
    return wh_archive_over(db, given.threads, out);
}

void wh_archive_close(wh_archive *archive)
{
    if (!archive) return;
    for (size_t i = 0; archive->slots && i < wh_segment_count(archive); i++)
        pthread_mutex_destroy(&archive->slots[i].lock);
    free(archive->slots);
    wh_catalog_clear(&archive->catalog);
    wh_db_close(archive->db);
    free(archive);
}

wh_status wh_archive_require_whole(const wh_archive *archive)
{
    return wh_failure_raise(&archive->catalog_damage);
}

wh_access wh_access_for(wh_archive *archive, uint32_t worker)
{
    return (wh_access){.archive = archive,
                       .worker = worker,
                       .wants_own_connection = worker > 0 && !wh_db_has_shortcut(archive->db),
                       .text.db = archive->db,
                       .tables.db = archive->db};
}

wh_db *wh_connect_again(const wh_db *db, const wh_root *root)
{
    wh_db *again = NULL;
    wh_root found;
    if (wh_db_open_to_read(wh_db_path(db), 1, &again) == WH_OK &&
        wh_root_read(again, &found) == WH_OK && found.checksum == root->checksum)
        return again;
    wh_db_close(again);
    return NULL;
}

/* Without a connection of its own, a thread shares the archive's, which is only slower. */
wh_db *wh_access_db(wh_access *access)
{
    if (!access->wants_own_connection) return access->text.db;
    access->wants_own_connection = false;
    const wh_archive *const archive = access->archive;
    access->own_connection = wh_connect_again(archive->db, &archive->catalog.root);
    if (access->own_connection) access->text.db = access->tables.db = access->own_connection;
    return access->text.db;
}

void wh_access_close(wh_access *access)
{
    wh_data_reader_close(&access->text);
    wh_data_reader_close(&access->tables);
    wh_chunk_codec_clear(&access->codec);
    wh_db_close(access->own_connection);
    access->own_connection = NULL;
}

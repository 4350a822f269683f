/* An open archive, and one thread's access to it. */
#ifndef WH_READ_ARCHIVE_H
#define WH_READ_ARCHIVE_H

#include "format/chunk.h"
#include "store/data.h"
#include "store/documents.h"

#include <pthread.h>

typedef struct wh_segment wh_segment;

/* A segment stays loaded, and shared, while anyone holds it. */
typedef struct wh_segment_slot {
    pthread_mutex_t lock;
    wh_segment *segment;
    size_t holders;
} wh_segment_slot;

struct wh_archive {
    wh_db *db;
    wh_catalog catalog;
    wh_failure catalog_damage; /* put off, so that the sound segments can still be saved */
    wh_segment_slot *slots;
    uint32_t threads;
    wh_cpu cpu;
};

/* Takes `db` over, also on failure. */
wh_status wh_archive_over(wh_db *db, uint32_t threads, wh_archive **out);

/* Another connection that sees the same state; NULL on any failure. A lock keeps a file as it is,
 * but its name may lead to another file by now. */
wh_db *wh_connect_again(const wh_db *db, const wh_root *root);

/* Fails if part of the catalog is damaged. Any answer about the whole archive needs this first. */
wh_status wh_archive_require_whole(const wh_archive *archive);

static inline const wh_segment_row *wh_row_of(const wh_archive *archive, size_t segment)
{
    return &archive->catalog.segments.items[segment];
}

static inline size_t wh_segment_count(const wh_archive *archive)
{
    return archive->catalog.segments.count;
}

typedef struct wh_access {
    wh_archive *archive;
    uint32_t worker;
    bool wants_own_connection;
    wh_db *own_connection;
    wh_data_reader text, tables; /* apart, since spelling a block may need the vocabulary */
    wh_chunk_codec codec;
} wh_access;

/* Worker 0 is the archive's own thread. The others connect when they first read. */
wh_access wh_access_for(wh_archive *archive, uint32_t worker);
void wh_access_close(wh_access *access);

wh_db *wh_access_db(wh_access *access);

#endif

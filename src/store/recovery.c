/* Nothing in a journal names its database, and inodes do not last when the two are copied together.
 * So this reads the archive both ways, as it is and as it would become, and lets the checksums say
 * which is whole. Only when both are as good does it ask what the change was. */
#include "store/recovery.h"

#include "store/header.h"
#include "store/parity.h"
#include "store/side_files.h"
#include "store/soundness.h"
#include "store/vfs.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

typedef enum verdict {
    OWN,
    NEEDLESS, /* it would change nothing */
    FOREIGN
} verdict;

/* The archive, read one of the two ways. */
typedef struct state {
    wh_db *view;
    wh_catalog catalog;
    bool is_sound; /* as far as it has been checked */
} state;

typedef struct trial {
    wh_db *db;
    wh_overlay overlay;
    struct stat side_file;
    state as_is, applied;
} trial;

/* ---- Whether a state is whole ---- */

static wh_status note_soundness(state *one, wh_status status)
{
    one->is_sound = status == WH_OK;
    return wh_may_be_damage(status) ? WH_OK : status;
}

/* As much as a writer checks before it changes an archive. */
static wh_status check_tables(const trial *work, const wh_overlay *overlay, state *one)
{
    WH_TRY(wh_db_connect_view(work->db, overlay, &one->view));
    WH_TRY(wh_db_begin(one->view, WH_BEGIN_READING));
    WH_TRY(wh_catalog_read(one->view, &one->catalog));
    return wh_check_document_rows(one->view, &one->catalog.root);
}

static wh_status check_the_rest(state *one)
{
    wh_status status = wh_db_check(one->view);
    if (status == WH_OK) status = wh_check_folder_rows(one->view);
    if (status == WH_OK) status = wh_parity_check_rows(one->view);
    for (size_t i = 0; status == WH_OK && i < one->catalog.segments.count; i++)
        status = wh_check_segment_rows(one->view, &one->catalog.segments.items[i]);
    return note_soundness(one, status);
}

static wh_status check_both_tables(trial *work)
{
    WH_TRY(note_soundness(&work->as_is, check_tables(work, NULL, &work->as_is)));
    return note_soundness(&work->applied, check_tables(work, &work->overlay, &work->applied));
}

/* For two states with sound tables: the one that is whole wins, and `favoured` settles a tie. */
static wh_status weigh_the_rest(trial *work, verdict favoured, verdict *out)
{
    state *const first = favoured == OWN ? &work->applied : &work->as_is;
    state *const second = favoured == OWN ? &work->as_is : &work->applied;
    *out = favoured;
    WH_TRY(check_the_rest(first));
    if (first->is_sound) return WH_OK;
    WH_TRY(check_the_rest(second));
    if (second->is_sound) *out = favoured == OWN ? FOREIGN : OWN;
    return WH_OK;
}

/* ---- Journals ---- */

static wh_status find_if_needless(const trial *work, bool *is_needless)
{
    const wh_overlay *const overlay = &work->overlay;
    sqlite3_file *const file = wh_db_file(work->db);
    const size_t len = overlay->page_bytes;
    uint8_t *const pages = malloc(2 * len);
    if (!pages) return wh_fail_nomem();
    *is_needless = overlay->file_bytes == work->db->file_bytes;
    for (size_t i = 0; *is_needless && i < overlay->pages.count; i++) {
        const uint64_t offset = (overlay->pages.items[i].number - 1) * len;
        *is_needless = wh_overlay_read(overlay, file, pages, len, offset) == SQLITE_OK &&
                       file->pMethods->xRead(file, pages + len, (int)len, (sqlite3_int64)offset) ==
                           SQLITE_OK &&
                       memcmp(pages, pages + len, len) == 0;
    }
    free(pages);
    return WH_OK;
}

static bool is_before(struct timespec a, struct timespec b)
{
    return a.tv_sec != b.tv_sec ? a.tv_sec < b.tv_sec : a.tv_nsec < b.tv_nsec;
}

/* Whether the file was last written before the journal was, and got its name afterwards. */
static bool was_moved_in(const trial *work)
{
    struct stat file;
    return stat(wh_db_sqlite_path(work->db), &file) == 0 &&
           is_before(file.st_mtim, work->side_file.st_mtim) &&
           is_before(work->side_file.st_ctim, file.st_ctim);
}

/* Whether the root is that from before the journal's change, or the one that it was to make. The
 * journals of release 1.0 and of other programs do not tell the latter. */
static bool has_expected_root(const trial *work, bool is_next)
{
    const uint64_t root = work->as_is.catalog.root.checksum;
    if (root == work->applied.catalog.root.checksum) return true;
    return work->overlay.outcome ? root == work->overlay.outcome : is_next && !was_moved_in(work);
}

static wh_status judge_journal(trial *work, verdict *out)
{
    wh_db *const db = work->db;
    WH_TRY(wh_overlay_load_journal(&work->overlay));
    if (work->overlay.page_bytes == 0) {
        /* SQLite would delete it, though it may be no journal at all. */
        uint8_t start = 0;
        if (pread(work->overlay.fd, &start, 1, 0) == 1 && start && start != WH_JOURNAL_START)
            *out = FOREIGN;
        return WH_OK;
    }
    bool is_needless = false;
    WH_TRY(find_if_needless(work, &is_needless));
    *out = is_needless ? NEEDLESS : FOREIGN;
    if (is_needless) return WH_OK;

    /* A change writes the header once, and counts itself there. Until then the file only grows. */
    WH_TRY(check_both_tables(work));
    if (!work->applied.view) return WH_OK;
    const uint32_t changes = db->change_count - work->applied.view->change_count;
    if (changes > 1 || (changes == 0 && db->file_bytes < work->overlay.file_bytes)) return WH_OK;
    if (work->as_is.is_sound && work->applied.is_sound)
        return weigh_the_rest(work, has_expected_root(work, changes == 1) ? OWN : FOREIGN, out);
    if (work->applied.is_sound) *out = OWN;
    if (work->applied.is_sound || work->as_is.is_sound) return WH_OK;
    return wh_fail(WH_ERR_CORRUPT,
                   "%s: the archive is damaged, and would be so after applying the " WH_JOURNAL
                   " file beside it; restore a copy, or move that file away and try again",
                   db->name);
}

/* ---- Logs ---- */

/* A log holds changes that were committed, so any doubt is settled in its favour. */
static wh_status judge_log(trial *work, verdict *out)
{
    WH_TRY(wh_overlay_load_log(&work->overlay));
    if (work->overlay.page_bytes == 0 || !work->db->has_log) {
        *out = work->side_file.st_size == 0 ? NEEDLESS : work->db->has_log ? OWN : FOREIGN;
        return WH_OK;
    }
    WH_TRY(check_both_tables(work));
    if (work->as_is.is_sound && work->applied.is_sound) return weigh_the_rest(work, OWN, out);
    if (work->as_is.is_sound) *out = FOREIGN;
    return WH_OK;
}

/* ---- Both ---- */

static wh_status carry_out(const trial *work, const char *suffix, verdict found)
{
    wh_db *const db = work->db;
    const char *const archive = wh_db_sqlite_path(db);
    const wh_side_path path = wh_side_path_of(archive, suffix);
    struct stat now;
    /* Another process may have got there first, and a new writer may have the name by now. */
    if (found == OWN || stat(path.text, &now) != 0 || now.st_ino != work->side_file.st_ino)
        return WH_OK;
    if (wh_db_has_moved(db)) return wh_db_fail(db, SQLITE_BUSY, "");
    if (found == FOREIGN) return wh_set_side_file_aside(archive, suffix, db->name);
    /* A rollback that was killed may have left the right bytes, but not yet on the disk. */
    sqlite3_file *const file = wh_db_file(db);
    if (file->pMethods->xSync(file, SQLITE_SYNC_NORMAL) == SQLITE_OK) unlink(path.text);
    return WH_OK;
}

static void forget(state *one)
{
    wh_catalog_clear(&one->catalog);
    wh_db_close(one->view);
}

static wh_status vet(wh_db *db, const char *suffix, wh_status (*judge)(trial *, verdict *))
{
    char name[WH_MESSAGE_BYTES];
    (void)snprintf(name, sizeof name, "%s%s", db->name, suffix);
    const int fd = open(wh_side_path_of(wh_db_sqlite_path(db), suffix).text,
                        O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0) return WH_OK; /* nor can SQLite apply it, then */
    trial work = {.db = db, .overlay = {.fd = fd, .name = name}};
    verdict found = OWN;
    flock(fd, LOCK_EX); /* one judge at a time */
    wh_status status =
        fstat(fd, &work.side_file) == 0 ? WH_OK : wh_fail_system(name, "read", errno);
    if (status == WH_OK && work.side_file.st_nlink > 0) status = judge(&work, &found);
    if (status == WH_OK) status = carry_out(&work, suffix, found);
    forget(&work.as_is);
    forget(&work.applied);
    free(work.overlay.pages.items);
    close(fd);
    return status;
}

/* A writer at work holds the reserved lock, and whoever uses a log holds a shared one. */
static wh_status vet_under_lock(wh_db *db, sqlite3_file *file)
{
    int is_reserved = 0;
    const int code = file->pMethods->xCheckReservedLock(file, &is_reserved);
    if (code != SQLITE_OK) return wh_db_fail(db, code, "its header");
    if (is_reserved) return WH_OK;
    WH_TRY(wh_header_check_kind(db));
    WH_TRY(vet(db, WH_JOURNAL, judge_journal));
    const char *const archive = wh_db_sqlite_path(db);
    if (!wh_has_side_file(archive, WH_LOG)) return WH_OK;
    if (db->has_log && file->pMethods->xLock(file, SQLITE_LOCK_EXCLUSIVE) != SQLITE_OK)
        return WH_OK;
    WH_TRY(vet(db, WH_LOG, judge_log));
    /* SQLite makes the index anew, unless a user of the file that had this name still holds it. */
    if (!wh_db_has_moved(db)) unlink(wh_side_path_of(archive, WH_LOG_INDEX).text);
    return WH_OK;
}

wh_status wh_vet_side_files(wh_db *db)
{
    sqlite3_file *const file = wh_db_file(db);
    const int code = file->pMethods->xLock(file, SQLITE_LOCK_SHARED);
    if (code == SQLITE_BUSY) return WH_OK; /* whoever is writing has seen to them */
    if (code != SQLITE_OK) return wh_db_fail(db, code, "its header");
    const wh_status status = vet_under_lock(db, file);
    file->pMethods->xUnlock(file, SQLITE_LOCK_NONE);
    return status;
}

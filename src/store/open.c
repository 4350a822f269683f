/* Opens an archive that exists, whatever it was left with and whoever else is using it. */
#include "store/header.h"
#include "store/recovery.h"
#include "store/side_files.h"

#include "base/interrupt.h"
#include "store/shortcut.h"

#include <errno.h>
#include <sys/stat.h>

enum {
    REOPEN_TRIES = 8
};

#define BEGIN_WRITING                                                                              \
    "PRAGMA cell_size_check=ON; PRAGMA synchronous=EXTRA; PRAGMA secure_delete=FAST; BEGIN "       \
    "IMMEDIATE"

static wh_status check_is_file(const char *path)
{
    struct stat file;
    if (stat(path, &file) != 0) return wh_fail_system(path, "open the archive", errno);
    if (S_ISREG(file.st_mode)) return WH_OK;
    return wh_fail(WH_ERR_NOT_ARCHIVE, "%.1000s: not an archive but %s", path,
                   S_ISDIR(file.st_mode)
                       ? wh_wording("a folder", "a folder; make one with 'wordhuff pack'")
                       : "a pipe or a device; save it to a file first");
}

static bool has_side_files(const wh_db *db)
{
    const char *const path = wh_db_sqlite_path(db);
    return wh_has_side_file(path, WH_JOURNAL) || wh_has_side_file(path, WH_LOG);
}

static wh_status begin_reading(wh_db *db)
{
    return wh_db_begin(db, WH_BEGIN_READING);
}

/* An archive is meant to be one file, so one that another program has put in WAL mode is taken out
 * of it. SQLite refuses that while anyone else has it open, and then the log is used. */
static wh_status begin_writing(wh_db *db)
{
    db->is_in_place = true;
    WH_TRY(wh_db_begin(db, BEGIN_WRITING));
    if (!db->has_log) return WH_OK;
    WH_TRY(wh_db_execute(db, "COMMIT"));
    const wh_status status = wh_db_execute(db, "PRAGMA journal_mode=DELETE");
    if (status != WH_OK && status != WH_ERR_BUSY) return status;
    return wh_db_begin(db, BEGIN_WRITING);
}

/* With write access, where this user has it. While we wait for a lock, its holder may put a new
 * file in this one's place. */
static wh_status open_and_recover(const char *path, uint32_t wait_ms, wh_status (*begin)(wh_db *),
                                  wh_db **out)
{
    for (int tries = 1;; tries++) {
        WH_TRY(check_is_file(path));
        wh_db *db = NULL;
        WH_TRY(wh_db_connect(path, path, SQLITE_OPEN_READWRITE, wait_ms, &db));
        wh_status status = wh_header_check_kind(db);
        if (status == WH_OK && has_side_files(db)) status = wh_vet_side_files(db);
        if (status == WH_OK) status = begin(db);
        const bool moved = (status != WH_OK || db->is_in_place) && wh_db_has_moved(db);
        if (status == WH_OK && !moved) {
            *out = db;
            return WH_OK;
        }
        if (moved) status = wh_db_fail(db, SQLITE_BUSY, "");
        wh_db_close(db);
        if (!moved || tries == REOPEN_TRIES) return status;
    }
}

wh_status wh_db_open_to_read(const char *path, uint32_t wait_ms, wh_db **out)
{
    WH_TRY(check_is_file(path));
    wh_db *db = NULL;
    WH_TRY(wh_db_connect(path, path, SQLITE_OPEN_READONLY, wait_ms, &db));
    wh_status status = wh_header_check_kind(db);
    const bool is_alone = status == WH_OK && !db->has_log && !has_side_files(db);
    if (is_alone) status = begin_reading(db);
    if (is_alone && status == WH_OK) status = wh_db_allow_shortcut(db);
    if (is_alone && status == WH_OK) {
        *out = db;
        return WH_OK;
    }
    wh_db_close(db);
    /* It takes write access to roll a journal back, also one whose writer was killed while we
     * waited, and to leave no log behind. */
    if (status != WH_OK && status != WH_ERR_IO) return status;
    return open_and_recover(path, wait_ms, begin_reading, out);
}

wh_status wh_db_resume_writing(wh_db *db)
{
    return wh_db_begin(db, BEGIN_WRITING);
}

wh_status wh_db_open_to_write(const char *path, uint32_t wait_ms, wh_db **out)
{
    if (wh_is_interrupted()) return wh_fail_interrupted(path);
    return open_and_recover(path, wait_ms, begin_writing, out);
}

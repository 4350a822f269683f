#include "store/header.h"

#include "base/buffer.h"
#include "store/btree.h"

#include <inttypes.h>
#include <string.h>

enum {
    HEADER_BYTES = 100,
    PAGE_SIZE_AT = 16,
    READ_VERSION_AT = 19, /* 2 in WAL mode */
    CHANGE_COUNT_AT = 24,
    PAGE_COUNT_AT = 28,
    FREE_PAGES_AT = 36,
    USER_VERSION_AT = 60,
    APPLICATION_ID_AT = 68
};

typedef struct header {
    bool has_magic;
    uint32_t page_bytes, pages, free_pages, user_version, application_id;
} header;

/* The file's own header is out of date if the connection sees changes that are still in a log, or
 * are not yet committed. */
static wh_status ask_sqlite(wh_db *db, header *out)
{
    const struct {
        const char *sql;
        uint32_t *value;
    } questions[] = {{"PRAGMA main.page_size", &out->page_bytes},
                     {"PRAGMA main.page_count", &out->pages},
                     {"PRAGMA main.freelist_count", &out->free_pages},
                     {"PRAGMA main.user_version", &out->user_version},
                     {"PRAGMA main.application_id", &out->application_id}};
    for (size_t i = 0; i < WH_COUNT(questions); i++) {
        uint64_t answer = 0;
        WH_TRY(wh_db_ask(db, questions[i].sql, &answer));
        *questions[i].value = (uint32_t)answer;
    }
    db->file_bytes = (uint64_t)out->pages * out->page_bytes;
    return WH_OK;
}

static wh_status read_header(wh_db *db, header *out)
{
    static const char magic[] = "SQLite format 3";
    uint8_t bytes[HEADER_BYTES] = {0};
    sqlite3_file *const file = wh_db_file(db);
    sqlite3_int64 size = 0;
    int code = file->pMethods->xFileSize(file, &size);
    if (code == SQLITE_OK) code = file->pMethods->xRead(file, bytes, HEADER_BYTES, 0);
    if (code != SQLITE_OK && code != SQLITE_IOERR_SHORT_READ)
        return wh_db_fail(db, code, "its header");
    db->file_bytes = (uint64_t)size;
    db->has_log = bytes[READ_VERSION_AT] == 2;
    db->change_count = wh_load_be32(bytes + CHANGE_COUNT_AT);
    const uint32_t page_field = wh_load_be32(bytes + PAGE_SIZE_AT) >> 16;
    *out = (header){.has_magic =
                        size > 0 && memcmp(bytes, magic, WH_MIN(db->file_bytes, sizeof magic)) == 0,
                    .page_bytes = page_field == 1 ? 65536 : page_field,
                    .pages = wh_load_be32(bytes + PAGE_COUNT_AT),
                    .free_pages = wh_load_be32(bytes + FREE_PAGES_AT),
                    .user_version = wh_load_be32(bytes + USER_VERSION_AT),
                    .application_id = wh_load_be32(bytes + APPLICATION_ID_AT)};
    const bool may_be_stale = db->loan || (db->has_log && db->has_begun);
    return may_be_stale ? ask_sqlite(db, out) : WH_OK;
}

static wh_status fail_cut_short(const wh_db *db, uint64_t expected)
{
    return wh_fail(WH_ERR_TRUNCATED,
                   "%s: the archive is cut short: it has %" PRIu64 " bytes and needs %" PRIu64
                   "; copy or download it again, or %s",
                   db->name, db->file_bytes, expected,
                   wh_wording("repair what is left", "save what is left with 'wordhuff repair'"));
}

wh_status wh_header_check_kind(wh_db *db)
{
    header found = {0};
    WH_TRY(read_header(db, &found));
    const size_t name_len = strlen(db->name);
    if (!found.has_magic && db->file_bytes && name_len > 4 &&
        !strcmp(db->name + name_len - 4, ".whf"))
        return wh_fail(WH_ERR_NOT_ARCHIVE,
                       "%s: not an archive, or its start is damaged; if it was one, %s", db->name,
                       wh_wording("repair it", "use 'wordhuff repair'"));
    if (!found.has_magic)
        return wh_fail(WH_ERR_NOT_ARCHIVE, "%s: not an archive%s%s", db->name,
                       db->file_bytes ? "" : " (the file is empty)",
                       wh_wording("", "; make one with 'wordhuff pack'"));
    if (db->file_bytes < HEADER_BYTES) return fail_cut_short(db, HEADER_BYTES);
    if (found.application_id != WH_APPLICATION_ID)
        return wh_fail(WH_ERR_NOT_ARCHIVE,
                       "%s: not an archive but another program's SQLite database; check the name",
                       db->name);
    const uint32_t version = found.user_version;
    if (version > WH_FORMAT_VERSION)
        return wh_fail(WH_ERR_NEWER_FORMAT,
                       "%s: written in a newer format (%" PRIu32 "; this version reads up to %d); "
                       "upgrade wordhuff",
                       db->name, version, WH_FORMAT_VERSION);
    db->format = version;
    return version == 0 ? wh_fail_damaged(db, "its header") : WH_OK;
}

wh_status wh_header_check_size(wh_db *db)
{
    header found = {0};
    WH_TRY(read_header(db, &found));
    db->page_bytes = found.page_bytes;
    if (db->page_bytes < WH_MIN_PAGE_BYTES || (db->page_bytes & (db->page_bytes - 1)))
        return wh_fail_damaged(db, "its header");
    const uint64_t expected = (uint64_t)found.pages * db->page_bytes;
    db->free_bytes = WH_MIN((uint64_t)found.free_pages * db->page_bytes, expected);
    return db->file_bytes < expected ? fail_cut_short(db, expected) : WH_OK;
}

#include "store/header.h"

#include "base/buffer.h"
#include "base/bytes.h"

#include <inttypes.h>

enum {
    HEADER_BYTES = 100,
    PAGE_SIZE_AT = 16,
    PAGE_COUNT_AT = 28,
    FREE_PAGES_AT = 36,
    USER_VERSION_AT = 60,
    APPLICATION_ID_AT = 68
};

static uint32_t field(const uint8_t *header, size_t at)
{
    return (uint32_t)(wh_load_be64(header + at) >> 32);
}

static wh_status read_header(wh_db *db, uint8_t header[HEADER_BYTES])
{
    sqlite3_file *file = NULL;
    sqlite3_int64 size = 0;
    int code = sqlite3_file_control(db->sqlite, "main", SQLITE_FCNTL_FILE_POINTER, &file);
    if (code == SQLITE_OK) code = file->pMethods->xFileSize(file, &size);
    if (code == SQLITE_OK) code = file->pMethods->xRead(file, header, HEADER_BYTES, 0);
    if (code != SQLITE_OK && code != SQLITE_IOERR_SHORT_READ)
        return wh_db_fail(db, code, "its header");
    db->file_bytes = (uint64_t)size;
    return WH_OK;
}

static wh_status fail_cut_short(const wh_db *db, uint64_t expected)
{
    return wh_fail(WH_ERR_TRUNCATED,
                   "%s: the archive is cut short: it has %" PRIu64 " bytes and needs %" PRIu64
                   "; copy or download it again",
                   db->name, db->file_bytes, expected);
}

wh_status wh_header_check_kind(wh_db *db)
{
    static const char magic[] = "SQLite format 3";
    uint8_t header[HEADER_BYTES] = {0};
    WH_TRY(read_header(db, header));
    if (db->file_bytes == 0 || memcmp(header, magic, WH_MIN(db->file_bytes, sizeof magic)) != 0)
        return wh_fail(WH_ERR_NOT_ARCHIVE, "%s: not an archive%s%s", db->name,
                       db->file_bytes ? "" : " (the file is empty)",
                       wh_wording("", "; make one with 'wordhuff pack'"));
    if (db->file_bytes < HEADER_BYTES) return fail_cut_short(db, HEADER_BYTES);
    if (field(header, APPLICATION_ID_AT) != WH_APPLICATION_ID)
        return wh_fail(WH_ERR_NOT_ARCHIVE,
                       "%s: not an archive but another program's SQLite database; check the name",
                       db->name);
    const uint32_t version = field(header, USER_VERSION_AT);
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
    uint8_t header[HEADER_BYTES] = {0};
    WH_TRY(read_header(db, header));
    const uint32_t page_field = field(header, PAGE_SIZE_AT) >> 16;
    db->page_bytes = page_field == 1 ? 65536 : page_field;
    if (db->page_bytes < 512 || (db->page_bytes & (db->page_bytes - 1)))
        return wh_fail_damaged(db, "its header");
    const uint64_t expected = (uint64_t)field(header, PAGE_COUNT_AT) * db->page_bytes;
    db->free_bytes = WH_MIN((uint64_t)field(header, FREE_PAGES_AT) * db->page_bytes, expected);
    return db->file_bytes < expected ? fail_cut_short(db, expected) : WH_OK;
}

/* The entry point, and the passage of archives, errors and values between the two libraries. */
#include "sqlext/sqlext.h"

SQLITE_EXTENSION_INIT1

/* SQLite derives this name from that of the file, wordhuff_sqlite.so. */
WH_API int sqlite3_wordhuffsqlite_init(sqlite3 *db, char **message,
                                       const sqlite3_api_routines *api);

int sqlite3_wordhuffsqlite_init(sqlite3 *db, char **message, const sqlite3_api_routines *api)
{
    SQLITE_EXTENSION_INIT2(api)
    if (sqlite3_libversion_number() < 3026000) {
        *message = sqlite3_mprintf("wordhuff needs SQLite 3.26 or later");
        return SQLITE_ERROR;
    }
    int code = sqlite3_create_module(db, "wh_vocabulary", &vocabulary_module, NULL);
    if (code == SQLITE_OK) code = sqlite3_create_module(db, "wh_search", &search_module, NULL);
    if (code != SQLITE_OK) return code;
    return sqlite3_create_function(db, "wh_text", 1, SQLITE_UTF8, NULL, text_function, NULL, NULL);
}

int open_main_archive(sqlite3 *db, wh_archive **out, char **message)
{
    const char *path = sqlite3_db_filename(db, "main");
    if (path && *path) return to_sqlite_code(wh_archive_open(path, NULL, out), message);
    sqlite3_free(*message);
    *message = sqlite3_mprintf("the main database is not a file; open a .whf archive as it");
    return SQLITE_ERROR;
}

int to_sqlite_code(wh_status status, char **message)
{
    if (status == WH_OK || status == WH_DONE) return SQLITE_OK;
    sqlite3_free(*message);
    *message = sqlite3_mprintf("%s", wh_last_error());
    switch (status) {
    case WH_ERR_NOMEM: return SQLITE_NOMEM;
    case WH_ERR_IO: return SQLITE_IOERR;
    case WH_ERR_TRUNCATED:
    case WH_ERR_CORRUPT: return SQLITE_CORRUPT;
    default: return SQLITE_ERROR;
    }
}

/* The length of the well-formed character at `bytes`; 0 if there is none, or it is NUL. */
static size_t character_length(const unsigned char *bytes, size_t left)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (bytes[0] < 0x80) return bytes[0] != 0;
    const size_t len = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || len > left) return 0;
    uint32_t value = bytes[0] & (0x7Fu >> len);
    for (size_t i = 1; i < len; i++) {
        if ((bytes[i] & 0xC0) != 0x80) return 0;
        value = value << 6 | (bytes[i] & 0x3Fu);
    }
    const bool surrogate = value >= 0xD800 && value <= 0xDFFF;
    return value >= least[len] && value <= 0x10FFFF && !surrogate ? len : 0;
}

void result_bytes(sqlite3_context *context, wh_text text)
{
    for (size_t at = 0; at < text.len;) {
        const size_t len = character_length((const unsigned char *)text.bytes + at, text.len - at);
        if (len == 0) {
            sqlite3_result_blob64(context, text.bytes, text.len, SQLITE_TRANSIENT);
            return;
        }
        at += len;
    }
    /* A null pointer would give NULL, not the empty string. */
    sqlite3_result_text64(context, text.len ? text.bytes : "", text.len, SQLITE_TRANSIENT,
                          SQLITE_UTF8);
}

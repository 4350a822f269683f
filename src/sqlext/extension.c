/* The entry point. */
#include "sqlext/sqlext.h"

SQLITE_EXTENSION_INIT1

/* SQLite derives this name from that of the file, wordhuff_sqlite.so. */
WH_API int sqlite3_wordhuffsqlite_init(sqlite3 *db, char **message,
                                       const sqlite3_api_routines *api);

int sqlite3_wordhuffsqlite_init(sqlite3 *db, char **message, const sqlite3_api_routines *api)
{
    if (sqlite3_api && sqlite3_api != api) {
        *message =
            api->mprintf("another copy of SQLite in this process has loaded wordhuff already");
        return SQLITE_ERROR;
    }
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

/* The passage of errors and values between the two libraries. */
#include "sqlext/sqlext.h"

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

void result_bytes(sqlite3_context *context, wh_text text)
{
    /* A null pointer would give NULL, not the empty string. */
    if (wh_is_sql_text(text))
        sqlite3_result_text64(context, text.len ? text.bytes : "", text.len, SQLITE_TRANSIENT,
                              SQLITE_UTF8);
    else
        sqlite3_result_blob64(context, text.bytes, text.len, SQLITE_TRANSIENT);
}

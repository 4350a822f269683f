/* wh_text(name): the searchable text of one document. */
#include "sqlext/sqlext.h"

#include <limits.h>
#include <stdlib.h>

/* SQLite keeps data under a negative number until the statement ends, as for its own JSON cache.
 * That spares each row of a statement the loading of the names and the vocabulary. Should SQLite
 * drop the data sooner, the archive is merely opened again. */
enum {
    ARCHIVE_SLOT = -0x5748
};

typedef struct open_archive {
    wh_archive *archive;
    wh_texts *texts;
} open_archive;

static void close_archive(void *data)
{
    open_archive *const opened = data;
    wh_texts_free(opened->texts);
    wh_archive_close(opened->archive);
    free(opened);
}

static int open_main_archive(sqlite3 *db, open_archive **out, char **message)
{
    open_archive *const opened = calloc(1, sizeof *opened);
    if (!opened) return SQLITE_NOMEM;
    wh_status status = wh_archive_open_hosted(db, &opened->archive);
    if (status == WH_OK) status = wh_texts_new(opened->archive, &opened->texts);
    const int code = to_sqlite_code(status, message);
    if (code == SQLITE_OK)
        *out = opened;
    else
        close_archive(opened);
    return code;
}

static wh_status append_text(void *context, const void *bytes, size_t len)
{
    sqlite3_str *text = context;
    if (len > INT_MAX) return WH_ERR_LIMIT;
    sqlite3_str_append(text, bytes, (int)len);
    return sqlite3_str_errcode(text) == SQLITE_OK ? WH_OK : WH_ERR_LIMIT;
}

static int read_document(sqlite3_context *context, wh_texts *texts, const char *name,
                         char **message)
{
    sqlite3_str *text = sqlite3_str_new(sqlite3_context_db_handle(context));
    const wh_status status = wh_texts_read(texts, name, append_text, text);
    int code = sqlite3_str_errcode(text);
    if (code == SQLITE_TOOBIG)
        *message = sqlite3_mprintf("%s: too long for an SQL value; use 'wordhuff cat'", name);
    if (code == SQLITE_OK) code = to_sqlite_code(status, message);
    if (code == SQLITE_OK)
        result_bytes(context, (wh_text){sqlite3_str_value(text), (size_t)sqlite3_str_length(text)});
    sqlite3_free(sqlite3_str_finish(text));
    return code;
}

void text_function(sqlite3_context *context, int argument_count, sqlite3_value **arguments)
{
    (void)argument_count;
    if (sqlite3_value_type(arguments[0]) == SQLITE_NULL) return;
    const char *name = (const char *)sqlite3_value_text(arguments[0]);
    open_archive *const kept = sqlite3_get_auxdata(context, ARCHIVE_SLOT);
    open_archive *opened = kept;
    char *message = NULL;

    int code = name ? SQLITE_OK : SQLITE_NOMEM;
    if (code == SQLITE_OK && !kept)
        code = open_main_archive(sqlite3_context_db_handle(context), &opened, &message);
    if (code == SQLITE_OK) code = read_document(context, opened->texts, name, &message);
    if (opened != kept) sqlite3_set_auxdata(context, ARCHIVE_SLOT, opened, close_archive);

    if (message) sqlite3_result_error(context, message, -1);
    if (code != SQLITE_OK) sqlite3_result_error_code(context, code);
    sqlite3_free(message);
}

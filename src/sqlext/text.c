/* wh_text(name): the searchable text of one document. */
#include "sqlext/sqlext.h"

#include <limits.h>
#include <string.h>

/* SQLite keeps data under a negative number until the statement ends, as for its own JSON cache.
 * That spares each row of a statement the loading of the vocabulary. Should SQLite drop the data
 * sooner, the archive is merely opened again. */
enum {
    ARCHIVE_SLOT = -0x5748
};

static void close_archive(void *archive)
{
    wh_archive_close(archive);
}

typedef struct name_check {
    const char *name;
    bool is_folder;
} name_check;

static wh_status check_name(void *context, const wh_document *document)
{
    name_check *check = context;
    check->is_folder = strlen(document->name) > strlen(check->name);
    return WH_DONE;
}

static wh_status append_text(void *context, const void *bytes, size_t len)
{
    sqlite3_str *text = context;
    if (len > INT_MAX) return WH_ERR_LIMIT;
    sqlite3_str_append(text, bytes, (int)len);
    return sqlite3_str_errcode(text) == SQLITE_OK ? WH_OK : WH_ERR_LIMIT;
}

static int read_document(sqlite3_context *context, wh_archive *archive, const char *name,
                         char **message)
{
    name_check check = {.name = name};
    wh_status status = wh_archive_list(archive, &name, 1, check_name, &check);
    if (status != WH_OK) return to_sqlite_code(status, message);
    if (check.is_folder) {
        *message = sqlite3_mprintf("%s: is a folder; name one of its documents", name);
        return SQLITE_ERROR;
    }

    sqlite3_str *text = sqlite3_str_new(sqlite3_context_db_handle(context));
    const wh_read_options options = {.utf8 = true};
    status = wh_archive_read(archive, &name, 1, &options, append_text, text);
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
    wh_archive *const kept = sqlite3_get_auxdata(context, ARCHIVE_SLOT);
    wh_archive *archive = kept;
    char *message = NULL;

    int code = name ? SQLITE_OK : SQLITE_NOMEM;
    if (code == SQLITE_OK && !kept)
        code = open_main_archive(sqlite3_context_db_handle(context), &archive, &message);
    if (code == SQLITE_OK) code = read_document(context, archive, name, &message);
    if (archive != kept) sqlite3_set_auxdata(context, ARCHIVE_SLOT, archive, close_archive);

    if (message) sqlite3_result_error(context, message, -1);
    if (code != SQLITE_OK) sqlite3_result_error_code(context, code);
    sqlite3_free(message);
}

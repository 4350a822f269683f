/* All that the SQLite extension may use beyond wordhuff.h. */
#ifndef WH_READ_HOSTED_H
#define WH_READ_HOSTED_H

#include "wordhuff.h"

struct sqlite3;

/* Opens the main database of `host`, in the state that `host` sees. The store must be compiled to
 * call the host's SQLite. Close the archive before the host. */
wh_status wh_archive_open_hosted(struct sqlite3 *host, wh_archive **out);

/* Gives the texts of many documents, each at a cost that does not grow with their number. */
typedef struct wh_texts wh_texts;

wh_status wh_texts_new(wh_archive *archive, wh_texts **out);
void wh_texts_free(wh_texts *texts);
/* Writes what wh_archive_read() does with the utf8 option, but refuses the name of a folder. */
wh_status wh_texts_read(wh_texts *texts, const char *name, wh_write_fn write, void *context);

/* Whether it is valid UTF-8 without NULs. */
bool wh_is_sql_text(wh_text text);

#endif

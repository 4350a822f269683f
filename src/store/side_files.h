/* The files that SQLite keeps beside a database: a journal, or a write-ahead log with its index.
 * It applies them to whatever file has the database's name. Each `archive` here is a path whose
 * last part is no link. */
#ifndef WH_STORE_SIDE_FILES_H
#define WH_STORE_SIDE_FILES_H

#include "base/error.h"

#include <limits.h>

#define WH_JOURNAL "-journal"
#define WH_LOG "-wal"
#define WH_LOG_INDEX "-shm"

typedef struct wh_side_path {
    char text[PATH_MAX + sizeof WH_JOURNAL];
} wh_side_path;

wh_side_path wh_side_path_of(const char *archive, const char *suffix);
bool wh_has_side_file(const char *archive, const char *suffix);

/* Renames it to ARCHIVE-orphan1 or the next number that is free, since it may be all that can mend
 * a file that was moved away. */
wh_status wh_set_side_file_aside(const char *archive, const char *suffix, const char *shown);

/* Before a new file takes the name: gets rid of those that SQLite would apply to it. */
wh_status wh_clear_side_files(const char *archive, const char *shown);

#endif

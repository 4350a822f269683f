/* A client with a copy of SQLite of its own, when it is linked statically. It opens the database
 * named first, loads the extension named second, and takes the other arguments in turn: SQL, whose
 * rows it prints, or "!" and a shell command. */
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>

static int print_row(void *context, int count, char **values, char **names)
{
    (void)context, (void)names;
    for (int i = 0; i < count; i++) printf("%s%s", values[i], i + 1 < count ? "|" : "\n");
    return fflush(stdout);
}

int main(int argc, char **argv)
{
    sqlite3 *db = NULL;
    char *message = NULL;
    unsetenv("LD_PRELOAD");
    if (argc < 3 || sqlite3_open(argv[1], &db) != SQLITE_OK) return 2;
    sqlite3_enable_load_extension(db, 1);
    int code = sqlite3_load_extension(db, argv[2], NULL, &message);
    for (int i = 3; code == SQLITE_OK && i < argc; i++) {
        /* NOLINTNEXTLINE(cert-env33-c) */
        code = argv[i][0] == '!' ? system(argv[i] + 1)
                                 : sqlite3_exec(db, argv[i], print_row, NULL, &message);
    }
    if (message) (void)fputs(message, stderr);
    sqlite3_free(message);
    return sqlite3_close(db) != SQLITE_OK || code != SQLITE_OK;
}

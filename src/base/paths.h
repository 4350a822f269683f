/* Paths of files. Each result is to be freed, and is NULL when out of memory. */
#ifndef WH_BASE_PATHS_H
#define WH_BASE_PATHS_H

/* The folder that holds `path`. */
char *wh_directory_of(const char *path);

/* A path to the same file whose last part is no link; `path` itself if there is no such file. */
char *wh_resolve_path(const char *path);

#endif

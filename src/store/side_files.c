#include "store/side_files.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

wh_side_path wh_side_path_of(const char *archive, const char *suffix)
{
    wh_side_path path;
    (void)snprintf(path.text, sizeof path.text, "%s%s", archive, suffix);
    return path;
}

bool wh_has_side_file(const char *archive, const char *suffix)
{
    return access(wh_side_path_of(archive, suffix).text, F_OK) == 0;
}

wh_status wh_set_side_file_aside(const char *archive, const char *suffix, const char *shown)
{
    const wh_side_path from = wh_side_path_of(archive, suffix);
    char orphan[sizeof "-orphan4294967295"];
    uint32_t number = 1;
    do (void)snprintf(orphan, sizeof orphan, "-orphan%" PRIu32, number++);
    while (wh_has_side_file(archive, orphan));
    if (rename(from.text, wh_side_path_of(archive, orphan).text) == 0 || errno == ENOENT)
        return WH_OK;
    return wh_fail(WH_ERR_IO,
                   "%.1000s: the %s file beside it belongs to another file, and would ruin it; "
                   "move that away, as a user who may write in the folder",
                   shown, suffix);
}

static wh_status clear(const char *archive, const char *suffix, const char *shown)
{
    struct stat file;
    const bool has_content = stat(wh_side_path_of(archive, suffix).text, &file) == 0 &&
                             S_ISREG(file.st_mode) && file.st_size > 0;
    return has_content ? wh_set_side_file_aside(archive, suffix, shown) : WH_OK;
}

wh_status wh_clear_side_files(const char *archive, const char *shown)
{
    WH_TRY(clear(archive, WH_JOURNAL, shown));
    return clear(archive, WH_LOG, shown);
}

#include "cli/commands/archives.h"

#include <locale.h>
#include <unistd.h>

#include "cli/base/messages.h"
#include "cli/base/paths.h"

static uint64_t wait_seconds;
static bool has_wait;
static string_list includes, excludes;

const cli_option wait_options[] = {
    {"wait", 0, "wait this long for an archive that is in use (default 30)", .value = "SECONDS",
     .max = UINT32_MAX / 1000, .number = &wait_seconds, .flag = &has_wait},
    {0},
};

const cli_option filter_options[] = {
    {"include", 0, "take only the names that match GLOB", .value = "GLOB", .list = &includes},
    {"exclude", 0, "leave out the names that match GLOB", .value = "GLOB", .list = &excludes},
    {0},
};

void use_utf8_globs(void)
{
    (void)setlocale(LC_CTYPE, "C.UTF-8");
}

uint32_t chosen_wait_ms(void)
{
    if (has_wait && wait_seconds == 0) return 1; /* the library takes 0 for its default */
    return (uint32_t)wait_seconds * 1000;
}

wh_name_filter chosen_filter(void)
{
    if (includes.count + excludes.count > 0) use_utf8_globs();
    return (wh_name_filter){includes.items, includes.count, excludes.items, excludes.count};
}

bool looks_like_archive(const char *argument)
{
    return has_suffix(argument, ".whf") && access(argument, F_OK) == 0;
}

wh_open_options chosen_open_options(void)
{
    return (wh_open_options){.threads = (uint32_t)common.threads, .wait_ms = chosen_wait_ms()};
}

wh_status open_archive(const char *path, wh_archive **out)
{
    const wh_open_options options = chosen_open_options();
    return wh_archive_open(path, &options, out);
}

int with_archive(string_list operands, wh_status (*use)(wh_archive *archive, string_list rest))
{
    wh_archive *archive = NULL;
    wh_status status = open_archive(operands.items[0], &archive);
    if (status == WH_OK)
        status = use(archive, (string_list){operands.items + 1, operands.count - 1});
    const int exit_status = exit_status_of(status);
    wh_archive_close(archive);
    return exit_status;
}

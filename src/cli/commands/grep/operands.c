#include "cli/commands/grep/operands.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "cli/base/messages.h"
#include "cli/commands/grep/files.h"
#include "cli/commands/grep/names.h"

/* In the order of --directories and --devices. */
enum {
    ACTION_READ = 1,
    ACTION_SKIP,
    ACTION_RECURSE
};

static struct {
    int folders, devices;
    bool follows_links;
    const char *stdin_name;
} settings = {.stdin_name = "(standard input)"};

const cli_option grep_operand_options[] = {
    {"recursive", 'r', "search folders, as by default; with no operand, the current one",
     .choice = &settings.folders, .constant = ACTION_RECURSE},
    {"dereference-recursive", 'R', "the same, and follow the links in them",
     .choice = &settings.folders, .constant = ACTION_RECURSE, .flag = &settings.follows_links},
    {"directories", 'd', "what to do with a folder: read (an error), skip or recurse",
     .value = "ACTION", .choices = "read|skip|recurse", .choice = &settings.folders},
    {"devices", 'D', "read or skip pipes and devices (default: read only operands)",
     .value = "ACTION", .choices = "read|skip", .choice = &settings.devices},
    {"label", 0, "the name of standard input", .value = "NAME", .text = &settings.stdin_name},
    {"no-messages", 's', "say nothing of missing or unreadable files",
     .flag = &grep_hides_unreadable},
    {0},
};

bool grep_was_told_to_recurse(void)
{
    return settings.folders == ACTION_RECURSE;
}

typedef struct operand_search {
    search_run run; /* first, so that its callback can find the rest */
    grep_stream stream;
    bool has_one_operand;
} operand_search;

/* A folder that is being walked, and those around it. */
typedef struct ancestry {
    const struct stat *folder;
    const struct ancestry *outer;
} ancestry;

static int search_path(operand_search *search, const char *path, const ancestry *inside);

static int is_entry(const struct dirent *entry)
{
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

static int in_byte_order(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

/* An empty `path` is the current folder, whose files are named without "./". */
static int search_entries(operand_search *search, const char *path, const ancestry *inside)
{
    struct dirent **entries = NULL;
    const int count = scandir(*path ? path : ".", &entries, is_entry, in_byte_order);
    if (count < 0) return fail_unreadable(*path ? path : ".", "open");
    byte_buffer child = {0};
    size_t len = strlen(path);
    while (len > 0 && path[len - 1] == '/') len--;
    buffer_append(&child, path, len);
    if (*path) buffer_append(&child, "/", 1);
    const size_t name_start = child.len;
    int status = EXIT_DONE;
    for (int i = 0; i < count; i++) {
        child.len = name_start;
        buffer_append(&child, entries[i]->d_name, strlen(entries[i]->d_name) + 1);
        free(entries[i]);
        if (!is_finished(&search->run) && search_path(search, child.bytes, inside) != EXIT_DONE)
            status = EXIT_ERROR;
    }
    free(entries);
    free(child.bytes);
    return status;
}

static int search_folder(operand_search *search, const char *path, const ancestry *here)
{
    if (settings.folders == ACTION_SKIP || (*path && !grep_wants_folder(path, !here->outer)))
        return EXIT_DONE;
    if (settings.folders == ACTION_READ) {
        errno = EISDIR;
        return fail_unreadable(path, "read");
    }
    for (const ancestry *at = here->outer; at; at = at->outer) {
        if (at->folder->st_dev != here->folder->st_dev ||
            at->folder->st_ino != here->folder->st_ino)
            continue;
        if (!grep_hides_unreadable) warning("%s: recursive directory loop", path);
        return EXIT_DONE;
    }
    return search_entries(search, path, here);
}

/* `inside` is NULL for an operand. */
static int search_path(operand_search *search, const char *path, const ancestry *inside)
{
    struct stat about;
    if ((inside && !settings.follows_links ? lstat(path, &about) : stat(path, &about)) != 0)
        return fail_unreadable(path, "open");
    if (S_ISDIR(about.st_mode)) return search_folder(search, path, &(ancestry){&about, inside});
    const bool reads_devices = settings.devices ? settings.devices == ACTION_READ : !inside;
    if (S_ISLNK(about.st_mode) || (!S_ISREG(about.st_mode) && !reads_devices)) return EXIT_DONE;
    const grep_file file = {path, path, .is_operand = !inside,
                            .is_alone = !inside && search->has_one_operand};
    return search_file(&search->stream, &file);
}

static int search_operand(search_run *run, const char *path)
{
    operand_search *search = (operand_search *)run;
    if (strcmp(path, "-") != 0) return search_path(search, path, NULL);
    const grep_file file = {NULL, settings.stdin_name, .is_operand = true,
                            .is_alone = search->has_one_operand};
    return search_file(&search->stream, &file);
}

static int search_current_folder(search_run *run, const char *path)
{
    struct stat about;
    if (stat(path, &about) != 0) return fail_unreadable(path, "open");
    return search_folder((operand_search *)run, "", &(ancestry){&about, NULL});
}

int grep_operands(search_run run, string_list operands)
{
    operand_search search = {.run = run, .has_one_operand = operands.count == 1};
    search.stream.run = &search.run;
    search.run.search_operand = operands.count ? search_operand : search_current_folder;
    const char *here = ".";
    const int status =
        search_operands(&search.run, operands.count ? operands : (string_list){&here, 1});
    grep_stream_free(&search.stream);
    return status;
}

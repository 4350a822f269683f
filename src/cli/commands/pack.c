/* pack and add. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/base/list_file.h"
#include "cli/base/messages.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/commands/writing.h"

static struct {
    const char *output, *stdin_name, *encoding;
    string_list lists;
    bool force, expand, keep_going, null, has_name, follow_links, keep_old;
} settings = {.stdin_name = "stdin"};

static const cli_option pack_options[] = {
    {"output", 'o', "the archive to make (default: the first PATH's own name with .whf, here)",
     .value = "ARCHIVE", .text = &settings.output},
    {"force", 'f', "replace ARCHIVE if it is a wordhuff archive", .flag = &settings.force},
    {0},
};

static const cli_option input_options[] = {
    {"name", 0, "the name of the document read from - (default: stdin)", .value = "NAME",
     .text = &settings.stdin_name, .flag = &settings.has_name},
    {"files-from", 'T', "also take the paths in FILE, one a line; - is standard input",
     .value = "FILE", .list = &settings.lists},
    {"null", '0', "those paths end with NUL, as from find -print0", .needs = "files-from",
     .flag = &settings.null},
    {"follow-links", 'L', "follow symbolic links inside folders too",
     .flag = &settings.follow_links},
    {"expand", 0, "store the members of compressed files, tar, zip and 7z",
     .flag = &settings.expand},
    {"encoding", 0, "the encoding of every input (default: detect it)", .value = "NAME",
     .text = &settings.encoding},
    {"keep-going", 'k', "name an unreadable input, go on without it, and exit 2",
     .flag = &settings.keep_going},
    {0},
};

static const cli_option add_options[] = {
    {"keep-old", 0, "keep what would be replaced as NAME.~1~, unless its bytes are still there",
     .flag = &settings.keep_old},
    {0},
};

static int check_inputs(string_list paths)
{
    if (paths.count == 0 && settings.lists.count == 0)
        return usage_error("nothing to store: name files or folders, or - for standard input");
    if (check_one_dash(count_dashes(paths) + count_dashes(settings.lists)) != EXIT_DONE)
        return EXIT_ERROR;
    if (settings.has_name && count_dashes(paths) == 0)
        return usage_error("--name names the document read from standard input; give - as a path, "
                           "or leave --name out");
    return EXIT_DONE;
}

/* The bar stays up between inputs, so success must not go through exit_status_of(). */
static int add_path(wh_writer *writer, const char *path, bool is_stdin)
{
    const wh_status status = is_stdin ? wh_writer_add_fd(writer, settings.stdin_name, STDIN_FILENO)
                                      : wh_writer_add_path(writer, path);
    return status == WH_OK ? EXIT_DONE : exit_status_of(status);
}

typedef struct listed_paths {
    wh_writer *writer;
    uint64_t count;
} listed_paths;

static int add_listed_path(void *context, const list_item *item)
{
    listed_paths *listed = context;
    listed->count++;
    return add_path(listed->writer, item->text.bytes, false);
}

typedef wh_status (*writer_start_fn)(const char *path, const wh_pack_options *options,
                                     wh_writer **out);

static int store(writer_start_fn start, const char *activity, const char *archive,
                 string_list paths, wh_write_summary *summary)
{
    wh_pack_options options = start_writing(activity);
    options.encoding = settings.encoding;
    options.force = settings.force;
    options.expand = settings.expand;
    options.keep_going = settings.keep_going;
    if (settings.follow_links) options.flags |= WH_PACK_FOLLOW_LINKS;
    if (settings.keep_old) options.flags |= WH_PACK_KEEP_OLD;

    wh_writer *writer = NULL;
    int status = exit_status_of(start(archive, &options, &writer));
    for (size_t i = 0; i < paths.count && status == EXIT_DONE; i++)
        status = add_path(writer, paths.items[i], strcmp(paths.items[i], "-") == 0);
    listed_paths listed = {writer, 0};
    for (size_t i = 0; i < settings.lists.count && status == EXIT_DONE; i++)
        status = read_list(settings.lists.items[i], settings.null ? LIST_WITH_NULS : LIST_OF_PATHS,
                           add_listed_path, &listed);
    /* The library takes a writer that was given no path as a wish for an empty archive. */
    if (status == EXIT_DONE && settings.force && paths.count + listed.count == 0 &&
        access(archive, F_OK) == 0)
        status = fail("%s: not replaced, since the list names no file; check the list, or delete "
                      "the archive first",
                      archive);
    if (status == EXIT_DONE) status = exit_status_of(wh_writer_commit(writer, summary));
    wh_writer_free(writer);
    return status;
}

static int report_left_out(const char *archive, uint64_t problems)
{
    if (problems == 0) return EXIT_DONE;
    return fail("%s: %" PRIu64
                " of the inputs could not be read whole, and what was not read is left out",
                archive, problems);
}

static wh_text last_component(const char *path)
{
    size_t end = strlen(path);
    while (end > 0 && path[end - 1] == '/') end--;
    size_t start = end;
    while (start > 0 && path[start - 1] != '/') start--;
    return (wh_text){path + start, end - start};
}

/* Leaves `name` empty if the path gives none. */
static void name_archive_after(const char *path, byte_buffer *name)
{
    wh_text stem = last_component(strcmp(path, "-") == 0 ? settings.stdin_name : path);
    const bool is_dots = stem.len <= 2 && memcmp(stem.bytes, "..", stem.len) == 0;
    char *resolved = is_dots ? realpath(path, NULL) : NULL;
    if (is_dots) stem = last_component(resolved ? resolved : "");
    if (stem.len > 0) {
        buffer_append(name, stem.bytes, stem.len);
        buffer_append(name, ".whf", sizeof ".whf");
    }
    free(resolved);
}

static int pack_into(const char *archive, string_list paths)
{
    if (!archive) return usage_error("the archive needs a name: give -o ARCHIVE");
    if (!check_output_path(archive)) return EXIT_ERROR;
    wh_write_summary summary = {0};
    if (store(wh_writer_create, "packing", archive, paths, &summary) != EXIT_DONE)
        return EXIT_ERROR;
    if (summary.documents == 0) notice("%s: no file was found, so the archive is empty", archive);
    show_summary(archive, "", &summary);
    return report_left_out(archive, summary.problems);
}

static int run_pack(string_list paths)
{
    if (check_inputs(paths) != EXIT_DONE) return EXIT_ERROR;
    byte_buffer default_name = {0};
    if (!settings.output && paths.count > 0) name_archive_after(paths.items[0], &default_name);
    const int status = pack_into(settings.output ? settings.output : default_name.bytes, paths);
    free(default_name.bytes);
    return status;
}

static int run_add(string_list operands)
{
    const char *archive = operands.items[0];
    const string_list paths = {operands.items + 1, operands.count - 1};
    wh_write_summary summary = {0};
    if (check_inputs(paths) != EXIT_DONE ||
        store(wh_writer_update, "adding", archive, paths, &summary) != EXIT_DONE)
        return EXIT_ERROR;

    char change[128];
    (void)snprintf(change, sizeof change,
                   "%" PRIu64 " added, %" PRIu64 " replaced, %" PRIu64 " unchanged",
                   summary.added - summary.replaced, summary.replaced, summary.unchanged);
    if (summary.added > 0) suggest_compacting(archive);
    show_summary(archive, change, &summary);
    return report_left_out(archive, summary.problems);
}

const cli_command pack_command = {
    .name = "pack",
    .operands = "PATH...",
    .summary = "make an archive of files and folders",
    .description =
        "Packs files, folders and standard input (-) into a new archive. A folder is read "
        "recursively, in byte order of name. A document's name is its path as given, less a "
        "leading /, ./ or ../.\n"
        "Words, and by default frequent sequences of words, become Huffman symbols. Any bytes come "
        "back exactly. If an input cannot be read, or two need one name, nothing is written. "
        "Whatever is left out gets a warning.",
    .examples = "wordhuff pack -o novels.whf novels/\n"
                "wordhuff pack --best --expand -o logs.whf logs.tar.gz\n"
                "dmesg | wordhuff pack --name boot.log -o boot.whf -",
    .options = {pack_options, input_options, filter_options, coding_options, parity_options,
                wait_options},
    .run = run_pack,
};

const cli_command add_command = {
    .name = "add",
    .operands = "ARCHIVE PATH...",
    .summary = "add documents to an archive, or replace them",
    .description = "Adds documents to an archive and replaces those of the same name. Unchanged "
                   "files are skipped, and the cost follows the new text, not the archive. The "
                   "change is made whole or not at all.",
    .examples = "wordhuff add novels.whf novels/\n"
                "wordhuff add --keep-old --expand logs.whf /var/log/nginx",
    .min_operands = 1,
    .options = {add_options, input_options, filter_options, coding_options, parity_options,
                wait_options},
    .run = run_add,
};

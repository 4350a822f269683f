#include "cli/commands/grep/files.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/base/escape.h"
#include "cli/base/messages.h"
#include "cli/base/paths.h"
#include "cli/commands/archives.h"
#include "cli/commands/grep/names.h"

#define SQLITE_MAGIC "SQLite format 3"
#define PACKING_MEMORY ((uint64_t)128 << 20)

bool grep_hides_unreadable, grep_only_opens;

/* A file that is open, with the latest bytes read from it. */
typedef struct open_file {
    const grep_file *file;
    int fd;
    struct stat about;
    char bytes[GREP_READ_BYTES];
    size_t len;
} open_file;

int fail_unreadable(const char *name, const char *action)
{
    if (grep_hides_unreadable) return EXIT_ERROR;
    return fail("%s: cannot %s: %s%s", name, action, strerror(errno),
                errno == ENOENT ? "; check the name" : "");
}

static int read_more(open_file *in)
{
    /* A pipe may keep us waiting, and the lines so far should not wait with us. */
    if (!S_ISREG(in->about.st_mode) && standard_output.used > 0) out_flush(&standard_output);
    ssize_t got;
    do got = read(in->fd, in->bytes, sizeof in->bytes);
    while (got < 0 && errno == EINTR);
    if (got < 0) return fail_unreadable(in->file->name, "read");
    in->len = (size_t)got;
    return EXIT_DONE;
}

static int search_plain_text(grep_stream *stream, open_file *in)
{
    const grep_document document = {.name = in->file->name,
                                    .is_alone = in->file->is_alone,
                                    .size = S_ISREG(in->about.st_mode) ? (uint64_t)in->about.st_size
                                                                       : UNKNOWN_SIZE,
                                    .text_end = ALL_TEXT};
    wh_status status = grep_stream_start(stream, document);
    while (status == WH_OK && in->len > 0) {
        status = grep_stream_write(stream, in->bytes, in->len);
        if (status == WH_OK && read_more(in) != EXIT_DONE) return EXIT_ERROR;
    }
    if (status == WH_OK || status == WH_DONE) status = grep_stream_end(stream);
    return status == WH_OK ? EXIT_DONE : fail("%s: %s", in->file->name, wh_last_error());
}

/* ---- Through a temporary archive ------------------------------------------------------------- */

static void show_trouble(void *context, wh_severity severity, const char *message)
{
    (void)context;
    if (severity == WH_WARNING) warning("%s", message);
    if (severity == WH_PROBLEM) fail("%s", message);
}

/* The archive loses its name as soon as it is open, so that no signal can leave it behind. */
static wh_status pack_and_open(int fd, const char *name, wh_write_summary *summary,
                               wh_archive **out)
{
    uint64_t serial = (uint64_t)getpid();
    /* If this fails, a name that is taken is still refused. */
    (void)!getrandom(&serial, sizeof serial, GRND_NONBLOCK);
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/wordhuff-%016" PRIx64 ".whf", scratch_folder(), serial);
    const wh_pack_options options = {.level = WH_LEVEL_FAST,
                                     .threads = (uint32_t)common.threads,
                                     .memory = PACKING_MEMORY,
                                     .expand = true,
                                     .keep_going = true,
                                     .observer = {.report = show_trouble},
                                     .flags = WH_PACK_WARNINGS,
                                     .reading = WH_READING_PLAIN};
    (void)umask(S_IRWXG | S_IRWXO); /* the text may be private */
    wh_writer *writer = NULL;
    wh_status status = wh_writer_create(path, &options, &writer);
    if (status == WH_OK) status = wh_writer_add_fd(writer, name, fd);
    if (status == WH_OK) status = wh_writer_commit(writer, summary);
    wh_writer_free(writer);
    if (status != WH_OK) return status;
    status = open_archive(path, out);
    (void)unlink(path);
    return status;
}

static int search_by_packing(grep_stream *stream, const grep_file *file, int fd)
{
    const char *path = file->path ? file->path : "stdin", *slash = strrchr(path, '/');
    wh_write_summary summary = {0};
    wh_archive *archive = NULL;
    wh_status status = pack_and_open(fd, slash ? slash + 1 : path, &summary, &archive);
    const bool is_one = summary.documents == 1;
    if (status == WH_OK)
        status = grep_documents(stream, archive,
                                (document_naming){.file = file->name,
                                                  .is_the_file = is_one,
                                                  .is_alone = is_one && file->is_alone,
                                                  .is_chosen = true});
    const int exit_status = exit_status_of(status);
    wh_archive_close(archive);
    return summary.problems > 0 ? EXIT_ERROR : exit_status;
}

/* The bytes that were looked at cannot go back into a pipe, so all of it is copied first. */
static int search_other_bytes(grep_stream *stream, open_file *in)
{
    if (S_ISREG(in->about.st_mode) && lseek(in->fd, -(off_t)in->len, SEEK_CUR) == 0)
        return search_by_packing(stream, in->file, in->fd);
    output *copy = out_open_scratch();
    if (!copy) return EXIT_ERROR;
    int status = EXIT_DONE;
    for (; status == EXIT_DONE && in->len > 0; status = read_more(in))
        out_large(copy, in->bytes, in->len);
    out_flush(copy);
    if (status == EXIT_DONE)
        status = lseek(copy->fd, 0, SEEK_SET) == 0 ? search_by_packing(stream, in->file, copy->fd)
                                                   : fail_unreadable(copy->name, "read");
    out_close(copy);
    return status;
}

/* ---- Telling the kinds apart ----------------------------------------------------------------- */

/* Takes the result of opening the file as an archive. */
static int search_archive(grep_stream *stream, const grep_file *file, wh_status status,
                          wh_archive *archive)
{
    if (grep_hides_unreadable && (status == WH_ERR_NOT_FOUND || status == WH_ERR_IO))
        return EXIT_ERROR;
    if (status == WH_OK && !grep_only_opens)
        status = grep_documents(stream, archive,
                                (document_naming){.file = file->is_operand ? NULL : file->name});
    const int exit_status = exit_status_of(status);
    wh_archive_close(archive);
    return exit_status;
}

/* No compressed file, container or UTF-16 starts that way. */
static bool starts_as_plain_text(const open_file *in)
{
    const wh_text start = {in->bytes, in->len - undecided_length(in->bytes, in->len)};
    return is_utf8(start) && (grep.null_data || !memchr(start.bytes, '\0', start.len));
}

static bool is_the_output(const struct stat *input)
{
    struct stat out;
    return S_ISREG(input->st_mode) && fstat(STDOUT_FILENO, &out) == 0 &&
           out.st_dev == input->st_dev && out.st_ino == input->st_ino;
}

static int search_open_file(grep_stream *stream, open_file *in)
{
    const grep_file *file = in->file;
    if (fstat(in->fd, &in->about) != 0) return fail_unreadable(file->name, "read");
    if (grep_shows_lines() && is_the_output(&in->about))
        return grep_hides_unreadable ? EXIT_ERROR
                                     : fail("%s: input file is also the output", file->name);
    if (read_more(in) != EXIT_DONE) return EXIT_ERROR;
    if (in->len >= sizeof SQLITE_MAGIC &&
        memcmp(in->bytes, SQLITE_MAGIC, sizeof SQLITE_MAGIC) == 0) {
        if (!file->path || !S_ISREG(in->about.st_mode))
            return fail(
                "%s: an archive is a database and cannot be streamed; give the name of its file",
                file->name);
        wh_archive *archive = NULL;
        const wh_status status = open_archive(file->path, &archive);
        if (status != WH_ERR_NOT_ARCHIVE) return search_archive(stream, file, status, archive);
    }
    if (grep_only_opens || (file->path && !grep_wants_file(file->path, file->is_operand)))
        return EXIT_DONE;
    if (starts_as_plain_text(in)) return search_plain_text(stream, in);
    if (file->path && strcasestr(file->path, ".whf."))
        warning("%s: if this is a compressed archive, its text is missed; decompress it first",
                file->name);
    return search_other_bytes(stream, in);
}

int search_file(grep_stream *stream, const grep_file *file)
{
    /* By its name alone, so that a damaged archive is an error and not a file without hits. */
    if (file->path && has_suffix(file->path, ".whf")) {
        if (!file->is_operand && !grep_wants_archive(file->path)) return EXIT_DONE;
        wh_archive *archive = NULL;
        const wh_status status = open_archive(file->path, &archive);
        return search_archive(stream, file, status, archive);
    }
    if (!file->is_operand && !grep_wants_file(file->path, false)) return EXIT_DONE;
    static open_file in; /* too large for the stack of a deep walk */
    in.file = file;
    in.fd = file->path ? open(file->path, O_RDONLY | O_CLOEXEC | O_NOCTTY) : STDIN_FILENO;
    if (in.fd < 0) return fail_unreadable(file->name, "open");
    const int status = search_open_file(stream, &in);
    if (file->path) (void)close(in.fd);
    return status;
}

#include "cli/base/list_file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/base/escape.h"
#include "cli/base/messages.h"

#define READ_BYTES ((size_t)64 << 10)
#define WIDEST_UNIT 4
#define UTF8_MARK "\xEF\xBB\xBF"

typedef struct input_file {
    const char *name;
    int fd;
    bool is_stdin, has_ended;
} input_file;

static int open_input(const char *path, input_file *file)
{
    const bool is_stdin = strcmp(path, "-") == 0;
    *file = (input_file){.name = is_stdin ? "standard input" : path,
                         .fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC),
                         .is_stdin = is_stdin};
    if (file->fd >= 0) return EXIT_DONE;
    return fail("%s: cannot open: %s%s", path, strerror(errno),
                errno == ENOENT ? "; check the name" : "");
}

/* Appends what one read gives, so that a pipe's items are taken as they come. */
static int read_more(input_file *file, byte_buffer *into)
{
    into->bytes = make_room(into->bytes, &into->capacity, into->len + READ_BYTES, 1);
    ssize_t got;
    do got = read(file->fd, into->bytes + into->len, READ_BYTES);
    while (got < 0 && errno == EINTR);
    if (got < 0) return fail("%s: cannot read: %s", file->name, strerror(errno));
    into->len += (size_t)got;
    file->has_ended = got == 0;
    return EXIT_DONE;
}

static void close_input(const input_file *file)
{
    if (!file->is_stdin) (void)close(file->fd);
}

int read_bytes(const char *path, size_t most, byte_buffer *content)
{
    input_file file;
    if (open_input(path, &file) != EXIT_DONE) return EXIT_ERROR;
    int status;
    do status = read_more(&file, content);
    while (status == EXIT_DONE && !file.has_ended && content->len <= most);
    close_input(&file);
    return status;
}

/* ---- Encodings ------------------------------------------------------------------------------- */

typedef struct unit_form {
    size_t width; /* 1 for bytes that stay as they are */
    bool is_big_endian;
} unit_form;

static uint32_t unit_at(unit_form form, const char *bytes)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < form.width; i++)
        unit = unit << 8 | (uint8_t)bytes[form.is_big_endian ? i : form.width - 1 - i];
    return unit;
}

/* UTF-32 comes first, since its mark starts as that of UTF-16 does. `cmd /u` writes no mark, but a
 * line end in UTF-16 has a NUL, which no list of lines has otherwise. */
static unit_form detect_form(const byte_buffer *start, list_kind kind)
{
    static const unit_form forms[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    const unit_form *const end = forms + sizeof forms / sizeof *forms;
    for (const unit_form *form = forms; form < end; form++)
        if (start->len >= form->width && unit_at(*form, start->bytes) == 0xFEFF) return *form;
    for (const unit_form *form = forms; form < end && kind != LIST_WITH_NULS; form++)
        for (size_t at = 0; at + form->width <= start->len; at += form->width)
            if (unit_at(*form, start->bytes + at) == '\n') return *form;
    return (unit_form){1, false};
}

static void append_utf8(byte_buffer *text, uint32_t code)
{
    static const uint8_t leads[] = {0, 0, 0xC0, 0xE0, 0xF0};
    const size_t len = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    uint8_t bytes[4];
    for (size_t i = len - 1; i > 0; i--, code >>= 6) bytes[i] = (uint8_t)(0x80 | (code & 63));
    bytes[0] = (uint8_t)(leads[len] | code);
    buffer_append(text, bytes, len);
}

/* ---- Items ----------------------------------------------------------------------------------- */

typedef struct list_reader {
    input_file file;
    list_kind kind;
    list_item_fn visit;
    void *context;
    unit_form form;
    byte_buffer unread, item;
    uint64_t items_ended;
    bool has_warned, follows_cr;
} list_reader;

/* macOS makes files called "Icon\r". */
static bool keeps_cr(list_kind kind, const char *text)
{
    struct stat file;
    return kind == LIST_WITH_NULS || (kind == LIST_OF_PATHS && lstat(text, &file) == 0);
}

static int end_item(list_reader *reader)
{
    const uint64_t number = ++reader->items_ended;
    buffer_append(&reader->item, "", 1);
    char *text = reader->item.bytes;
    size_t len = reader->item.len - 1;
    reader->item.len = 0;
    /* Lists that were joined have a mark at the start of each. */
    const size_t mark = strlen(UTF8_MARK);
    if ((number == 1 || reader->kind != LIST_WITH_NULS) && strncmp(text, UTF8_MARK, mark) == 0) {
        text += mark;
        len -= mark;
    }
    while (len > 0 && text[len - 1] == '\r' && !keeps_cr(reader->kind, text)) text[--len] = '\0';
    const list_item item = {{text, len}, number};
    if (reader->kind == LIST_OF_TEXTS && !reader->has_warned && !is_utf8(item.text)) {
        reader->has_warned = true;
        warning("%s: line %" PRIu64 " is not UTF-8, and is taken as bytes; save the list as UTF-8",
                reader->file.name, number);
    }
    return len > 0 ? reader->visit(reader->context, &item) : EXIT_DONE;
}

static int take_character(list_reader *reader, uint32_t code)
{
    /* Excel on a Mac ends lines with a bare CR. In a path, one may be part of the name. */
    if (reader->follows_cr && code != '\r' && code != '\n') {
        const int status = end_item(reader);
        if (status != EXIT_DONE) return status;
    }
    reader->follows_cr = code == '\r' && reader->kind == LIST_OF_TEXTS;
    const char *name = reader->file.name;
    const uint64_t number = reader->items_ended + 1;
    if (code == (reader->kind == LIST_WITH_NULS ? '\0' : '\n')) return end_item(reader);
    if (code == 0)
        return fail("%s: the list has NUL bytes; %s", name,
                    reader->kind == LIST_OF_PATHS ? "read it with --null" : "give one item a line");
    if (code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF))
        return fail("%s: line %" PRIu64 " is not valid UTF-%zu; save the list as UTF-8", name,
                    number, 8 * reader->form.width);
    if (reader->item.len >= (size_t)MAX_LIST_ITEM_MIB << 20)
        return fail("%s: line %" PRIu64 " passes the limit of %d MiB; is this a list?", name,
                    number, MAX_LIST_ITEM_MIB);
    if (reader->form.width == 1)
        buffer_append(&reader->item, &(uint8_t){(uint8_t)code}, 1);
    else
        append_utf8(&reader->item, code);
    return EXIT_DONE;
}

/* Takes the whole characters that have been read, and keeps the start of the next. */
static int take_unread(list_reader *reader)
{
    byte_buffer *unread = &reader->unread;
    const size_t width = reader->form.width;
    size_t at = 0;
    int status = EXIT_DONE;
    for (; status == EXIT_DONE && at + width <= unread->len; at += width) {
        uint32_t code = unit_at(reader->form, unread->bytes + at);
        if (width == 2 && (code & 0xFC00) == 0xD800) {
            if (at + 2 * width > unread->len) break;
            at += width;
            const uint32_t low = unit_at(reader->form, unread->bytes + at);
            if ((low & 0xFC00) == 0xDC00) code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
        }
        status = take_character(reader, code);
    }
    unread->len -= at;
    memmove(unread->bytes, unread->bytes + at, unread->len);
    return status;
}

static int read_items(list_reader *reader)
{
    do {
        if (read_more(&reader->file, &reader->unread) != EXIT_DONE) return EXIT_ERROR;
    } while (!reader->file.has_ended && reader->unread.len < WIDEST_UNIT);
    reader->form = detect_form(&reader->unread, reader->kind);
    int status = take_unread(reader);
    while (status == EXIT_DONE && !reader->file.has_ended) {
        status = read_more(&reader->file, &reader->unread);
        if (status == EXIT_DONE) status = take_unread(reader);
    }
    if (status != EXIT_DONE) return status;
    if (reader->unread.len == 0) return end_item(reader);
    return fail("%s: ends inside a character of UTF-%zu; save the list again, as UTF-8",
                reader->file.name, 8 * reader->form.width);
}

int read_list(const char *path, list_kind kind, list_item_fn visit, void *context)
{
    list_reader reader = {.kind = kind, .visit = visit, .context = context};
    if (open_input(path, &reader.file) != EXIT_DONE) return EXIT_ERROR;
    const int status = read_items(&reader);
    close_input(&reader.file);
    free(reader.unread.bytes);
    free(reader.item.bytes);
    return status;
}

#include "input/item.h"

#include "base/name_path.h"
#include "input/expand/expand.h"

#include <string.h>
#include <unistd.h>

static wh_status take_item(wh_input *input, const wh_item *item);

static void warn_of_container(wh_input *input, const wh_item *item, wh_container container)
{
    const char *const label = item->tape->now.label, *const kind = wh_container_name(container);
    const char *const option = wh_wording("the expand option", "--expand");
    if (!wh_can_expand(container))
        wh_input_warn(input, label,
                      "a %s file, stored as it is, since %s cannot open that; extract it first "
                      "for searches to see what it holds",
                      kind, option);
    else if (input->options->expand)
        wh_input_warn(input, label, "stored as it is, since %s opens only %d layers", option,
                      WH_MAX_NESTING);
    else
        wh_input_notice(input, WH_NOTICE_UNEXPANDED, label,
                        "a %s file, stored as it is; use %s to store what it holds", kind, option);
}

static wh_status route_item(wh_input *input, const wh_item *item)
{
    const char *const label = item->tape->now.label;
    if (strlen(item->source.name) > WH_MAX_NAME_BYTES || strlen(item->place) > WH_MAX_NAME_BYTES)
        return wh_fail_long_name(label);
    wh_container container = WH_CONTAINER_NONE;
    WH_TRY(wh_identify(input, item, &container));
    if (wh_can_expand(container) && input->options->expand && item->depth < WH_MAX_NESTING)
        return wh_expand(input, item, container, take_item);
    if (!item->is_included && !item->is_unfiltered) {
        if (container)
            wh_input_warn(input, label,
                          "skipped, though this %s file may hold what is included, "
                          "since it cannot be opened",
                          wh_container_name(container));
        return WH_OK;
    }
    if (!*item->source.name)
        return wh_fail(WH_ERR_ARGUMENT, "'%.1000s' cannot name a document; give it a file name",
                       label);
    WH_TRY(wh_store_document(input, item));
    if (container)
        warn_of_container(input, item, container);
    else if (input->options->expand && item->tape->now.size > 0 &&
             wh_is_named_as_container(item->source.name))
        wh_input_warn(input, label,
                      "stored as it is: it is named as a container, but does not start as one that "
                      "%s can open",
                      wh_wording("the expand option", "--expand"));
    return WH_OK;
}

static wh_status take_item(wh_input *input, const wh_item *item)
{
    const wh_status status = route_item(input, item);
    wh_tape_close(item->tape);
    return status;
}

/* Takes an item that is in no container. `size` is what the total counted for it. */
static wh_status take_outermost(wh_input *input, const wh_item *item, uint64_t size)
{
    input->bytes_before_item = input->done_bytes;
    input->item_bytes = 0;
    WH_TRY(take_item(input, item));
    const uint64_t end = input->bytes_before_item + size;
    return end > input->done_bytes ? wh_input_progress(input, end) : WH_OK;
}

/* `status` is NULL for memory. */
static wh_source pipe_source(const char *name, const struct stat *status)
{
    static const char lead[] = "(piped) "; /* so that it is not taken for a file of its name */
    wh_source source = {.name = name,
                        .mode = 0644,
                        .readable_by = 0444,
                        .group = getegid(),
                        .lead = {lead, status ? sizeof lead - 1 : 0},
                        .is_in_memory = !status};
    if (status && (S_ISREG(status->st_mode) || S_ISBLK(status->st_mode))) {
        source.readable_by = status->st_mode & 0444;
        source.group = status->st_gid;
    }
    return source;
}

static void notice_change(const wh_input *input, const char *path, int fd,
                          const struct stat *before)
{
    struct stat after;
    if (fstat(fd, &after) != 0) return;
    if (after.st_size != before->st_size || after.st_mtim.tv_sec != before->st_mtim.tv_sec ||
        after.st_mtim.tv_nsec != before->st_mtim.tv_nsec)
        wh_input_warn(input, path,
                      "changed while it was read, and is stored as it was seen; add it again when "
                      "it is at rest");
}

wh_status wh_take_file(wh_input *input, const char *path, const char *name, int fd,
                       const struct stat *status, wh_access way)
{
    wh_item item = {.place = name,
                    .tape = input->tapes,
                    .is_included = !input->options->expand ||
                                   wh_name_filter_accepts(&input->options->filter, name)};
    wh_tape_open_fd(item.tape, path, fd, status, 0);
    if (!S_ISREG(status->st_mode)) {
        item.source = pipe_source(name, status);
        return take_outermost(input, &item, 0);
    }
    item.source = wh_source_on_disk(path, name, status, way);
    const uint64_t size = (uint64_t)status->st_size;
    WH_TRY(take_outermost(input, &item, size));
    /* One read that gave the size expected is as good as a snapshot. */
    if (size >= WH_CHUNK_BYTES || input->item_bytes != size) notice_change(input, path, fd, status);
    return WH_OK;
}

wh_status wh_take_descriptor(wh_input *input, const char *name, int fd, const struct stat *status)
{
    const off_t origin = S_ISREG(status->st_mode) ? lseek(fd, 0, SEEK_CUR) : 0;
    const wh_item item = {.source = pipe_source(wh_name_of_path(name), status),
                          .place = wh_name_of_path(name),
                          .tape = input->tapes,
                          .is_unfiltered = true};
    wh_tape_open_fd(item.tape, name, fd, status, (uint64_t)WH_MAX(origin, 0));
    const uint64_t size = item.tape->now.claimed;
    wh_input_expect(input, size);
    WH_TRY(take_outermost(input, &item, size));
    if (size == 0) return WH_OK;
    notice_change(input, name, fd, status);
    (void)lseek(fd, 0, SEEK_END); /* where plain reads would have left it */
    return WH_OK;
}

wh_status wh_take_memory(wh_input *input, const char *name, const void *bytes, size_t len)
{
    const wh_item item = {.source = pipe_source(wh_name_of_path(name), NULL),
                          .place = wh_name_of_path(name),
                          .tape = input->tapes,
                          .is_unfiltered = true};
    wh_tape_open_memory(item.tape, name, bytes, len);
    wh_input_expect(input, len);
    return take_outermost(input, &item, len);
}

#include "input/intake.h"

#include "base/name_path.h"
#include "base/temporary.h"

#include <stdarg.h>
#include <stdio.h>

enum {
    NOTICES_OF_A_KIND = 50
};

bool wh_input_can_excuse(const wh_input *input, wh_status status)
{
    return input->options->keep_going && !input->must_stop && status != WH_ERR_NOMEM &&
           status != WH_ERR_CANCELLED;
}

wh_status wh_input_excuse(wh_input *input, wh_status status)
{
    if (status == WH_OK || !wh_input_can_excuse(input, status)) return status;
    input->problems++;
    wh_report(&input->options->observer, WH_PROBLEM, "%s", wh_last_error());
    return WH_OK;
}

void wh_input_notice(wh_input *input, wh_notice_kind kind, const char *label, const char *format,
                     ...)
{
    const char *const enough[WH_NOTICE_KINDS] = {
        wh_wording("more encodings were guessed; each document records its own",
                   "more encodings were guessed; list shows that of each document"),
        wh_wording("more containers are stored as they are",
                   "more containers are stored as they are; --expand reads through them")};
    const wh_observer *const observer = &input->options->observer;
    const wh_severity severity =
        kind == WH_NOTICE_UNEXPANDED ? wh_warning(input->options) : WH_NOTICE;
    const uint64_t earlier = input->notices[kind]++;
    if (earlier == NOTICES_OF_A_KIND) wh_report(observer, severity, "%s", enough[kind]);
    if (earlier >= NOTICES_OF_A_KIND) return;
    char message[WH_MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    wh_report(observer, severity, "%.1000s: %s", label, message);
}

void wh_input_warn(const wh_input *input, const char *label, const char *format, ...)
{
    char message[WH_MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    wh_report(&input->options->observer, wh_warning(input->options), "%.1000s: %s", label, message);
}

void wh_input_skip_special(const wh_input *input, const char *label, mode_t mode)
{
    const char *const what = S_ISLNK(mode)    ? "a symbolic link"
                             : S_ISFIFO(mode) ? "a named pipe"
                             : S_ISSOCK(mode) ? "a socket"
                                              : "a special file";
    wh_input_warn(input, label, "skipped, since it is %s", what);
}

static wh_access narrower(wh_access a, wh_access b)
{
    const uint32_t everyone = S_IRGRP | S_IROTH;
    if ((b.readable_by & everyone) == everyone) return a;
    if ((a.readable_by & everyone) == everyone) return b;
    const uint32_t shared = a.group == b.group ? S_IRUSR | S_IRGRP : S_IRUSR;
    return (wh_access){a.readable_by & b.readable_by & shared, a.group};
}

wh_access wh_access_through(wh_access outside, const struct stat *folder)
{
    return narrower(outside, (wh_access){(folder->st_mode & 0111) << 2, folder->st_gid});
}

wh_source wh_source_on_disk(const char *path, const char *name, const struct stat *status,
                            wh_access way)
{
    const wh_access access = narrower((wh_access){status->st_mode & 0444, status->st_gid}, way);
    return (wh_source){.name = name,
                       .mode = status->st_mode & (S_ISDIR(status->st_mode) ? 01777 : 0777),
                       .mtime_seconds = status->st_mtim.tv_sec,
                       .mtime_nanoseconds = (uint32_t)status->st_mtim.tv_nsec,
                       .readable_by = access.readable_by,
                       .group = access.group,
                       .lead = {path, (size_t)(name - path)}};
}

wh_status wh_input_note_folder(wh_input *input, const wh_met_folder *folder)
{
    const wh_document_sink *const sink = input->sink;
    if (strlen(folder->source.name) > WH_MAX_NAME_BYTES)
        return wh_fail_long_name(folder->source.name);
    const wh_status status = sink->folder ? sink->folder(sink->context, folder) : WH_OK;
    input->must_stop |= status != WH_OK;
    return status;
}

bool wh_input_skips_output(const wh_input *input, const char *path, const struct stat *status)
{
    const wh_document_sink *const sink = input->sink;
    if (!sink->is_output || !sink->is_output(sink->context, status->st_dev, status->st_ino))
        return false;
    if (wh_is_temporary_path(path)) return true; /* not a file of the user's */
    wh_report(&input->options->observer, WH_NOTICE,
              "%.1000s: skipped, since it is the archive being written", path);
    return true;
}

bool wh_input_wants(const wh_input *input, const char *name)
{
    const wh_name_filter *const filter = &input->options->filter;
    return input->options->expand ? !wh_name_filter_excludes(filter, name)
                                  : wh_name_filter_accepts(filter, name);
}

wh_status wh_input_progress(wh_input *input, uint64_t done)
{
    input->done_bytes = WH_MAX(input->done_bytes, done);
    const uint64_t total = input->total_bytes ? WH_MAX(input->total_bytes, input->done_bytes) : 0;
    return wh_report_progress(&input->options->observer, input->done_bytes, total);
}

wh_status wh_item_next(wh_input *input, const wh_item *item, wh_chunk *chunk)
{
    WH_TRY(wh_tape_next(item->tape, chunk));
    const bool counts = item->depth == 0 && item->tape->now.is_last_pass;
    if (chunk->len == 0) return WH_OK;
    if (counts) input->item_bytes += chunk->len;
    return wh_input_progress(input, input->bytes_before_item + input->item_bytes);
}

/* A total is given only while it can be most of the work. Among many paths it would always be
 * nearly reached, which says less than no total. */
void wh_input_expect(wh_input *input, uint64_t bytes)
{
    input->total_bytes = bytes && bytes >= input->done_bytes ? input->done_bytes + bytes : 0;
}

#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char last_message[WH_MESSAGE_BYTES];

const char *wh_version(void)
{
    return WH_VERSION;
}

const char *wh_last_error(void)
{
    return last_message;
}

void wh_set_error(const char *format, ...)
{
    char message[WH_MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(last_message, message, strlen(message) + 1);
}

static atomic_bool is_for_command_line;

void wh_use_command_line_wording(void)
{
    is_for_command_line = true;
}

const char *wh_wording(const char *for_library, const char *for_command_line)
{
    return is_for_command_line ? for_command_line : for_library;
}

wh_status wh_require_zeros(const uint64_t *reserved, size_t bytes)
{
    for (size_t i = 0; i < bytes / sizeof *reserved; i++) {
        if (reserved[i])
            return wh_fail(WH_ERR_ARGUMENT,
                           "the options have a reserved field that is not zero; start them as all "
                           "zeros, or link a later version of the library than " WH_VERSION);
    }
    return WH_OK;
}

wh_status wh_check_pack_options(const wh_pack_options *options)
{
    const uint64_t known = WH_PACK_WARNINGS | WH_PACK_FOLLOW_LINKS | WH_PACK_KEEP_OLD;
    const bool has_unknown_reading =
        options && options->reading > WH_READING_MARKUP && options->reading != WH_READING_AS_BEFORE;
    const uint64_t unknown = options ? (options->flags & ~known) | has_unknown_reading : 0;
    WH_TRY(wh_require_zeros(&unknown, sizeof unknown));
    if (options && options->parity > 100 && options->parity != WH_PARITY_DEFAULT)
        return wh_fail(WH_ERR_ARGUMENT, "the parity must be a percent from 1 to 100");
    return WH_CHECK_RESERVED(options);
}

static const char *remedy_for(int error_number)
{
    switch (error_number) {
    case ENOENT:
    case ENOTDIR: return "; check the name";
    case EACCES: return "; check the permissions";
    case EISDIR: return "; name a file";
    case ENOSPC:
    case EDQUOT: return "; make room, or write somewhere else";
    case EROFS: return "; write somewhere else";
    default: return "";
    }
}

wh_status wh_fail_system(const char *path, const char *action, int error_number)
{
    char room[128] = "";
    /* glibc's returns the text, and that of POSIX only writes it. */
#ifdef __GLIBC__
    const char *const reason = strerror_r(error_number, room, sizeof room);
#else
    const char *const reason = room;
    (void)strerror_r(error_number, room, sizeof room);
#endif
    wh_set_error("%.1000s: cannot %s: %s%s", path, action, reason, remedy_for(error_number));
    if (error_number == ENOENT) return WH_ERR_NOT_FOUND;
    return error_number == ENOMEM ? WH_ERR_NOMEM : WH_ERR_IO;
}

void wh_failure_keep(wh_failure *failure, wh_status status)
{
    failure->status = status;
    if (status != WH_OK) memcpy(failure->message, last_message, strlen(last_message) + 1);
}

wh_status wh_failure_raise(const wh_failure *failure)
{
    if (failure->status != WH_OK) wh_set_error("%s", failure->message);
    return failure->status;
}

void wh_report(const wh_observer *observer, wh_severity severity, const char *format, ...)
{
    if (!observer || !observer->report) return;
    char message[WH_MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    observer->report(observer->context, severity, message);
}

wh_status wh_report_progress(const wh_observer *observer, uint64_t done, uint64_t total)
{
    if (!observer || !observer->progress) return WH_OK;
    if (observer->progress(observer->context, done, total)) return WH_OK;
    return wh_fail(WH_ERR_CANCELLED, "cancelled");
}

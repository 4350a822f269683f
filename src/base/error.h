/* The message behind a failed wh_status, kept for each thread. */
#ifndef WH_BASE_ERROR_H
#define WH_BASE_ERROR_H

#include "wordhuff.h"

#define WH_MESSAGE_BYTES 1536
#define WH_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

/* Returns from the calling function unless `call` gives WH_OK. */
#define WH_TRY(call)                                                                               \
    do {                                                                                           \
        const wh_status try_status = (call);                                                       \
        if (try_status != WH_OK) return try_status;                                                \
    } while (0)

/* Sets this thread's message. The arguments may include wh_last_error(). */
void wh_set_error(const char *format, ...) WH_PRINTF(1, 2);

/* Sets the message and yields `status`. A macro, so that analysers see which status it is. */
#define wh_fail(status, ...) (wh_set_error(__VA_ARGS__), (status))

/* For a remedy: the words for a caller of the library, or those for a user of the program. */
const char *wh_wording(const char *for_library, const char *for_command_line);

wh_status wh_require_zeros(const uint64_t *reserved, size_t bytes);
/* A reading for the library's own repacking: documents keep theirs, and new ones are plain. */
#define WH_READING_AS_BEFORE ((wh_reading)255)
/* Also refuses flags that this version does not know. */
wh_status wh_check_pack_options(const wh_pack_options *options);
/* For any of the public structs of options, which may be NULL. */
#define WH_CHECK_RESERVED(options)                                                                 \
    ((options) ? wh_require_zeros((options)->reserved, sizeof(options)->reserved) : WH_OK)

static inline wh_status wh_fail_nomem(void)
{
    return wh_fail(WH_ERR_NOMEM, "out of memory");
}

/* "PATH: cannot ACTION: REASON; REMEDY", as WH_ERR_NOT_FOUND, WH_ERR_NOMEM or WH_ERR_IO. */
wh_status wh_fail_system(const char *path, const char *action, int error_number);

/* Carries a failure from a worker to the thread that reports it. */
typedef struct wh_failure {
    wh_status status;
    char message[WH_MESSAGE_BYTES];
} wh_failure;

void wh_failure_keep(wh_failure *failure, wh_status status);
wh_status wh_failure_raise(const wh_failure *failure);

void wh_report(const wh_observer *observer, wh_severity severity, const char *format, ...)
    WH_PRINTF(3, 4);
/* WH_WARNING, for a caller that knows it. */
static inline wh_severity wh_warning(const wh_pack_options *options)
{
    return options->flags & WH_PACK_WARNINGS ? WH_WARNING : WH_NOTICE;
}

wh_status wh_report_progress(const wh_observer *observer, uint64_t done, uint64_t total);

#endif

/* The libraries behind --expand that are loaded on first need. */
#ifndef WH_INPUT_EXPAND_DECODERS_H
#define WH_INPUT_EXPAND_DECODERS_H

#include "base/dynamic.h"

#include <archive.h>
#include <archive_entry.h>
#include <locale.h>
#define ZLIB_CONST
#include <zlib.h>

#define WH_LIBARCHIVE_FUNCTIONS(X)                                                                 \
    X(archive_read_new)                                                                            \
    X(archive_read_free)                                                                           \
    X(archive_read_support_filter_bzip2)                                                           \
    X(archive_read_support_filter_xz)                                                              \
    X(archive_read_support_filter_lz4)                                                             \
    X(archive_read_support_filter_lzip)                                                            \
    X(archive_read_support_filter_lzma)                                                            \
    X(archive_read_support_filter_compress)                                                        \
    X(archive_read_support_format_7zip)                                                            \
    X(archive_read_support_format_empty)                                                           \
    X(archive_read_support_format_raw)                                                             \
    X(archive_read_support_format_tar)                                                             \
    X(archive_read_support_format_zip_seekable)                                                    \
    X(archive_read_set_seek_callback)                                                              \
    X(archive_read_open)                                                                           \
    X(archive_read_next_header)                                                                    \
    X(archive_read_data_block)                                                                     \
    X(archive_read_header_position)                                                                \
    X(archive_filter_count)                                                                        \
    X(archive_filter_bytes)                                                                        \
    X(archive_errno)                                                                               \
    X(archive_error_string)                                                                        \
    X(archive_entry_pathname)                                                                      \
    X(archive_entry_hardlink)                                                                      \
    X(archive_entry_mode)                                                                          \
    X(archive_entry_mtime)                                                                         \
    X(archive_entry_mtime_nsec)                                                                    \
    X(archive_entry_size)                                                                          \
    X(archive_entry_is_encrypted)

#define WH_ZLIB_FUNCTIONS(X) X(inflateInit2_) X(inflate) X(inflateReset) X(inflateEnd)

typedef struct wh_decoders {
    WH_LIBARCHIVE_FUNCTIONS(WH_IMPORTED)
    WH_ZLIB_FUNCTIONS(WH_IMPORTED)
    /* libarchive converts members' names to the thread's locale. Under the first, it leaves a tar's
     * bytes alone; under the second, it gives a zip's names in UTF-8. */
    locale_t plain_locale, utf8_locale;
} wh_decoders;

wh_status wh_decoders_load(wh_decoders **out);
void wh_decoders_free(wh_decoders *decoders);

#endif

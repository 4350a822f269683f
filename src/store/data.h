/* A segment's bytes, cut into checksummed rows of the data table. */
#ifndef WH_STORE_DATA_H
#define WH_STORE_DATA_H

#include "format/directory.h"
#include "store/catalog.h"
#include "store/shortcut.h"

/* With its checksum and SQLite's headers, a row fills 16 KiB of pages of any size. */
#define WH_ROW_BYTES 16320U
#define WH_ROW_CHECKSUM_BYTES 8U

/* The checksum follows the `len` bytes. */
bool wh_data_row_is_sound(const uint8_t *bytes, size_t len, uint64_t id);

static inline uint64_t wh_row_count(uint64_t stored_bytes)
{
    return (stored_bytes + WH_ROW_BYTES - 1) / WH_ROW_BYTES;
}

typedef struct wh_data_writer {
    wh_db *db;
    uint64_t first_row, written;
    uint8_t row[WH_ROW_BYTES + WH_ROW_CHECKSUM_BYTES];
} wh_data_writer;

void wh_data_begin(wh_data_writer *writer, wh_db *db, const wh_root *root);
wh_status wh_data_write(wh_data_writer *writer, const uint8_t *bytes, size_t len);
wh_status wh_data_end(wh_data_writer *writer);
/* After the end: puts other bytes in place of the first `len`. */
wh_status wh_data_rewrite_start(wh_data_writer *writer, const uint8_t *bytes, size_t len);

/* The rows that one thread read last. It starts as all zeros but for `db`. */
typedef struct wh_data_reader {
    wh_db *db;
    struct sqlite3_blob *blob;
    wh_shortcut shortcut;
    uint64_t segment_row, offset; /* of the bytes held */
    wh_buffer held;
} wh_data_reader;

/* The bytes last until the window's next read. What follows them may be read, as far as a decoder
 * can run on, but means nothing. */
wh_status wh_data_read(wh_data_reader *reader, const wh_segment_row *segment, uint64_t offset,
                       size_t len, const uint8_t **bytes);
/* `directory` starts as all zeros, and needs clearing also after a failure. */
wh_status wh_data_read_directory(wh_data_reader *reader, const wh_segment_row *segment,
                                 wh_directory *directory);
void wh_data_reader_close(wh_data_reader *reader);

#endif

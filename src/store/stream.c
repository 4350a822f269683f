#include "store/stream.h"

#include "base/hash.h"
#include "huffman/decode.h"
#include "store/connection.h"

#define DATA "a row of its data"

enum {
    CHECKSUM_BYTES = 8,
    KEPT_BYTES = 4 * WH_ROW_BYTES /* more would only push itself out of the cache */
};

/* The id is mixed in, so that one sound row cannot stand in for another. */
static uint64_t checksum_of(const uint8_t *bytes, size_t len, uint64_t id)
{
    return wh_hash(bytes, len, 0) + id;
}

void wh_stream_begin(wh_stream_writer *stream, wh_db *db, const wh_root *root)
{
    stream->db = db;
    stream->first_row = root->next_row;
    stream->written = 0;
}

static wh_status write_row(wh_stream_writer *stream, size_t len)
{
    const uint64_t id = stream->first_row + (stream->written - 1) / WH_ROW_BYTES;
    wh_store_le64(stream->row + len, checksum_of(stream->row, len, id));
    sqlite3_stmt *insert = NULL;
    WH_TRY(wh_db_statement(stream->db, "INSERT INTO data VALUES(?,?)", &insert));
    sqlite3_bind_int64(insert, 1, (sqlite3_int64)id);
    sqlite3_bind_blob(insert, 2, stream->row, (int)len + CHECKSUM_BYTES, SQLITE_STATIC);
    return wh_db_change(stream->db, insert, DATA);
}

wh_status wh_stream_write(wh_stream_writer *stream, const uint8_t *bytes, size_t len)
{
    while (len > 0) {
        const size_t used = stream->written % WH_ROW_BYTES, part = WH_MIN(len, WH_ROW_BYTES - used);
        memcpy(stream->row + used, bytes, part);
        stream->written += part;
        bytes += part;
        len -= part;
        if (used + part == WH_ROW_BYTES) WH_TRY(write_row(stream, WH_ROW_BYTES));
    }
    return WH_OK;
}

wh_status wh_stream_end(wh_stream_writer *stream)
{
    const size_t used = stream->written % WH_ROW_BYTES;
    return used ? write_row(stream, used) : WH_OK;
}

static void close_blob(wh_window *window)
{
    sqlite3_blob_close(window->blob);
    window->blob = NULL;
}

static wh_status read_row(wh_window *window, uint64_t id, uint8_t *bytes, size_t len)
{
    int code = window->blob ? sqlite3_blob_reopen(window->blob, (sqlite3_int64)id)
                            : sqlite3_blob_open(window->db->sqlite, "main", "data", "bytes",
                                                (sqlite3_int64)id, 0, &window->blob);
    const int stored_len = (int)len + CHECKSUM_BYTES;
    if (code == SQLITE_OK && sqlite3_blob_bytes(window->blob) != stored_len) code = SQLITE_CORRUPT;
    if (code == SQLITE_OK) code = sqlite3_blob_read(window->blob, bytes, stored_len, 0);
    if (code == SQLITE_OK && wh_load_le64(bytes + len) != checksum_of(bytes, len, id))
        code = SQLITE_CORRUPT;
    if (code == SQLITE_OK) return WH_OK;
    close_blob(window);
    return wh_db_fail(window->db, code, DATA);
}

/* Keeps what is held from `offset` on, or starts again at that row. */
static void slide(wh_window *window, const wh_segment_row *segment, uint64_t offset, size_t len)
{
    wh_buffer *const held = &window->held;
    if (window->segment_row != segment->first_row || offset < window->offset ||
        offset >= window->offset + held->len) {
        window->segment_row = segment->first_row;
        window->offset = offset - offset % WH_ROW_BYTES;
        held->len = 0;
    } else if (offset + len > window->offset + WH_MAX(held->len, KEPT_BYTES)) {
        wh_buffer_drop_front(held, (size_t)(offset - window->offset));
        window->offset = offset;
    }
}

wh_status wh_window_read(wh_window *window, const wh_segment_row *segment, uint64_t offset,
                         size_t len, const uint8_t **bytes)
{
    static const uint8_t nothing[WH_SLACK];
    if (offset > segment->stored_bytes || len > segment->stored_bytes - offset)
        return wh_fail_damaged(window->db, "a segment's directory");
    *bytes = nothing;
    if (len == 0) return WH_OK;
    slide(window, segment, offset, len);
    wh_buffer *const held = &window->held;
    for (uint64_t end; (end = window->offset + held->len) < offset + len;) {
        const size_t row_len = (size_t)WH_MIN(segment->stored_bytes - end, WH_ROW_BYTES);
        WH_TRY(wh_buffer_reserve(held, (size_t)(offset + len - end) + WH_ROW_BYTES +
                                           WH_DECODE_REACH(1U << WH_MAX_SPAN_LOG)));
        WH_TRY(read_row(window, segment->first_row + end / WH_ROW_BYTES, held->bytes + held->len,
                        row_len));
        held->len += row_len;
    }
    *bytes = held->bytes + (offset - window->offset);
    return WH_OK;
}

void wh_window_close(wh_window *window)
{
    close_blob(window);
    wh_buffer_free(&window->held);
}

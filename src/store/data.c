#include "store/data.h"

#include "base/hash.h"
#include "huffman/decode.h"
#include "store/connection.h"

#define DATA "a row of its data"

enum {
    CHECKSUM_BYTES = WH_ROW_CHECKSUM_BYTES,
    KEPT_BYTES = 4 * WH_ROW_BYTES /* more would only push itself out of the cache */
};

/* The id is mixed in, so that one sound row cannot stand in for another. */
static uint64_t checksum_of(const uint8_t *bytes, size_t len, uint64_t id)
{
    return wh_hash(bytes, len, 0) + id;
}

bool wh_data_row_is_sound(const uint8_t *bytes, size_t len, uint64_t id)
{
    return wh_load_le64(bytes + len) == checksum_of(bytes, len, id);
}

void wh_data_begin(wh_data_writer *writer, wh_db *db, const wh_root *root)
{
    writer->db = db;
    writer->first_row = root->next_row;
    writer->written = 0;
}

static wh_status store_row(wh_data_writer *writer, const char *sql, uint64_t id, size_t len)
{
    wh_store_le64(writer->row + len, checksum_of(writer->row, len, id));
    sqlite3_stmt *statement = NULL;
    WH_TRY(wh_db_statement(writer->db, sql, &statement));
    sqlite3_bind_int64(statement, 1, (sqlite3_int64)id);
    sqlite3_bind_blob(statement, 2, writer->row, (int)len + CHECKSUM_BYTES, SQLITE_STATIC);
    return wh_db_change(writer->db, statement, DATA);
}

static wh_status write_row(wh_data_writer *writer, size_t len)
{
    return store_row(writer, "INSERT INTO data VALUES(?,?)",
                     writer->first_row + (writer->written - 1) / WH_ROW_BYTES, len);
}

wh_status wh_data_write(wh_data_writer *writer, const uint8_t *bytes, size_t len)
{
    while (len > 0) {
        const size_t used = writer->written % WH_ROW_BYTES, part = WH_MIN(len, WH_ROW_BYTES - used);
        memcpy(writer->row + used, bytes, part);
        writer->written += part;
        bytes += part;
        len -= part;
        if (used + part == WH_ROW_BYTES) WH_TRY(write_row(writer, WH_ROW_BYTES));
    }
    return WH_OK;
}

wh_status wh_data_end(wh_data_writer *writer)
{
    const size_t used = writer->written % WH_ROW_BYTES;
    return used ? write_row(writer, used) : WH_OK;
}

static void close_blob(wh_data_reader *reader)
{
    sqlite3_blob_close(reader->blob);
    reader->blob = NULL;
}

static wh_status read_row(wh_data_reader *reader, uint64_t id, uint8_t *bytes, size_t len)
{
    if (wh_guess_row(&reader->shortcut, reader->db, id, bytes, len + CHECKSUM_BYTES) &&
        wh_data_row_is_sound(bytes, len, id))
        return WH_OK;
    int code = reader->blob ? sqlite3_blob_reopen(reader->blob, (sqlite3_int64)id)
                            : sqlite3_blob_open(reader->db->sqlite, "main", "data", "bytes",
                                                (sqlite3_int64)id, 0, &reader->blob);
    const int stored_len = (int)len + CHECKSUM_BYTES;
    if (code == SQLITE_OK && sqlite3_blob_bytes(reader->blob) != stored_len) code = SQLITE_CORRUPT;
    if (code == SQLITE_OK) code = sqlite3_blob_read(reader->blob, bytes, stored_len, 0);
    if (code == SQLITE_OK && !wh_data_row_is_sound(bytes, len, id) && !reader->db->is_lenient)
        code = SQLITE_CORRUPT;
    if (code == SQLITE_OK) return WH_OK;
    close_blob(reader);
    return wh_db_fail(reader->db, code, DATA);
}

static wh_status rewrite_row(wh_data_writer *writer, wh_data_reader *reader, size_t at,
                             const uint8_t *bytes, size_t len)
{
    const uint64_t id = writer->first_row + at / WH_ROW_BYTES;
    const size_t row_len = (size_t)WH_MIN(writer->written - at, WH_ROW_BYTES);
    WH_TRY(read_row(reader, id, writer->row, row_len));
    close_blob(reader);
    memcpy(writer->row, bytes, WH_MIN(len, row_len));
    /* SQLite overwrites a row of the same size where it lies. */
    return store_row(writer, "UPDATE data SET bytes = ?2 WHERE id = ?1", id, row_len);
}

wh_status wh_data_rewrite_start(wh_data_writer *writer, const uint8_t *bytes, size_t len)
{
    wh_data_reader reader = {.db = writer->db};
    for (size_t at = 0; at < len; at += WH_ROW_BYTES)
        WH_TRY(rewrite_row(writer, &reader, at, bytes + at, len - at));
    return WH_OK;
}

/* Keeps what is held from `offset` on, or starts again at that row. */
static void slide(wh_data_reader *reader, const wh_segment_row *segment, uint64_t offset,
                  size_t len)
{
    wh_buffer *const held = &reader->held;
    if (reader->segment_row != segment->first_row || offset < reader->offset ||
        offset >= reader->offset + held->len) {
        reader->segment_row = segment->first_row;
        reader->offset = offset - offset % WH_ROW_BYTES;
        held->len = 0;
    } else if (offset + len > reader->offset + WH_MAX(held->len, KEPT_BYTES)) {
        wh_buffer_drop_front(held, (size_t)(offset - reader->offset));
        reader->offset = offset;
    }
}

wh_status wh_data_read(wh_data_reader *reader, const wh_segment_row *segment, uint64_t offset,
                       size_t len, const uint8_t **bytes)
{
    static const uint8_t nothing[WH_SLACK];
    if (offset > segment->stored_bytes || len > segment->stored_bytes - offset)
        return wh_fail_damaged(reader->db, "a segment's directory");
    *bytes = nothing;
    if (len == 0) return WH_OK;
    slide(reader, segment, offset, len);
    wh_buffer *const held = &reader->held;
    for (uint64_t end; (end = reader->offset + held->len) < offset + len;) {
        const size_t row_len = (size_t)WH_MIN(segment->stored_bytes - end, WH_ROW_BYTES);
        WH_TRY(wh_buffer_reserve(held, (size_t)(offset + len - end) + WH_ROW_BYTES +
                                           WH_DECODE_REACH(1U << WH_MAX_SPAN_LOG)));
        WH_TRY(read_row(reader, segment->first_row + end / WH_ROW_BYTES, held->bytes + held->len,
                        row_len));
        held->len += row_len;
    }
    *bytes = held->bytes + (offset - reader->offset);
    return WH_OK;
}

wh_status wh_data_read_directory(wh_data_reader *reader, const wh_segment_row *segment,
                                 wh_directory *directory)
{
    const wh_db *const db = reader->db;
    const uint8_t *bytes = NULL;
    const size_t len = (size_t)segment->directory_bytes;
    const bool leads = segment->directory_leads;
    WH_TRY(wh_data_read(reader, segment, leads ? 0 : segment->stored_bytes - len, len, &bytes));
    const wh_status status = wh_directory_read(bytes, len, db->format, directory);
    if (status == WH_ERR_NEWER_FORMAT)
        return wh_fail(status, "%s: uses a feature that this version cannot read; upgrade wordhuff",
                       db->name);
    WH_TRY(wh_blame(db, "a segment's directory", status));
    wh_place_sections(directory, leads ? len : 0);
    return WH_OK;
}

void wh_data_reader_close(wh_data_reader *reader)
{
    close_blob(reader);
    wh_buffer_free(&reader->held);
    wh_buffer_free(&reader->shortcut.page);
    reader->shortcut = (wh_shortcut){0};
}
